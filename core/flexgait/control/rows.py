"""A tick as one row of a log: the estimator's results, the sensors, the torques and control's signals."""

import math
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from flexgait.compiled.jit import inline, kernel
from flexgait.compiled.rotations import roll_and_pitch
from flexgait.compiled.vectors import write_all
from flexgait.control.active.rows import EXERCISE_COLUMNS, exercise_signals
from flexgait.control.stabilizer import to_local
from flexgait.control.state import ControlState
from flexgait.control.tick import control
from flexgait.estimation.kernel.results import result_columns, write_result
from flexgait.estimation.sensors import joint_columns, sensor_columns
from flexgait.gait.reference import NO_FOOT
from flexgait.model.robot import Robot
from flexgait.routine import MotionKind
from flexgait.table import Floats, axes

_SIGNALS = (
    *axes("plan", ("cop.x", "cop.y", "dcm.x", "dcm.y", "phase", "swing_foot", "walking", "landed_early")),
    *("compensation", "tuning.version", "vibration", "saturation"),
    *EXERCISE_COLUMNS,
    *("mode", "motion", "motion.left", "seated"),
)


class RowLayout(NamedTuple):
    sensors: int  # the first column of the group, as are the next two
    tau: int
    signals: int


def row_layout(robot: Robot) -> tuple[RowLayout, tuple[str, ...]]:
    """Where each group goes, and the names of all the columns."""
    results, tau = result_columns(robot, toe_error=True), joint_columns(robot, "tau")
    sensors = sensor_columns(robot)[1:]  # the results have the time
    starts = accumulate(map(len, (results, sensors, tau)))
    return RowLayout(*starts), (*results, *sensors, *tau, *_SIGNALS)


@inline
def _signals(state: ControlState) -> tuple[float, ...]:
    """In the order of _SIGNALS."""
    balance, gait, health = state.balance[0], state.gait.reference[0], state.health[0]
    cop, dcm = to_local(balance, balance.plan_cop), to_local(balance, balance.plan_dcm)
    phase, foot = (math.nan, math.nan) if gait.swing_foot == NO_FOOT else (gait.phase, float(gait.swing_foot))
    landed = 1.0 if state.landings[0].early or state.landings[1].early else 0.0
    plan = cop.x, cop.y, dcm.x, dcm.y, phase, foot, 1.0 if gait.walking else 0.0, landed
    compensation, version = state.blend[0].compensation, float(state.trial.change[0].version)
    status = compensation, version, health.vibration, health.saturation
    agenda = state.agenda[0]
    left = agenda.left if agenda.kind != MotionKind.NONE and math.isfinite(agenda.left) else math.nan
    doing = float(state.sequence[0].mode), float(agenda.kind), left, 1.0 if agenda.seated else 0.0
    return plan + status + exercise_signals(state.exercise, gait) + doing


@kernel
def control_and_log(state: ControlState, at: RowLayout, row: Floats) -> None:
    """Run a tick and write its row.

    `qref`, `tiltref` and `tau` are those in force when the sample was taken. The first two are rounded as a
    recording stores them, so that a replay gives the same toe error.
    """
    sensors = state.estimator.sensors
    for index, joint in enumerate(state.joints):
        sensors.qref[index] = np.float32(state.stack.angles[index])
        row[at.tau + index] = joint.torque
    for index, foot in enumerate(state.stack.feet):
        tilt = roll_and_pitch(state.stack.bodies[foot.body].rotation * foot.contact)
        sensors.tiltref[2 * index], sensors.tiltref[2 * index + 1] = np.float32(tilt.x), np.float32(tilt.y)
    usable = control(state)
    write_result(state.estimator, usable, row[: at.sensors])
    write_all(row, at.sensors, sensors.values[1:])
    write_all(row, at.signals, _signals(state))
