"""The flexibility of a robot from one IMU and its contacts (Benallegue and Lamiraux 2014).

The encoders place every limb in a *control* frame. The flexibility is the rigid motion from there to the
world. An extended Kalman filter holds its pose, velocity and acceleration. The acceleration is taken to be
constant, and each contact gives the pseudo-measurement that it stays where it is.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pinocchio as pin

from flexgait.compiled.vectors import GRAVITY
from flexgait.errors import LogError
from flexgait.estimation.observers.catalog import OBSERVERS
from flexgait.estimation.observers.kalman import correct
from flexgait.table import Floats

# The error state. A turn is a rotation vector in the world, applied after the estimated rotation.
_POSITION, _TURN, _VELOCITY, _SPIN, _ACCELERATION, _SPIN_RATE = (slice(at, at + 3) for at in range(0, 18, 3))
_FIRST_DOUBT = np.repeat([0.1, 0.1, 0.5, 1.0, 10.0, 10.0], 3)  # standard deviations, in that order
_GYRO, _ACCEL = slice(0, 3), slice(3, 6)  # rows of the measurement; three for each contact follow
_STANDING = {"gyro_noise": 3e-4, "contact_noise": 1e-4}
_LIFT = np.array([0.0, 0.0, GRAVITY])
_EYE = np.eye(3)


def _zeros() -> Floats:
    return np.zeros(3)


@dataclass
class FrameMotion:
    """A frame and its motion. All vectors are along the axes of the frame that it is given in."""

    position: Floats = field(default_factory=_zeros)
    rotation: Floats = field(default_factory=_EYE.copy)
    velocity: Floats = field(default_factory=_zeros)
    spin: Floats = field(default_factory=_zeros)
    acceleration: Floats = field(default_factory=_zeros)


class Contact(NamedTuple):
    """A point of the robot that stays still: in the control frame, and in the world if it differs."""

    point: Floats
    anchor: Floats | None = None


class FlexibilityFilter:
    """Estimates how a standing robot rocks, from one IMU, so that it can hold an end effector still.

    Args:
        gains: any of those of the observer `single-imu-ekf`. Here the defaults trust the gyro and the
            contacts more, as suits a robot that stands.
        start: the first guess of `flexibility`.

    Attributes:
        flexibility: the control frame in the world.
    """

    def __init__(self, gains: Mapping[str, float] | None = None, start: FrameMotion | None = None) -> None:
        self.tune(gains or {})
        self.flexibility = start or FrameMotion()
        self._spin_rate = _zeros()
        self._covariance = np.diag(_FIRST_DOUBT**2)

    def tune(self, gains: Mapping[str, float]) -> None:
        """Use these gains, and the defaults for those not given, from the next sample on."""
        self._gains = OBSERVERS["single-imu-ekf"].complete_gains({**_STANDING, **gains})

    def step(
        self, dt: float, gyro: Floats, accel: Floats, imu: FrameMotion, contacts: Sequence[Contact]
    ) -> None:
        """Take in one sample.

        Args:
            dt: the time since the last sample, s.
            gyro, accel: in the sensor's frame, rad/s and m/s^2, with the gyro's bias removed.
            imu: the sensor in the control frame, from the encoders.
            contacts: any number, which may change from one sample to the next.

        Raises:
            LogError: a reading is not finite, or `dt` is not positive. The filter is left as it was.
        """
        readings = np.concatenate([gyro, accel, np.zeros(3 * len(contacts))])
        if not (0.0 < dt < np.inf and np.isfinite(readings).all()):
            raise LogError("The flexibility filter needs finite readings and a positive time step.")
        self._predict(dt)
        expected, jacobian = self._measure(imu, contacts)
        gains = self._gains
        noises = [gains["gyro_noise"], gains["accel_noise"]] + [gains["contact_noise"]] * len(contacts)
        variances = np.square(noises).repeat(3) / dt
        change, self._covariance = correct(self._covariance, jacobian, variances, readings - expected)
        self._shift(change)

    def compensate(self, position: Floats, rotation: Floats) -> FrameMotion:
        """The target in the control frame that holds an end effector still at a pose in the world.

        Its velocity and spin are the feedforward terms of the paper's (25) and (26).
        """
        flexibility = self.flexibility
        back, arm = flexibility.rotation.T, position - flexibility.position
        carried = flexibility.velocity + pin.skew(flexibility.spin) @ arm
        return FrameMotion(back @ arm, back @ rotation, -back @ carried, -back @ flexibility.spin)

    def _predict(self, dt: float) -> None:
        now = self.flexibility
        turn = pin.exp3(dt * now.spin + 0.5 * dt * dt * self._spin_rate)
        self.flexibility = FrameMotion(
            now.position + dt * now.velocity + 0.5 * dt * dt * now.acceleration,
            turn @ now.rotation,
            now.velocity + dt * now.acceleration,
            now.spin + dt * self._spin_rate,
            now.acceleration,
        )
        transition, noise = _constant_acceleration(round(dt, 9))
        transition = transition.copy()
        transition[_TURN, _TURN] = turn
        self._covariance = transition @ self._covariance @ transition.T
        self._covariance += self._gains["jerk_noise"] ** 2 * noise

    def _measure(self, imu: FrameMotion, contacts: Sequence[Contact]) -> tuple[Floats, Floats]:
        """The paper's (10), (11) and (13), and their Jacobian.

        The second line of (11) takes the sensor's acceleration, where the paper prints its velocity.
        """
        now = self.flexibility
        to_sensor = (now.rotation @ imu.rotation).T
        arm, drift = now.rotation @ imu.position, now.rotation @ imu.velocity
        spin_x, arm_x, drift_x = pin.skew(now.spin), pin.skew(arm), pin.skew(drift)
        whirl = pin.skew(self._spin_rate) + spin_x @ spin_x
        force = whirl @ arm + 2.0 * spin_x @ drift + now.acceleration + _LIFT

        expected, jacobian = np.empty(6 + 3 * len(contacts)), np.zeros((6 + 3 * len(contacts), 18))
        expected[_GYRO] = imu.spin @ imu.rotation + to_sensor @ now.spin
        jacobian[_GYRO, _TURN] = to_sensor @ spin_x
        jacobian[_GYRO, _SPIN] = to_sensor
        expected[_ACCEL] = imu.acceleration @ imu.rotation + to_sensor @ force
        jacobian[_ACCEL, _TURN] = to_sensor @ (pin.skew(force) - whirl @ arm_x - 2.0 * spin_x @ drift_x)
        jacobian[_ACCEL, _SPIN] = -to_sensor @ (pin.skew(spin_x @ arm) + spin_x @ arm_x + 2.0 * drift_x)
        jacobian[_ACCEL, _ACCELERATION] = to_sensor
        jacobian[_ACCEL, _SPIN_RATE] = -to_sensor @ arm_x
        for index, (point, anchor) in enumerate(contacts):
            rows, reach = slice(6 + 3 * index, 9 + 3 * index), now.rotation @ point
            expected[rows] = now.position + reach - (point if anchor is None else anchor)
            jacobian[rows, _POSITION] = _EYE
            jacobian[rows, _TURN] = pin.skew(-reach)
        return expected, jacobian

    def _shift(self, change: Floats) -> None:
        now = self.flexibility
        self.flexibility = FrameMotion(
            now.position + change[_POSITION],
            pin.exp3(change[_TURN]) @ now.rotation,
            now.velocity + change[_VELOCITY],
            now.spin + change[_SPIN],
            now.acceleration + change[_ACCELERATION],
        )
        self._spin_rate = self._spin_rate + change[_SPIN_RATE]


@lru_cache(maxsize=16)
def _constant_acceleration(dt: float) -> tuple[Floats, Floats]:
    """The transition of pose, velocity and acceleration, and the covariance that unit white jerk adds."""
    transition = np.array([[1.0, dt, dt**2 / 2], [0.0, 1.0, dt], [0.0, 0.0, 1.0]])
    noise = np.array(
        [[dt**5 / 20, dt**4 / 8, dt**3 / 6], [dt**4 / 8, dt**3 / 3, dt**2 / 2], [dt**3 / 6, dt**2 / 2, dt]]
    )
    return np.kron(transition, np.eye(6)), np.kron(noise, np.eye(6))
