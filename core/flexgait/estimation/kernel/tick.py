"""One sample through the estimator. A live tick and a batch both run `update`."""

from typing import NamedTuple

from flexgait.compiled.jit import inline, kernel
from flexgait.compiled.rotations import wrap
from flexgait.compiled.vectors import dot
from flexgait.estimation.kernel import cascade, fallback, reconstruct
from flexgait.estimation.kernel.com_correction import correct_com
from flexgait.estimation.kernel.intake import ABSURD, take_in
from flexgait.estimation.kernel.stance import choose_stance, find_anchor, weigh_feet
from flexgait.estimation.kernel.state import EstimatorState
from flexgait.model.kinematics import move_bodies, place_bodies

LONGEST_STEP = 0.25  # s: after a longer hole, or a step back in time, the observer starts again
_LATEST_SENSOR = 1.0  # s: it also starts again once a sensor that was missing at first has come


class TimeStep(NamedTuple):
    """From the last usable sample to this one."""

    dt: float
    continues: bool  # else the observer starts again
    last_stance: int
    last_heading: float


@inline
def _read_encoders(state: EstimatorState, dt: float, continues: bool) -> None:
    """Take `dq` where there is one, else the backward difference. Without an encoder, the joint moves on."""
    for index, encoder in enumerate(state.encoders):
        angle, speed = state.sensors.q[index], state.sensors.dq[index]
        if not continues:
            state.speeds[index] = 0.0
        if not encoder.sound:
            angle = state.angles[index] + (dt * state.speeds[index] if continues else 0.0)
        elif abs(speed) < ABSURD:
            state.speeds[index] = speed
        elif continues and dt > 0.0 and encoder.was_sound:
            state.speeds[index] = wrap(angle - state.angles[index]) / dt
        state.angles[index], encoder.was_sound = angle, encoder.sound


@inline
def _start(state: EstimatorState) -> None:
    estimate, has_rested = state.estimate[0], False
    for imu in state.imus:
        has_rested |= dot(imu.rest_tilt, imu.rest_tilt) > 0.0
    estimate.stance = 1 if state.feet[1].load > state.feet[0].load else 0
    estimate.settled_start = has_rested and not estimate.started
    estimate.started, estimate.age, estimate.contested = True, 0.0, 0.0
    cascade.start_attitudes(state, estimate.settled_start)


@inline
def begin_step(state: EstimatorState) -> TimeStep:
    """What every observer does first: place the rigid robot, and find the stance foot and its anchor."""
    estimate = state.estimate[0]
    if estimate.whole and not estimate.ever_whole:
        estimate.started &= estimate.age > _LATEST_SENSOR
        estimate.ever_whole = True
    dt = state.sensors.time[0] - estimate.time
    continues = estimate.started and 0.0 <= dt <= LONGEST_STEP
    step = TimeStep(dt, continues, estimate.stance, estimate.world_heading)
    estimate.time = state.sensors.time[0]

    _read_encoders(state, dt, step.continues)
    place_bodies(state.bodies, state.angles)
    move_bodies(state.bodies, state.speeds)
    weigh_feet(state, dt if step.continues else 0.0)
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
    """Take in the sound ones of `state.sensors`. False if the sample is of no use: the estimate stays."""
    if not take_in(state):
        return False
    step, whole = begin_step(state), state.estimate[0].whole
    if step.continues:
        cascade.predict_attitudes(state, step.dt)
    cascade.orient_parts(state)
    if not whole:
        fallback.stand_in(state, step.dt, step.continues)
    cascade.place_parts(state)
    if step.continues:
        cascade.correct_attitudes(state, step.dt)
    else:
        cascade.start_velocities(state)
    finish_step(state, step)
    if step.continues and not whole:
        fallback.reckon_joints(state, step.dt)
    return True
