"""The IMUs against each other, through the encoders and the springs.

Between two IMUs lies a spring, whose deflection the motors' torques give. An IMU that goes wrong misfits
every spring around it alike, which tells it from its neighbours. It is set aside at the first doubt, which
costs little, and has failed only if it goes on straying.
"""

import math

from flexgait.compiled.jit import inline
from flexgait.compiled.rotations import Quat, inverse, log, rotate, unrotate
from flexgait.compiled.vectors import ZERO, dot, norm
from flexgait.control.watch.state import BIASED, DOUBTED, LATE, NOBODY, SOUND, Watch
from flexgait.estimation.kernel.state import EstimatorState, ImuState

_MISFIT_FILTER, _SHAKING_FILTER = 0.004, 0.1  # s
_TOLERANCE = 0.018  # rad of misfit on one spring
_STIFFNESS_ERROR = 0.525  # and this share of its deflection besides
_UNKNOWN_SPRING = 0.075  # rad besides, where the profile gives no stiffness
_STILL_DOUBTED = 0.8  # of the tolerance
_MOST_STRAYING, _STRAYING_S = 0.3, 0.05  # m/s
_MOST_SHAKING = 1.3  # rad/s rms

# A doubt counts faster by the square of its misfit, and a failure is so many seconds of that count.
_SURE_S, _MOST_HASTE, _PLAIN_HASTE, _DRAIN = 1.5, 25.0, 3.0, 0.25
_LEAST_GAP_S, _UPSET_S = 0.01, 3.0  # after such a gap the attitudes take this long to settle
_UPSET_HASTE, _BEYOND_UPSET = 0.3, 3.0  # meanwhile a doubt counts slowly, up to so many tolerances


@inline
def _own_rotation(state: EstimatorState, imu: ImuState) -> Quat:
    """Of its part, as this IMU has it."""
    return imu.attitude * inverse(state.bodies[imu.body].rotation * imu.mount)


@inline
def _witness(state: EstimatorState, part: int) -> int:
    """The first IMU of a part that is still read."""
    for index, imu in enumerate(state.imus):
        if imu.part == part and imu.read:
            return index
    return NOBODY


@inline
def _compare_springs(watch: Watch, state: EstimatorState, dt: float) -> None:
    """Give each IMU the sums over its springs of their misfits and their weights."""
    for seen in watch.imus:
        seen.misfit, seen.weight, seen.shaking = ZERO, 0.0, math.inf
    for index, spring in enumerate(watch.springs):
        flexibility = state.flexibilities[index]
        upper, lower = _witness(state, flexibility.parent), _witness(state, index + 1)
        if NOBODY in (upper, lower):
            continue
        angle, frame = flexibility.angle, state.bodies[flexibility.body].joint_rotation
        if not (state.imus[upper].leads and state.imus[lower].leads):
            turn = inverse(_own_rotation(state, state.imus[upper])) * _own_rotation(state, state.imus[lower])
            angle = unrotate(frame, log(turn))
        rate = (1.0 / (_MISFIT_FILTER + dt)) * (angle - flexibility.by_motors - spring.misfit)
        spring.misfit += dt * rate
        spring.shaking += dt / (_SHAKING_FILTER + dt) * (dot(rate, rate) - spring.shaking)
        unknown = (
            _STIFFNESS_ERROR * norm(flexibility.by_motors) if flexibility.compliance.x else _UNKNOWN_SPRING
        )
        weight, misfit = 1.0 / (_TOLERANCE + unknown) ** 2, rotate(frame, spring.misfit)
        for which, sign in ((lower, 1.0), (upper, -1.0)):
            seen = watch.imus[which]
            seen.misfit += sign * weight * misfit
            seen.weight, seen.shaking = seen.weight + weight, min(seen.shaking, spring.shaking)


@inline
def _strays(state: EstimatorState, which: int) -> bool:
    """Whether an IMU's velocity is far from the kinematic one, and no other's with it, as in a slip."""
    imu = state.imus[which]
    if dot(imu.gap, imu.gap) < _MOST_STRAYING**2 or imu.blind > 0.0:
        return False
    for index, other in enumerate(state.imus):
        if index != which and other.read and norm(imu.gap - other.gap) < _MOST_STRAYING:
            return False
    return True


@inline
def _suspect(watch: Watch, state: EstimatorState, dt: float) -> tuple[int, float, int]:
    """The IMU whose turn explains most of the misfits; or else one that strays, or one that shakes.

    It comes with its misfit in tolerances, 0 for those two, and with the condition that it would fail by.
    """
    turned, most, strayer, shaker, most_shaking = NOBODY, 0.0, NOBODY, NOBODY, _MOST_SHAKING**2
    for index, seen in enumerate(watch.imus):
        seen.straying_for = (
            seen.straying_for + dt if state.imus[index].read and _strays(state, index) else 0.0
        )
        if seen.straying_for > _STRAYING_S:
            strayer = index
        if seen.weight > 0.0:
            if dot(seen.misfit, seen.misfit) > most * seen.weight:
                turned, most = index, dot(seen.misfit, seen.misfit) / seen.weight
            if seen.shaking > most_shaking:
                shaker, most_shaking = index, seen.shaking
    if most > (1.0 if watch.overview[0].doubted_imu == NOBODY else _STILL_DOUBTED**2):
        return turned, math.sqrt(most), BIASED
    return (shaker, 0.0, LATE) if strayer == NOBODY else (strayer, 0.0, BIASED)


@inline
def watch_imus(watch: Watch, state: EstimatorState, dt: float) -> None:
    """With another sensor failed, a misfit cannot be pinned on one IMU, so none is blamed."""
    overview = watch.overview[0]
    _compare_springs(watch, state, dt)
    overview.upset_for = max(overview.upset_for - dt, 0.0)
    for index in range(len(state.imus)):
        watch.verdicts[index].finding = SOUND
        if watch.verdicts[index].flawed_for > _LEAST_GAP_S:
            overview.upset_for = _UPSET_S
    if overview.failed:
        overview.doubted_imu, overview.doubt = NOBODY, 0.0
        return
    overview.doubted_imu, size, kind = _suspect(watch, state, dt)
    if overview.doubted_imu == NOBODY:
        overview.doubt = max(overview.doubt - _DRAIN * dt, 0.0)
        return
    haste = min(size**2, _MOST_HASTE) if size else _PLAIN_HASTE
    overview.doubt += dt * (_UPSET_HASTE if overview.upset_for > 0.0 and size < _BEYOND_UPSET else haste)
    watch.verdicts[overview.doubted_imu].finding = kind if overview.doubt > _SURE_S else DOUBTED
