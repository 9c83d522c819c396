"""While the robot sways on flat feet: each gyro beside the rate that the encoders and the springs give it."""

from flexgait.compiled.jit import inline
from flexgait.compiled.rotations import Quat, rotate
from flexgait.compiled.vectors import ZERO, Vec, mix
from flexgait.control.watch.state import Watch
from flexgait.estimation.kernel.state import EstimatorState, ImuState

_FILTER = 0.03  # s


@inline
def _expected_spin(watch: Watch, state: EstimatorState, imu: ImuState) -> Vec:
    """In the root frame, from each foot up. The foot with fewer springs in between counts far more."""
    total, weight = ZERO, 0.0
    for foot in state.feet:
        spin, trust = state.bodies[imu.body].spin - state.bodies[foot.body].spin, 1.0
        for index, flexibility in enumerate(state.flexibilities):
            sign = ((flexibility.carries >> imu.part) & 1) - ((flexibility.carries >> foot.part) & 1)
            spin += sign * rotate(state.bodies[flexibility.body].joint_rotation, watch.springs[index].rate)
            trust *= 0.1 if sign else 1.0
        total += trust * spin
        weight += trust
    return (1.0 / weight) * total


@inline
def feel_sway(watch: Watch, state: EstimatorState, upright: Quat, dt: float) -> None:
    """Add to each IMU's sums of products of 1, the expected rate and the felt one.

    Both are turned by the root's `upright` rotation, since its own z need not point up.
    """
    share = dt / (_FILTER + dt)
    for index, imu in enumerate(state.imus):
        if not imu.sound:
            continue
        seen = watch.imus[index]
        seen.expected = mix(seen.expected, _expected_spin(watch, state, imu), share)
        seen.felt = mix(
            seen.felt, rotate(state.bodies[imu.body].rotation * imu.mount, imu.gyro + imu.gyro_bias), share
        )
        expected, felt = rotate(upright, seen.expected), rotate(upright, seen.felt)
        terms = (1.0, expected.x, expected.y, expected.z, felt.x, felt.y, felt.z)
        for row in range(4):
            for column in range(7):
                watch.sway_sums[index, row, column] += terms[row] * terms[column]
