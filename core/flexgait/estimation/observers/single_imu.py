"""The filter of Benallegue and Lamiraux (2014) on a walking robot, with the first IMU of its root's part.

The paper's robot stands, with its control frame on the floor. Here the control frame is the IMU's own: it
stays continuous from step to step, and the encoders need not be differentiated. Each loaded foot is a
contact, anchored where the estimate had it as it landed.
"""

from collections.abc import Mapping

import numpy as np
import pinocchio as pin

from flexgait.estimation.calibration import Calibration
from flexgait.estimation.observers.chain import Chain
from flexgait.estimation.observers.filters import unknown_bias
from flexgait.estimation.observers.flexibility_filter import Contact, FlexibilityFilter, FrameMotion
from flexgait.estimation.observers.kalman import Diverged
from flexgait.estimation.observers.periodic import KalmanObserver, Motion, Sample
from flexgait.model.robot import Robot
from flexgait.table import Floats

_LANDED, _LIFTED = 0.15, 0.05  # of the weight
_FASTEST = 30.0  # rad/s and m/s
_AT_ORIGIN = FrameMotion()


class SingleImu(KalmanObserver):
    def __init__(self, robot: Robot, calibration: Calibration) -> None:
        super().__init__(robot, calibration)
        self._chain = Chain(robot, base=0, flexible=False)
        self._imu = next(index for index, imu in enumerate(robot.imus) if robot.bodies[imu.body].part == 0)
        self._weight = float(self.state.estimate[0].weight)
        self.restart()

    def restart(self) -> None:
        self._filter: FlexibilityFilter | None = None
        self._anchors: dict[int, Floats] = {}
        self._time, self._mount = 0.0, np.eye(3)

    def tune(self, gains: Mapping[str, float]) -> None:
        super().tune(gains)
        if self._filter:
            self._filter.tune(gains)

    def advance(self, sample: Sample) -> Motion | None:
        chain = self._chain
        pin.framesForwardKinematics(chain.model, chain.data, chain.arrange(sample.q))
        imu = chain.data.oMf[chain.imus[self._imu]]
        soles = [imu.actInv(chain.data.oMf[sole]) for sole in chain.soles]
        dt, last_mount = sample.time - self._time, self._mount
        self._time, self._mount = sample.time, imu.rotation.copy()
        if self._filter is None:
            flat = soles[sample.stance].inverse()
            start = FrameMotion(flat.translation.copy(), flat.rotation.copy())
            self._filter = FlexibilityFilter(self.gains, start)
            return None

        contacts = self._contacts(sample, [sole.translation for sole in soles], self._filter.flexibility, dt)
        self._filter.step(dt, sample.gyro[self._imu], sample.accel[self._imu], _AT_ORIGIN, contacts)
        estimate, parts = self._filter.flexibility, len(self.state.parts)
        if max(np.abs(estimate.spin).max(), np.abs(estimate.velocity).max()) > _FASTEST:
            raise Diverged
        spin = estimate.spin - estimate.rotation @ pin.log3(last_mount.T @ self._mount) / dt
        rotation = estimate.rotation @ self._mount.T
        return Motion(sample.time, np.array([rotation] * parts), np.array([spin] * parts))

    def _contacts(self, sample: Sample, soles: list[Floats], last: FrameMotion, dt: float) -> list[Contact]:
        for foot, load in enumerate(sample.loads):
            if load < _LIFTED * self._weight:
                self._anchors.pop(foot, None)
            elif load > _LANDED * self._weight and foot not in self._anchors:
                rotation = pin.exp3(dt * last.spin) @ last.rotation
                self._anchors[foot] = last.position + dt * last.velocity + rotation @ soles[foot]
        return [Contact(soles[foot], anchor) for foot, anchor in self._anchors.items()]

    def notes(self) -> list[str]:
        notes = unknown_bias(self.calibration, "single-imu-ekf")
        if self.robot.flexibilities:
            notes.append(
                f"The single-imu-ekf observer reads the IMU {self.robot.imus[self._imu].name} and tilts "
                "the robot as one piece. It cannot tell the flexibilities apart, and gives each as zero."
            )
        return notes
