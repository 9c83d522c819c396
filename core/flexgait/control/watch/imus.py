"""The IMUs against each other, through the encoders and the springs.

Between two IMUs lies a spring, whose deflection the motors' torques give. An IMU that goes wrong misfits
every spring around it alike, which tells it from its neighbours.
"""

import math

from flexgait.compiled.jit import inline
from flexgait.compiled.rotations import Quat, inverse, log, rotate, unrotate
from flexgait.compiled.vectors import GRAVITY, ZERO, Vec, dot, mix, norm, read_vec
from flexgait.control.watch.state import NOBODY, SpringWatch, Watch
from flexgait.control.watch.verdicts import follow_lag, is_late
from flexgait.estimation.kernel.state import EstimatorState, FlexibilityState, ImuState
from flexgait.health.conditions import Condition

_MISFIT_FILTER, _SHAKING_FILTER, _REST_FILTER = 0.004, 0.1, 0.3  # s
_UNKNOWN_SPRING = 0.05  # rad: what a spring may bend whose stiffness the profile does not give
_REST_TURN, _REST_PUSH = 0.015, 0.35  # rad/s, m/s^2


@inline
def _own_rotation(state: EstimatorState, imu: ImuState) -> Quat:
    """Of its part, as this IMU has it."""
    if imu.leads:
        return state.parts[imu.part].rotation
    return imu.attitude * inverse(state.bodies[imu.body].rotation * imu.mount)


@inline
def _witness(watch: Watch, state: EstimatorState, part: int) -> int:
    """The first IMU of a part that is still read."""
    for index, imu in enumerate(state.imus):
        if imu.part == part and imu.read:
            return index
    return NOBODY


@inline
def _compare_springs(watch: Watch, state: EstimatorState, dt: float) -> None:
    for index, spring in enumerate(watch.springs):
        flexibility = state.flexibilities[index]
        spring.upper, spring.lower = (
            _witness(watch, state, flexibility.parent),
            _witness(watch, state, index + 1),
        )
        if spring.upper == NOBODY or spring.lower == NOBODY:
            continue
        angle = flexibility.angle
        if not flexibility.measured:
            upper, lower = state.imus[spring.upper], state.imus[spring.lower]
            turn = log(inverse(_own_rotation(state, upper)) * _own_rotation(state, lower))
            angle = unrotate(state.bodies[flexibility.body].joint_rotation, turn)
        rate = (1.0 / (_MISFIT_FILTER + dt)) * (angle - spring.by_motors - spring.misfit)
        spring.misfit += dt * rate
        spring.shaking += dt / (_SHAKING_FILTER + dt) * (dot(rate, rate) - spring.shaking)


@inline
def _tolerance(watch: Watch, spring: SpringWatch, flexibility: FlexibilityState) -> float:
    """A stiffness is known only roughly, so the more a spring is bent, the more it may misfit."""
    return float(watch.K[2]) + (
        float(watch.K[3]) * norm(spring.by_motors) if flexibility.compliance.x > 0.0 else _UNKNOWN_SPRING
    )


@inline
def _suspicion(watch: Watch, state: EstimatorState, which: int) -> tuple[float, float]:
    """How much of the springs' misfits one turn of this IMU explains, and by how much that is too much.

    The second is the least over the springs around it, as a share of their tolerance.
    """
    total, weight, shaking = ZERO, 0.0, math.inf
    for index, spring in enumerate(watch.springs):
        if which in (spring.upper, spring.lower) and NOBODY not in (spring.upper, spring.lower):
            flexibility = state.flexibilities[index]
            tolerance, frame = (
                _tolerance(watch, spring, flexibility),
                state.bodies[flexibility.body].joint_rotation,
            )
            total += (1.0 if which == spring.lower else -1.0) / tolerance**2 * rotate(frame, spring.misfit)
            weight += 1.0 / tolerance**2
            shaking = min(shaking, spring.shaking)
    if weight == 0.0:
        return 0.0, 0.0
    return dot(total, total) / weight, shaking


@inline
def _strays(watch: Watch, state: EstimatorState, which: int) -> float:
    """How far an IMU's velocity is from the kinematic one, unless another's is as far, as in a slip."""
    imu = state.imus[which]
    least = dot(imu.gap, imu.gap)
    for index, other in enumerate(state.imus):
        if index != which and other.read:
            least = min(least, dot(imu.gap - other.gap, imu.gap - other.gap))
    return math.sqrt(least)


@inline
def _blame(watch: Watch, state: EstimatorState, dt: float) -> None:
    overview = watch.overview[0]
    best, most, next_most, shaker, most_shaking, strayer = NOBODY, 0.0, 0.0, NOBODY, 0.0, NOBODY
    for index, imu in enumerate(state.imus):
        if not imu.read:
            continue
        watch.verdicts[index].finding = Condition.SOUND.value
        explained, shaking = _suspicion(watch, state, index)
        if explained > most:
            best, most, next_most = index, explained, most
        else:
            next_most = max(next_most, explained)
        if shaking > most_shaking:
            shaker, most_shaking = index, shaking
        seen, strays = watch.imus[index], _strays(watch, state, index)
        watch.D[6] = max(watch.D[6], strays)
        seen.straying_for = seen.straying_for + dt if strays > watch.K[9] and imu.blind <= 0.0 else 0.0
        watch.D[7] = max(watch.D[7], seen.straying_for)
        if seen.straying_for > 0.05:
            strayer = index
    watch.D[8] = max(watch.D[8], math.sqrt(most))
    watch.D[9] = max(watch.D[9], math.sqrt(most_shaking))
    held = overview.blamed_imu != NOBODY
    size = math.sqrt(most)
    blamed = best if size > (0.8 if held else 1.0) * watch.K[12] else strayer
    if blamed == NOBODY and most_shaking > watch.K[14] ** 2:
        blamed = shaker
    haste = min((size / watch.K[12]) ** 2, 25.0) if blamed == best and size > 0.8 * watch.K[12] else 3.0
    overview.upset_for = max(overview.upset_for - dt, 0.0)
    for index in range(len(state.imus)):
        if watch.verdicts[index].flawed_for > 0.01:
            overview.upset_for = 3.0
    if overview.upset_for > 0.0 and size < 3.0 * watch.K[12]:
        haste = 0.3
    overview.blamed_for = (
        overview.blamed_for + haste * dt if blamed != NOBODY else max(overview.blamed_for - 0.25 * dt, 0.0)
    )
    overview.blamed_imu = blamed
    watch.D[10] = max(watch.D[10], overview.blamed_for)
    if blamed == NOBODY:
        return
    sure = overview.blamed_for > watch.K[5]
    kind = (
        Condition.LATE.value if size < watch.K[12] and blamed == shaker != strayer else Condition.BIASED.value
    )
    watch.verdicts[blamed].finding = kind if sure else Condition.DOUBTED.value


@inline
def _agrees_at_rest(watch: Watch, state: EstimatorState, index: int, dt: float) -> bool:
    """Whether a failed IMU reads what the part that carries it along should feel."""
    imu, seen, share = state.imus[index], watch.imus[index], dt / (_REST_FILTER + dt)
    if watch.verdicts[index].flaw != Condition.SOUND:
        seen.mean_turn, seen.mean_push = ZERO, ZERO
        return False
    gyro = rotate(imu.alignment, read_vec(state.sensors.gyro, 3 * index)) - imu.gyro_bias
    accel = rotate(imu.alignment, read_vec(state.sensors.accel, 3 * index))
    seen.mean_turn = mix(seen.mean_turn, gyro - imu.gyro, share)
    seen.mean_push = mix(seen.mean_push, accel - GRAVITY * imu.tilt, share)
    lag, verdict, spin, slowly = watch.lags[index], watch.verdicts[index], imu.gyro, dt / (2.0 + dt)
    follow_lag(lag, dot(seen.mean_turn, seen.mean_turn), dot(gyro, gyro), dot(seen.mean_turn, gyro), dt)
    seen.mirrored = mix(seen.mirrored, Vec(gyro.x * spin.x, gyro.y * spin.y, gyro.z * spin.z), slowly)
    seen.turned = mix(seen.turned, Vec(spin.x**2, spin.y**2, spin.z**2), slowly)
    verdict.failed_for += dt
    if verdict.failure in (Condition.BIASED.value, Condition.LATE.value) and verdict.failed_for > 1.5:
        for axis in range(3):
            if seen.turned[axis] > 0.1**2 and seen.mirrored[axis] < -0.6 * seen.turned[axis]:
                verdict.failure, verdict.lasting = Condition.REVERSED.value, True
        if verdict.failure == Condition.BIASED and lag.rate_square > 0.03**2 and is_late(lag):
            verdict.failure, verdict.lasting = Condition.LATE.value, True
    return norm(seen.mean_turn) < _REST_TURN and norm(seen.mean_push) < _REST_PUSH


@inline
def watch_imus(watch: Watch, state: EstimatorState, dt: float) -> None:
    """With another sensor failed, a misfit cannot be pinned on one IMU, so none is blamed."""
    overview = watch.overview[0]
    _compare_springs(watch, state, dt)
    for index in range(len(state.imus)):
        verdict = watch.verdicts[index]
        if verdict.failure != Condition.SOUND:
            verdict.agrees = _agrees_at_rest(watch, state, index, dt)
        elif overview.failed:
            verdict.finding = Condition.SOUND.value
    if overview.failed:
        overview.blamed_imu, overview.blamed_for = NOBODY, 0.0
    else:
        _blame(watch, state, dt)
