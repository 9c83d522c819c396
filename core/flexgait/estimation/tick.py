"""One sample through the estimator. A live tick and a batch both run `update`."""

import math

from flexgait.compiled.jit import inline, kernel
from flexgait.compiled.rotations import wrap
from flexgait.compiled.vectors import dot
from flexgait.estimation.cascade import (
    correct_attitudes,
    orient_parts,
    place_parts,
    predict_attitudes,
    start_attitudes,
    start_velocities,
)
from flexgait.estimation.reconstruct import (
    advance_odometry,
    compare_toe,
    locate_com,
    locate_cop,
    locate_feet,
    locate_toe,
    measure_deformations,
)
from flexgait.estimation.stance import choose_stance, find_anchor, weigh_feet
from flexgait.estimation.state import EstimatorState
from flexgait.model.kinematics import move_bodies, place_bodies
from flexgait.table import Floats

LONGEST_STEP = 0.25  # s: after a longer hole, or a step back in time, the observer starts again
_ABSURD = 1e6  # no sensor reads this much in SI units


@inline
def _all_sane(values: Floats) -> bool:
    sane = True
    for value in values:
        sane &= abs(value) < _ABSURD
    return sane


@inline
def _usable(state: EstimatorState) -> bool:
    sensors = state.sensors
    measured = _all_sane(sensors.q) and _all_sane(sensors.gyro) and _all_sane(sensors.accel)
    return measured and _all_sane(sensors.force) and math.isfinite(sensors.time[0])


@inline
def _read_speeds(state: EstimatorState, dt: float, continues: bool) -> None:
    """Take `dq` where there is one, else the encoder's backward difference."""
    for index, angle in enumerate(state.sensors.q):
        if abs(state.sensors.dq[index]) < _ABSURD:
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
    start_attitudes(state, estimate.settled_start)


@inline
def _observe(state: EstimatorState, dt: float, continues: bool) -> None:
    if continues:
        state.estimate[0].age += dt
        choose_stance(state, dt)
        predict_attitudes(state, dt)
    else:
        _start(state)
    find_anchor(state)
    orient_parts(state)
    place_parts(state)
    if continues:
        correct_attitudes(state, dt)
    else:
        start_velocities(state)


@kernel
def update(state: EstimatorState) -> bool:
    """Take in `state.sensors`. If a required value is missing, change nothing and return False."""
    if not _usable(state):
        return False
    estimate = state.estimate[0]
    dt = state.sensors.time[0] - estimate.time
    continues = estimate.started and 0.0 <= dt <= LONGEST_STEP
    last_stance, last_heading = estimate.stance, estimate.world_heading
    estimate.time = state.sensors.time[0]

    _read_speeds(state, dt, continues)
    place_bodies(state.bodies, state.sensors.q)
    move_bodies(state.bodies, state.speeds)
    weigh_feet(state)
    _observe(state, dt, continues)

    measure_deformations(state)
    locate_feet(state)
    locate_toe(state)
    locate_cop(state)
    locate_com(state)
    compare_toe(state)
    if continues:
        advance_odometry(state, last_stance, last_heading, dt)
    return True
