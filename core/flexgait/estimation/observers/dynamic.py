"""The DynamicObserver of Vigne (2021, 3.4): an extended Kalman filter on the springs' dynamics.

With the stance foot flat and the other in the air, the deformations d obey (3.53)

    M(q, d) d'' + b(q, q', q'', d, d') = -K d - D d' + noise,

and they give every IMU's readings (3.56). A swing foot rings far faster than the filter steps, so Newmark's
implicit rule integrates this, and d'' is part of the state. That also lets the accelerometers show a push.
"""

from collections import deque

import numpy as np
import pinocchio as pin

from flexgait.compiled.vectors import GRAVITY
from flexgait.errors import ProfileError
from flexgait.estimation.calibration import Calibration
from flexgait.estimation.observers.chain import Chain
from flexgait.estimation.observers.filters import unknown_bias
from flexgait.estimation.observers.kalman import Diverged, correct
from flexgait.estimation.observers.periodic import KalmanObserver, Motion, Sample
from flexgait.estimation.observers.support import SupportWatch
from flexgait.model.robot import Robot
from flexgait.table import Floats, Table

_GAMMA, _BETA = 0.6, 0.3025  # Newmark's: stable at any step, and damps only what is too fast to follow
_FIRST_DOUBT = np.array([0.03, 0.3, 10.0])  # of d, d' and d'', as standard deviations
_LARGEST_DEFORMATION = 1.0  # rad


class Dynamic(KalmanObserver):
    def __init__(self, robot: Robot, calibration: Calibration) -> None:
        super().__init__(robot, calibration)
        self._stiffness, self._damping = _springs(robot)
        self._chains = [Chain(robot, foot.body, flexible=True) for foot in robot.feet]
        parts = [robot.bodies[imu.body].part for imu in robot.imus]
        self._leading_imus = [parts.index(part) for part in range(len(self.state.parts))]
        self._support = SupportWatch(robot)
        self.state.estimate[0].calibrated = False  # the world turns with the stance foot, not with the gyros
        self.restart()

    def restart(self) -> None:
        self._samples: deque[Sample] = deque(maxlen=3)
        self._bend = np.zeros((3, len(self._stiffness)))  # d, d' and d''
        self._covariance = np.diag(np.repeat(_FIRST_DOUBT**2, len(self._stiffness)))

    def inspect(self, cascade: Table) -> None:
        self._support.add(cascade)

    def notes(self) -> list[str]:
        return self._support.notes() + unknown_bias(self.calibration, "dynamic")

    def advance(self, sample: Sample) -> Motion | None:
        """Step to the sample before this one, where central differences give q' and q''."""
        self._samples.append(sample)
        if len(self._samples) < 3:
            return None
        before, now, after = self._samples
        dt, next_dt = now.time - before.time, after.time - now.time
        arriving, leaving = (now.q - before.q) / dt, (after.q - now.q) / next_dt
        speeds = (next_dt * arriving + dt * leaving) / (dt + next_dt)
        joints = np.array([now.q, speeds, 2.0 * (leaving - arriving) / (dt + next_dt)])

        chain = self._chains[now.stance]
        self._predict(chain, joints, dt)
        expected, jacobian = measure(chain, joints, self._bend)
        noises = np.repeat([self.gains["gyro_noise"], self.gains["accel_noise"]], now.gyro.size)
        innovation = np.concatenate([now.gyro.ravel(), now.accel.ravel()]) - expected
        change, self._covariance = correct(self._covariance, jacobian, noises**2 / dt, innovation)
        self._bend += change.reshape(3, -1)
        if not np.abs(self._bend[0]).max() < _LARGEST_DEFORMATION:
            raise Diverged
        return self._motion(chain, joints, now.time)

    def _predict(self, chain: Chain, joints: Floats, dt: float) -> None:
        """Coast with d'' = 0 at the step's end, then solve for the d'' that balances the torques there."""
        coast = np.array([[1, dt, (0.5 - _BETA) * dt * dt], [0, 1, (1 - _GAMMA) * dt], [0, 0, 0]])
        spread = np.array([_BETA * dt * dt, _GAMMA * dt, 1.0])  # what d'' adds to d, d' and d''
        bend, hinges = coast @ self._bend, chain.hinges
        motion = [chain.arrange(*each) for each in zip(joints, bend, strict=True)]
        by_angle, by_rate, inertia = pin.computeRNEADerivatives(chain.model, chain.data, *motion)
        torque = chain.data.tau[hinges] + self._stiffness * bend[0] + self._damping * bend[1]
        inertia = np.triu(inertia) + np.triu(inertia, 1).T
        slopes = np.array([by_angle, by_rate, inertia])[:, hinges][:, :, hinges]
        slopes[0] += np.diag(self._stiffness)
        slopes[1] += np.diag(self._damping)

        flat_slopes = slopes.reshape(3, -1)
        yielding = np.linalg.inv((spread @ flat_slopes).reshape(slopes[0].shape))
        response = (spread[:, None, None] * yielding).reshape(-1, len(hinges))  # of the state, to a torque
        self._bend = bend - (response @ torque).reshape(3, -1)
        coasting = (coast[:, None, :, None] * np.eye(len(hinges))[:, None, :]).reshape(self._covariance.shape)
        transition = coasting - response @ (np.hstack(list(slopes)) @ coasting)
        noise = self.gains["torque_noise"] ** 2 / dt * (response @ response.T)
        self._covariance = transition @ self._covariance @ transition.T + noise

    def _motion(self, chain: Chain, joints: Floats, time: float) -> Motion:
        """Each part is turned by what the deformations add to the rigid robot's attitude (3.3)."""
        frames = [*(chain.imus[index] for index in self._leading_imus), chain.root]
        bent, bent_spins = _attitudes(chain, frames, joints, self._bend)
        rigid, rigid_spins = _attitudes(chain, frames, joints, np.zeros_like(self._bend))
        added = bent[:-1] @ rigid[:-1].transpose(0, 2, 1)
        spins = bent_spins[:-1] - (added @ (rigid_spins[:-1] - rigid_spins[-1])[:, :, None])[:, :, 0]
        return Motion(time, added @ rigid[-1], spins)


def measure(chain: Chain, joints: Floats, bend: Floats) -> tuple[Floats, Floats]:
    """The readings of all gyros, then of all accelerometers, and their Jacobian in (d, d', d'').

    `joints` and `bend` hold angles, rates and accelerations. The Jacobian leaves out what the robot's
    motion adds to the terms that it has at rest.
    """
    model, data = chain.model, chain.data
    pin.forwardKinematics(model, data, *(chain.arrange(*each) for each in zip(joints, bend, strict=True)))
    pin.computeJointJacobians(model, data)
    expected, jacobian = np.empty((2, len(chain.imus), 3)), np.zeros((2, len(chain.imus), 3, *bend.shape))
    (gyros, accels), (gyro_slopes, accel_slopes) = expected, jacobian
    for index, frame in enumerate(chain.imus):
        slopes = pin.getFrameJacobian(model, data, frame, pin.LOCAL)[:, chain.hinges]
        linear, angular = slopes[:3], slopes[3:]
        lift = GRAVITY * data.oMf[frame].rotation[2]
        gyros[index] = pin.getFrameVelocity(model, data, frame).angular
        accels[index] = pin.getFrameClassicalAcceleration(model, data, frame).linear + lift
        gyro_slopes[index, :, 1] = angular
        accel_slopes[index, :, 0], accel_slopes[index, :, 2] = pin.skew(lift) @ angular, linear
    return expected.ravel(), jacobian.reshape(expected.size, -1)


def _attitudes(chain: Chain, frames: list[int], joints: Floats, bend: Floats) -> tuple[Floats, Floats]:
    """Rotations to the world, and spins in the world."""
    model, data = chain.model, chain.data
    pin.forwardKinematics(model, data, chain.arrange(joints[0], bend[0]), chain.arrange(joints[1], bend[1]))
    rotations = [pin.updateFramePlacement(model, data, frame).rotation for frame in frames]
    spins = [pin.getFrameVelocity(model, data, frame, pin.WORLD).angular for frame in frames]
    return np.array(rotations), np.array(spins)


def _springs(robot: Robot) -> tuple[Floats, Floats]:
    """Stiffness and damping by hinge. A flexibility with no damping in the profile has none."""
    if not robot.flexibilities:
        raise ProfileError(
            "The dynamic observer models springs, and the robot profile has no [[flexibility]]."
        )
    if lacking := [each.name for each in robot.flexibilities if each.stiffness is None]:
        raise ProfileError(
            f"The dynamic observer needs a stiffness, which the robot profile lacks for {', '.join(lacking)}."
        )
    damping = [np.zeros(3) if each.damping is None else each.damping for each in robot.flexibilities]
    return np.ravel(np.array([each.stiffness for each in robot.flexibilities])), np.ravel(damping)
