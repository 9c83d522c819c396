"""The StaticObserver of Vigne (2021, 3.2): the filter of Mahony et al. (2008) on each IMU.

    e = (accel / g) x tilt,    tilt' = -(gyro - bias + k_a e) x tilt,    bias' = -k_b e

That is (3.26) and (3.27), with the sign of e corrected.
"""

from flexgait.compiled.jit import inline
from flexgait.compiled.rotations import exp
from flexgait.compiled.vectors import GRAVITY, cross
from flexgait.estimation.kernel.state import EstimatorState


class StaticGains:
    k_a: float
    k_b: float


@inline
def correct_static(state: EstimatorState, gains: StaticGains, dt: float) -> None:
    for imu in state.imus:
        error = (1.0 / GRAVITY) * cross(imu.accel, imu.tilt)
        imu.gyro_bias -= gains.k_b * dt * error
        imu.attitude = imu.attitude * exp(min(gains.k_a * dt, 1.0) * error)
