"""One sample through the estimator. A live tick and a batch both run `update`."""

import math
from typing import NamedTuple

from flexgait.compiled.jit import inline, kernel
from flexgait.compiled.rotations import wrap
from flexgait.compiled.vectors import dot
from flexgait.estimation.kernel import cascade, reconstruct
from flexgait.estimation.kernel.com_correction import correct_com
from flexgait.estimation.kernel.stance import choose_stance, find_anchor, weigh_feet
from flexgait.estimation.kernel.state import EstimatorState
from flexgait.model.kinematics import move_bodies, place_bodies
from flexgait.table import Floats

LONGEST_STEP = 0.25  # s: after a longer hole, or a step back in time, the observer starts again
ABSURD = 1e6  # no sensor reads this much in SI units


class TimeStep(NamedTuple):
    """From the last usable sample to this one."""

    dt: float
    continues: bool  # else the observer starts again
    last_stance: int
    last_heading: float


@inline
def _all_sane(values: Floats) -> bool:
    sane = True
    for value in values:
        sane &= abs(value) < ABSURD
    return sane


@inline
def usable(state: EstimatorState) -> bool:
    sensors = state.sensors
    measured = _all_sane(sensors.q) and _all_sane(sensors.gyro) and _all_sane(sensors.accel)
    return measured and _all_sane(sensors.force) and math.isfinite(sensors.time[0])


@inline
def _read_speeds(state: EstimatorState, dt: float, continues: bool) -> None:
    """Take `dq` where there is one, else the encoder's backward difference."""
    for index, angle in enumerate(state.sensors.q):
        if abs(state.sensors.dq[index]) < ABSURD:
            state.speeds[index] = state.sensors.dq[index]
        elif not continues:
            state.speeds[index] = 0.0
        elif dt > 0.0:
            state.speeds[index] = wrap(angle - state.last_angles[index]) / dt
        state.last_angles[index] = angle


@inline
def _start(state: EstimatorState) -> None:
    estimate, rest_tilt = state.estimate[0], state.imus[0].rest_tilt
    estimate.stance = 1 if state.feet[1].load > state.feet[0].load else 0
    estimate.settled_start = not estimate.started and dot(rest_tilt, rest_tilt) > 0.0
    estimate.started, estimate.age, estimate.contested = True, 0.0, 0.0
    cascade.start_attitudes(state, estimate.settled_start)


@inline
def begin_step(state: EstimatorState) -> TimeStep:
    """What every observer does first: place the rigid robot, and find the stance foot and its anchor."""
    estimate = state.estimate[0]
    dt = state.sensors.time[0] - estimate.time
    continues = estimate.started and 0.0 <= dt <= LONGEST_STEP
    step = TimeStep(dt, continues, estimate.stance, estimate.world_heading)
    estimate.time = state.sensors.time[0]

    _read_speeds(state, dt, step.continues)
    place_bodies(state.bodies, state.sensors.q)
    move_bodies(state.bodies, state.speeds)
    weigh_feet(state)
    if step.continues:
        estimate.age += dt
        choose_stance(state, dt)
    else:
        _start(state)
    find_anchor(state)
    return step


@inline
def finish_step(state: EstimatorState, step: TimeStep) -> None:
    """What every observer does once it has placed the parts."""
    reconstruct.measure_deformations(state)
    reconstruct.locate_feet(state)
    reconstruct.locate_toe(state)
    reconstruct.locate_cop(state)
    reconstruct.locate_com(state)
    correct_com(state, step.dt, step.continues)
    reconstruct.compare_toe(state)
    if step.continues:
        reconstruct.advance_odometry(state, step.last_stance, step.last_heading, step.dt)


@kernel
def update(state: EstimatorState) -> bool:
    """Take in `state.sensors`. If a required value is missing, change nothing and return False."""
    if not usable(state):
        return False
    step = begin_step(state)
    if step.continues:
        cascade.predict_attitudes(state, step.dt)
    cascade.orient_parts(state)
    cascade.place_parts(state)
    if step.continues:
        cascade.correct_attitudes(state, step.dt)
    else:
        cascade.start_velocities(state)
    finish_step(state, step)
    return True
