"""How the two extended Kalman filters are run over a log.

They step on means over 5 ms, which keeps them well ahead of real time in NumPy. Each row of the log gets
the latest estimate, carried on at its rate, so no row waits for a later one.
"""

from abc import abstractmethod
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from flexgait.compiled.records import Records, records
from flexgait.estimation.calibration import Calibration
from flexgait.estimation.kernel.tick import LONGEST_STEP
from flexgait.estimation.observers.base import Cascade, Observer
from flexgait.estimation.observers.batch import PartMotion
from flexgait.estimation.observers.filters import calibrated_imu
from flexgait.estimation.observers.kalman import Diverged
from flexgait.estimation.observers.loop import GIVEN_MOTIONS, Method, run_method
from flexgait.estimation.sensors import joint_columns
from flexgait.model.robot import Robot
from flexgait.table import Floats, Table

_PERIOD = 0.005  # s


class Sample(NamedTuple):
    """The means of one period. `gyro` and `accel` are calibrated, and have a row for each IMU."""

    time: float
    stance: int
    loads: Floats
    q: Floats
    gyro: Floats
    accel: Floats


class Motion(NamedTuple):
    """Each part's rotation matrix from the root frame to the world, and its spin in the world."""

    time: float
    rotations: Floats
    spins: Floats


class KalmanObserver(Observer):
    """Until a filter has an estimate, the robot is taken to be rigid."""

    def __init__(self, robot: Robot, calibration: Calibration) -> None:
        super().__init__(robot, calibration)
        self._feet = Cascade(robot, calibration)  # tells the stance foot and the loads
        parts = len(self.state.parts)
        self._unknown = Motion(np.nan, np.tile(np.eye(3), (parts, 1, 1)), np.zeros((parts, 3)))
        self._latest, self._last_time = self._unknown, np.nan
        self._unfinished = np.empty((0, 4 + len(robot.joints) + 6 * len(robot.imus)))

    @abstractmethod
    def restart(self) -> None:
        """Forget all: the log begins, or goes on after a hole."""

    @abstractmethod
    def advance(self, sample: Sample) -> Motion | None: ...

    def inspect(self, cascade: Table) -> None:
        """Look at the cascade's result for the same rows."""

    def process(self, log: Table) -> Table:
        cascade = self._feet.process(log)
        self.inspect(cascade)
        readings = self._readings(log, cascade)
        usable = np.isfinite(readings).all(axis=1) & np.isfinite(cascade["com.z"])
        rows = np.vstack([self._unfinished, readings[usable]])
        starts = np.flatnonzero(np.diff(np.floor(rows[:, 0] / _PERIOD + 1e-3), prepend=np.nan) != 0)
        motions = [self._latest]
        if len(starts) > 1:
            motions += map(self._step, np.add.reduceat(rows, starts)[:-1] / np.diff(starts)[:, None])
        motion_of_row, new_rows = np.zeros(len(log), np.intp), np.arange(len(self._unfinished), len(rows))
        motion_of_row[usable] = np.searchsorted(starts, new_rows, "right") - 1
        self._latest, self._unfinished = motions[-1], rows[starts[-1] :] if len(starts) else rows
        return self.run(run_method, log, Method(GIVEN_MOTIONS, _as_records(motions), motion_of_row))

    def _readings(self, log: Table, cascade: Table) -> Floats:
        feet = cascade.select(["time", "stance", *(f"load.{foot.name}" for foot in self.robot.feet)])
        imus = [calibrated_imu(log, imu.name, self.calibration) for imu in self.robot.imus]
        gyros, accels = zip(*imus, strict=True)
        return np.hstack([feet.values, log.select(joint_columns(self.robot, "q")).values, *gyros, *accels])

    def _step(self, means: Floats) -> Motion:
        time, stance, loads, sensors = means[0], round(means[1]), means[2:4], means[4:]
        q, imus = sensors[: len(self.robot.joints)], sensors[len(self.robot.joints) :]
        if not 0.0 < time - self._last_time <= LONGEST_STEP:
            self.restart()
        self._last_time = time
        gyro, accel = imus.reshape(2, -1, 3)
        try:
            return self.advance(Sample(time, stance, loads, q, gyro, accel)) or self._unknown
        except Diverged:
            self.restart()
            return self._unknown


def _as_records(motions: list[Motion]) -> Records[PartMotion]:
    times, rotations, spins = (np.array(each) for each in zip(*motions, strict=True))
    time, spin = np.repeat(times, spins.shape[1]), spins.reshape(-1, 3)
    quat_wxyz = Rotation.from_matrix(rotations.reshape(-1, 3, 3)).as_quat(scalar_first=True)
    return records(PartMotion, len(time), time=time, rotation=quat_wxyz, spin=spin)
