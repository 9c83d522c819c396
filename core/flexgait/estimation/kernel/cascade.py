"""The cascade of velocity-aided tilt observers: the KinematicObserver of Vigne (2021, 3.3).

The anchor is still. From there gyros and encoders give the velocity v of each IMU, part after part. Each
IMU integrates its own attitude R and velocity, and the gap between the two velocities shows its tilt error:

    v_hat' = R accel - g ez - alpha (v_hat - v)
    R'     = R [gyro] - beta [ez x (v_hat - v)] R

That is (3.40) in the world frame, with the sign of its alpha term corrected. The error obeys
s^2 + alpha s + g beta. Two things are added. Gravity cannot show twist about the vertical, so each part's
twist against the root is integrated and leaks away. And a gyro's bias follows the corrections it needs.
`disturbances` keeps a clipped accelerometer and a slipping foot out of the gap.
"""

import math

from flexgait.compiled.jit import inline
from flexgait.compiled.rotations import between, exp, inverse, normalized, rotate, tilt_of, unrotate
from flexgait.compiled.vectors import GRAVITY, UP, ZERO, Vec, cross, norm, read_vec
from flexgait.estimation.kernel.disturbances import distrust_velocity, judge_slip, trusted_error, watch_range
from flexgait.estimation.kernel.state import EstimatorState, ImuState, PartState, to_world, world_velocity
from flexgait.model.kinematics import BodyState, point_of, velocity_at

_HASTE, _HASTE_TIME = 3.0, 1.5  # a start from a guess runs up to 1 + 3 times as fast, fading over 1.5 s
_SETTLING = 1.1  # in more haste than this, tilt errors are large enough to pass for slips
_UNCALIBRATED_BIAS_GAIN = 0.2
_UNCALIBRATED_TWIST_LEAK = 20.0  # 1/s: with an unknown bias, integrated twist is mostly drift


@inline
def _read_imu(state: EstimatorState, index: int) -> None:
    imu = state.imus[index]
    if not imu.read:
        return
    imu.gyro = rotate(imu.alignment, read_vec(state.sensors.gyro, 3 * index)) - imu.gyro_bias
    imu.accel = rotate(imu.alignment, read_vec(state.sensors.accel, 3 * index))


@inline
def start_attitudes(state: EstimatorState, from_rest: bool) -> None:
    """Start from the rigid robot on a flat foot, or from the tilts that were measured at rest."""
    foot = state.feet[state.estimate[0].stance]
    root_to_world = inverse(state.bodies[foot.body].rotation * foot.contact)
    for index, imu in enumerate(state.imus):
        _read_imu(state, index)
        imu.attitude = root_to_world * state.bodies[imu.body].rotation * imu.mount
        if from_rest and norm(imu.rest_tilt) > 0.0:
            imu.attitude = normalized(imu.attitude * between(imu.rest_tilt, tilt_of(imu.attitude)))
        imu.acceleration = rotate(imu.attitude, imu.accel) - GRAVITY * UP


@inline
def predict_attitudes(state: EstimatorState, dt: float) -> None:
    """Integrate gyros and accelerometers by the trapezoid rule."""
    for index, imu in enumerate(state.imus):
        if not imu.read:
            continue
        last_gyro, last_accel, last_acceleration = imu.gyro, imu.accel, imu.acceleration
        _read_imu(state, index)
        watch_range(imu, read_vec(state.sensors.accel, 3 * index), norm(imu.accel - last_accel) > 0.0)
        imu.attitude = normalized(imu.attitude * exp(0.5 * dt * (last_gyro + imu.gyro)))
        imu.acceleration = rotate(imu.attitude, imu.accel) - GRAVITY * UP
        imu.velocity += 0.5 * dt * (last_acceleration + imu.acceleration)


@inline
def orient_parts(state: EstimatorState) -> None:
    """Each part's rotation and spin, from its IMU and the joints in between (3.15, 3.21)."""
    for imu in state.imus:
        imu.tilt = tilt_of(imu.attitude)
        if imu.leads:
            body, part = state.bodies[imu.body], state.parts[imu.part]
            part.rotation = imu.attitude * inverse(body.rotation * imu.mount)
            part.spin = rotate(imu.attitude, imu.gyro) - rotate(part.rotation, body.spin)


@inline
def _pin(part: PartState, body: BodyState, point: Vec, velocity: Vec) -> None:
    """Set the part's velocity so that a point of one of its bodies has `velocity`."""
    part.velocity = ZERO
    part.velocity = velocity - world_velocity(part, point, velocity_at(body, point))


@inline
def place_parts(state: EstimatorState) -> None:
    """Hang the oriented parts on one another, from the stance foot outwards (3.41 to 3.44)."""
    estimate = state.estimate[0]
    foot = state.feet[estimate.stance]
    body, part = state.bodies[foot.body], state.parts[foot.part]
    part.position = -rotate(part.rotation, point_of(body, foot.sole))
    _pin(part, body, point_of(body, estimate.anchor), ZERO)
    count = len(state.flexibilities)
    for index in range(estimate.stance * count, (estimate.stance + 1) * count):
        hop = state.hops[index]
        source, part, child = state.parts[hop.source], state.parts[hop.part], state.bodies[hop.body]
        parent = state.bodies[child.parent]
        pivot = point_of(parent, child.offset) if child.sliding else child.position
        part.position = to_world(source, pivot) - rotate(part.rotation, pivot)
        _pin(part, parent, pivot, world_velocity(source, pivot, velocity_at(parent, pivot)))


@inline
def kinematic_velocity(state: EstimatorState, imu: ImuState) -> Vec:
    """The IMU's velocity in the world as the cascade gives it."""
    body = state.bodies[imu.body]
    point = point_of(body, imu.offset)
    return world_velocity(state.parts[imu.part], point, velocity_at(body, point))


@inline
def start_velocities(state: EstimatorState) -> None:
    for imu in state.imus:
        imu.velocity, imu.usual_error = kinematic_velocity(state, imu), ZERO
        distrust_velocity(imu)  # one sample may not show the joints' speeds


@inline
def twist_of(state: EstimatorState, imu: ImuState) -> float:
    """The angle about the vertical from the root's part to the IMU's."""
    rotation = state.parts[imu.part].rotation
    if not imu.leads:
        rotation = imu.attitude * inverse(state.bodies[imu.body].rotation * imu.mount)
    relative = rotation * inverse(state.parts[0].rotation)
    return math.copysign(2.0, relative.w) * relative.z


@inline
def correct_attitudes(state: EstimatorState, dt: float) -> None:
    estimate, gains = state.estimate[0], state.gains[0]
    guessed = not estimate.settled_start and estimate.age < 10.0 * _HASTE_TIME
    haste = 1.0 + _HASTE * math.exp(-estimate.age / _HASTE_TIME) if guessed else 1.0
    bias_gain, leak = gains.bias_gain, gains.twist_leak
    if not estimate.calibrated:
        bias_gain, leak = max(bias_gain, _UNCALIBRATED_BIAS_GAIN), max(leak, _UNCALIBRATED_TWIST_LEAK)
    if not estimate.whole:
        bias_gain = 0.0
    stance_part = state.feet[estimate.stance].part
    estimate.slip = ZERO
    for imu in state.imus:
        if imu.part == stance_part and stance_part != 0 and imu.leads and haste < _SETTLING:
            judge_slip(estimate, imu, kinematic_velocity(state, imu), dt)
    for imu in state.imus:
        velocity = kinematic_velocity(state, imu)
        if not imu.read:
            imu.velocity = velocity + estimate.slip + imu.usual_error
            imu.usual_error = math.exp(-gains.alpha * dt) * imu.usual_error
            continue
        imu.gap = imu.velocity - velocity
        on_stance_foot = imu.part == stance_part and stance_part != 0
        alpha = gains.stance_alpha if on_stance_foot else gains.alpha
        beta = gains.stance_beta if on_stance_foot else gains.beta
        span = min(haste * dt, 1.0 / alpha)  # a long step must not overshoot
        error = trusted_error(imu, velocity + estimate.slip, dt)
        turn = -haste * beta * span * cross(UP, error) - min(leak * dt, 1.0) * twist_of(state, imu) * UP
        imu.velocity += cross(turn, imu.velocity) - alpha * span * error
        imu.gyro_bias -= bias_gain * alpha / (haste * haste) * unrotate(imu.attitude, turn)
        imu.attitude = exp(turn) * imu.attitude
