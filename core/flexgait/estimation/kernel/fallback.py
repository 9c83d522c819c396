"""What stands in for an IMU or an encoder that is not sound.

A part without an IMU is turned as its neighbours are, by the joints and the spring model in between. A joint
without an encoder is turned until the IMUs on either side of it agree with the spring model.
"""

import math

from flexgait.compiled.jit import inline
from flexgait.compiled.rotations import Quat, about, exp, inverse, normalized, rotate, tilt_of, unrotate
from flexgait.compiled.vectors import GRAVITY, LEFT, UP, ZERO, dot, level
from flexgait.estimation.kernel.springs import deflection, load_on
from flexgait.estimation.kernel.state import NO_FLEXIBILITY, EstimatorState

_SPRING_FILTER = 0.015  # s
_BRIEF = 0.005  # s: so short a gap is bridged without the motors, as a replay of the log bridges it
_BRIDGING_FADE, _FAULT_FADE = 0.5, 0.03  # s: after a fault, what was last measured may be wrong already
_RECKONING_FILTER = 0.004  # s
_LOWEST_COM = 0.3  # m


@inline
def _follow_springs(state: EstimatorState, dt: float, continues: bool) -> None:
    """Model each flexibility that is not measured, beginning where its measure ended.

    The floor is taken to push towards the centre of mass, as it does on a pendulum.
    """
    estimate = state.estimate[0]
    fade = _BRIDGING_FADE if estimate.passing else _FAULT_FADE
    towards_com = (1.0 / max(estimate.com.z, _LOWEST_COM)) * level(estimate.com - estimate.cop)
    lean = unrotate(estimate.world_to_local * state.parts[0].rotation, towards_com)
    for flexibility in state.flexibilities:
        if flexibility.measured:
            continue
        flexibility.modelled_for = flexibility.modelled_for + dt if flexibility.modelled else 0.0
        on_motors = flexibility.driven and (flexibility.modelled_for > _BRIEF or not estimate.passing)
        loaded = flexibility.by_motors
        if not on_motors:
            loaded = (
                deflection(state, flexibility, load_on(state, flexibility, lean)[1]) if continues else ZERO
            )
        if not (flexibility.modelled and continues) or on_motors != flexibility.on_motors:
            flexibility.sprung, flexibility.modelled, flexibility.on_motors = loaded, True, on_motors
            flexibility.misfit = flexibility.angle - loaded if continues else ZERO
        flexibility.sprung_rate = (1.0 / (_SPRING_FILTER + dt)) * (loaded - flexibility.sprung)
        flexibility.sprung += dt * flexibility.sprung_rate
        flexibility.misfit = math.exp(-dt / fade) * flexibility.misfit


@inline
def _orient_stance_foot(state: EstimatorState, dt: float) -> None:
    """With no IMU at all, the stance foot is taken to be pitched as `tiltref` wants it, or else flat."""
    estimate = state.estimate[0]
    foot, pitch = state.feet[estimate.stance], state.sensors.tiltref[2 * estimate.stance + 1]
    body, part = state.bodies[foot.body], state.parts[foot.part]
    known = math.isfinite(pitch + foot.wanted_pitch) and dt > 0.0
    rolled = pitch - foot.wanted_pitch if known else 0.0
    on_floor = about(UP, foot.heading) * about(LEFT, pitch if known else 0.0)
    if estimate.passing and dt > 0.0:
        on_floor = foot.rotation * about(LEFT, rolled)
    contact = inverse(estimate.world_to_local) * on_floor
    part.rotation, part.oriented = contact * inverse(body.rotation * foot.contact), True
    part.spin = (rolled / dt if known else 0.0) * rotate(contact, LEFT) - rotate(part.rotation, body.spin)


@inline
def _orient_from_neighbours(state: EstimatorState, which: int) -> None:
    """As the mean of what each neighbour that is oriented gives, by the trust in the spring between them."""
    total, w, x, y, z, spin = 0.0, 0.0, 0.0, 0.0, 0.0, ZERO
    for index, flexibility in enumerate(state.flexibilities):
        below = which == index + 1
        neighbour = state.parts[flexibility.parent if below else index + 1]
        if not ((below or which == flexibility.parent) and neighbour.oriented):
            continue
        body, sign = state.bodies[flexibility.body], 1.0 if below else -1.0
        bend = sign * rotate(body.joint_rotation, flexibility.sprung + flexibility.misfit)
        turn, carried = neighbour.rotation * exp(bend), state.bodies[body.parent].spin
        rate = sign * rotate(body.joint_rotation, flexibility.sprung_rate)
        spin += flexibility.trust * (neighbour.spin + rotate(neighbour.rotation, rate + carried))
        spin -= flexibility.trust * rotate(turn, carried)
        share = math.copysign(flexibility.trust, w * turn.w + x * turn.x + y * turn.y + z * turn.z)
        w, x, y, z = w + share * turn.w, x + share * turn.x, y + share * turn.y, z + share * turn.z
        total += flexibility.trust
    if total > 0.0:
        part = state.parts[which]
        part.rotation, part.spin, part.oriented = normalized(Quat(w, x, y, z)), (1.0 / total) * spin, True


@inline
def _orient_unseen(state: EstimatorState, dt: float) -> None:
    """Orient the parts that no IMU leads, and carry along each IMU that is not read."""
    any_seen = False
    for part in state.parts:
        part.oriented = part.seen
        any_seen |= part.seen
    if not any_seen:
        _orient_stance_foot(state, dt)
    for _ in range(len(state.flexibilities)):
        for index, part in enumerate(state.parts):
            if not part.oriented:
                _orient_from_neighbours(state, index)
    for imu in state.imus:
        if not imu.read:
            body, part = state.bodies[imu.body], state.parts[imu.part]
            imu.attitude = part.rotation * body.rotation * imu.mount
            imu.gyro = unrotate(imu.attitude, part.spin + rotate(part.rotation, body.spin))
            imu.tilt, imu.acceleration = tilt_of(imu.attitude), ZERO
            imu.accel = GRAVITY * imu.tilt


@inline
def reckon_joints(state: EstimatorState, dt: float) -> None:
    """Correct the angle and the speed of each joint without an encoder, for the next step."""
    for index, encoder in enumerate(state.encoders):
        if encoder.sound:
            continue
        share, seen = dt / (_RECKONING_FILTER + dt), False
        if encoder.shown_by != NO_FLEXIBILITY:
            flexibility = state.flexibilities[encoder.shown_by]
            seen = state.parts[flexibility.parent].seen and state.parts[encoder.shown_by + 1].seen
            if seen:
                axis = unrotate(state.bodies[flexibility.body].joint_rotation, state.bodies[index + 1].axis)
                state.angles[index] += share * dot(
                    axis, flexibility.angle - flexibility.sprung - flexibility.misfit
                )
                state.speeds[index] += share * dot(axis, flexibility.rate - flexibility.sprung_rate)
        if not seen:
            state.speeds[index] *= math.exp(-dt / _FAULT_FADE)


@inline
def stand_in(state: EstimatorState, dt: float, continues: bool) -> None:
    """Orient the parts that no sound IMU sees, once the others are."""
    _follow_springs(state, dt if continues else 0.0, continues)
    _orient_unseen(state, dt if continues else 0.0)
