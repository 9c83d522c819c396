"""Two events that the cascade would take for tilt: a clipped accelerometer and a slipping foot.

A tilt error changes the gap between an IMU's two velocities slowly, and these change it at once. Clipping
spoils the integrated velocity, so the kinematic one sets it right. A slip spoils the kinematic velocities,
so the stance foot's IMU sets them right; a robot with no IMU of its own on the foot cannot tell a slip.
"""

from flexgait.compiled.jit import inline
from flexgait.compiled.vectors import GRAVITY, Vec, clamp, dot, level, mix
from flexgait.estimation.kernel.state import Estimate, ImuState

_SMALLEST_RANGE, _LARGEST_RANGE = 1.2 * GRAVITY, 33.0 * GRAVITY  # m/s^2
_AT_PEAK = 1e-4  # of the peak: the two ends of a 16-bit range differ by a third of this
_BLIND_TIME, _REJOIN_TIME = 0.08, 0.015  # s
_USUAL_TIME = 0.2  # s
_SLOWEST_SLIP = 0.03  # m/s
_LONGEST_SLIP = 1.0  # s: a gap that lasts longer is a tilt error after all


@inline
def distrust_velocity(imu: ImuState) -> None:
    imu.blind = _BLIND_TIME


@inline
def watch_range(imu: ImuState, reading: Vec, is_fresh: bool) -> None:
    """Suspect clipping whenever an axis reads the largest value so far once more. No range need be known.

    Footfalls that are merely alike, and a sample that is sent twice, must not pass for it: each false alarm
    moves the tilt, by up to 10 mrad at a low rate.
    """
    largest = max(abs(reading.x), abs(reading.y), abs(reading.z))
    if is_fresh and _SMALLEST_RANGE < largest < _LARGEST_RANGE:
        if abs(largest - imu.peak) < _AT_PEAK * largest:
            distrust_velocity(imu)
        imu.peak = max(imu.peak, largest)


@inline
def judge_slip(estimate: Estimate, foot_imu: ImuState, kinematic_velocity: Vec, dt: float) -> None:
    """Set `estimate.slip` if the stance foot's IMU has just begun to move along the floor."""
    surprise = level(foot_imu.velocity - kinematic_velocity - foot_imu.usual_error)
    moves = foot_imu.blind <= 0.0 and dot(surprise, surprise) > _SLOWEST_SLIP**2
    estimate.slipping_for = clamp(estimate.slipping_for + (dt if moves else -dt), 0.0, 2.0 * _LONGEST_SLIP)
    if moves and estimate.slipping_for < _LONGEST_SLIP:
        estimate.slip = surprise


@inline
def trusted_error(imu: ImuState, kinematic_velocity: Vec, dt: float) -> Vec:
    """The integrated velocity less the kinematic one. While the IMU is blind, what it was before."""
    error = imu.velocity - kinematic_velocity
    if imu.blind > 0.0:
        imu.blind -= dt
        imu.velocity -= min(dt * (1.0 / _REJOIN_TIME), 1.0) * (error - imu.usual_error)
        return imu.usual_error
    imu.usual_error = mix(imu.usual_error, error, min(dt * (1.0 / _USUAL_TIME), 1.0))
    return error
