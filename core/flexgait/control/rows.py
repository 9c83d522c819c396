"""A tick as one row of a log: the estimator's results, the sensors, the torques and control's signals."""

import math
from typing import NamedTuple

import numpy as np

from flexgait.compiled.jit import inline, kernel
from flexgait.compiled.records import Records, fill, records
from flexgait.compiled.rotations import roll_and_pitch
from flexgait.compiled.vectors import write_xy
from flexgait.control.active.rows import COLUMNS, ExerciseLayout, write_exercise
from flexgait.control.stabilizer import to_local
from flexgait.control.tick import ControlState, control
from flexgait.estimation.kernel.results import ResultLayout, result_columns, result_layout, write_result
from flexgait.estimation.sensors import joint_columns, sensor_columns
from flexgait.gait.reference import NO_FOOT
from flexgait.model.robot import Robot
from flexgait.table import Floats, axes


class ControlLayout:
    """The first column of each group. The results come before them all."""

    sensors: int
    tau: int
    plan_cop: int
    plan_dcm: int
    phase: int
    swing_foot: int
    walking: int
    landed: int
    compensation: int
    version: int
    vibration: int
    saturation: int


class RowLayout(NamedTuple):
    results: Records[ResultLayout]
    control: Records[ControlLayout]
    exercise: Records[ExerciseLayout]


def row_layout(robot: Robot) -> tuple[RowLayout, tuple[str, ...]]:
    """Where each group goes, and the names of all the columns."""
    groups = {
        "sensors": sensor_columns(robot)[1:],  # the results have the time
        "tau": joint_columns(robot, "tau"),
        "plan_cop": axes("plan.cop", "xy"),
        "plan_dcm": axes("plan.dcm", "xy"),
        "phase": ["plan.phase"],
        "swing_foot": ["plan.swing_foot"],
        "walking": ["plan.walking"],
        "landed": ["plan.landed_early"],
        "compensation": ["compensation"],
        "version": ["tuning.version"],
        "vibration": ["vibration"],
        "saturation": ["saturation"],
    }
    layout, columns = records(ControlLayout), result_columns(robot, toe_error=True)
    for group, names in groups.items():
        fill(layout[0], **{group: len(columns)})
        columns += tuple(names)
    exercise = records(ExerciseLayout)
    fill(exercise[0], **{field: len(columns) + index for index, field in enumerate(COLUMNS)})
    return RowLayout(result_layout(robot), layout, exercise), (*columns, *COLUMNS.values())


@inline
def _write_signals(state: ControlState, at: ControlLayout, row: Floats) -> None:
    balance, reference, health = state.balance[0], state.gait.reference[0], state.health[0]
    swinging = reference.swing_foot != NO_FOOT
    write_xy(row, at.plan_cop, to_local(balance, balance.plan_cop))
    write_xy(row, at.plan_dcm, to_local(balance, balance.plan_dcm))
    row[at.phase] = reference.phase if swinging else math.nan
    row[at.swing_foot] = float(reference.swing_foot) if swinging else math.nan
    row[at.walking] = 1.0 if reference.walking else 0.0
    row[at.landed] = 1.0 if state.landings[0].early or state.landings[1].early else 0.0
    row[at.compensation] = state.blend[0].compensation
    row[at.version] = state.supervisor.change[0].version
    row[at.vibration], row[at.saturation] = health.vibration, health.saturation


@kernel
def control_and_log(state: ControlState, layout: RowLayout, row: Floats) -> None:
    """Run a tick and write its row.

    `qref`, `tiltref` and `tau` are those in force when the sample was taken. The first two are rounded as a
    recording stores them, so that a replay gives the same toe error.
    """
    at, sensors = layout.control[0], state.estimator.sensors
    for index, joint in enumerate(state.joints):
        sensors.qref[index] = np.float32(state.stack.angles[index])
        row[at.tau + index] = joint.torque
    for index, foot in enumerate(state.stack.feet):
        tilt = roll_and_pitch(state.stack.bodies[foot.body].rotation * foot.contact)
        sensors.tiltref[2 * index], sensors.tiltref[2 * index + 1] = np.float32(tilt.x), np.float32(tilt.y)
    control(state)
    write_result(state.estimator, layout.results[0], state.sequence[0].usable, row[: at.sensors])
    for index in range(1, len(sensors.values)):
        row[at.sensors + index - 1] = sensors.values[index]
    _write_signals(state, at, row)
    exercise = state.exercise
    write_exercise(
        exercise.pace[0],
        exercise.guides,
        exercise.effort[0],
        state.gait.reference[0],
        layout.exercise[0],
        row,
    )
