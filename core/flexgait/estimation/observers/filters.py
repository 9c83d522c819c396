"""The observers that need nothing beyond the compiled loop, and VQF beside them."""

from collections.abc import Mapping

import numpy as np
from scipy.spatial.transform import Rotation

from flexgait.compiled.records import fill, records
from flexgait.estimation.calibration import Calibration
from flexgait.estimation.kernel.intake import ABSURD
from flexgait.estimation.observers.base import Observer
from flexgait.estimation.observers.loop import GIVEN_TILTS, RIGID, STATIC, TWO_STAGE, Method, run_method
from flexgait.estimation.observers.static import StaticGains
from flexgait.estimation.observers.two_stage import FirstStage, TwoStageGains
from flexgait.estimation.tilt import TiltEstimator
from flexgait.model.robot import Robot
from flexgait.table import Floats, Table, axes


def calibrated_imu(log: Table, imu: str, calibration: Calibration) -> tuple[Floats, Floats]:
    """An IMU's gyro and accelerometer readings, aligned and less the gyro's bias. NaN unless sound."""
    readings = np.stack([log.vector(f"gyro.{imu}"), log.vector(f"accel.{imu}")])
    unsound = np.abs(log[f"health.imu.{imu}"])[:, None] > 0 if f"health.imu.{imu}" in log else False
    gyro, accel = np.where((np.abs(readings) >= ABSURD) | unsound, np.nan, readings)
    if not calibration.imus:
        return gyro, accel
    alignment = Rotation.from_quat(calibration.imus[imu].alignment_wxyz, scalar_first=True).as_matrix()
    return (gyro - calibration.imus[imu].gyro_bias) @ alignment.T, accel @ alignment.T


class Rigid(Observer):
    """The encoders, on a flat stance foot (Vigne 2021, 3.2)."""

    def __init__(self, robot: Robot, calibration: Calibration) -> None:
        super().__init__(robot, Calibration({}, 0.0))

    def process(self, log: Table) -> Table:
        return self.run(run_method, log, Method(RIGID))


class Static(Observer):
    """See `static`."""

    def process(self, log: Table) -> Table:
        return self.run(run_method, log, Method(STATIC, static_gains=records(StaticGains, **self.gains)))


class TwoStage(Observer):
    """See `two_stage`."""

    def __init__(self, robot: Robot, calibration: Calibration) -> None:
        super().__init__(robot, calibration)
        stages = records(FirstStage, len(robot.imus))
        self._method = Method(TWO_STAGE, two_stage_gains=records(TwoStageGains), first_stages=stages)

    def tune(self, gains: Mapping[str, float]) -> None:
        fill(self._method.two_stage_gains[0], **gains)

    def process(self, log: Table) -> Table:
        return self.run(run_method, log, self._method)

    def notes(self) -> list[str]:
        return unknown_bias(self.calibration, "two-stage")


class Vqf(Observer):
    """VQF with its default parameters, on the calibrated readings."""

    def __init__(self, robot: Robot, calibration: Calibration) -> None:
        super().__init__(robot, calibration)
        self._filter = TiltEstimator([imu.name for imu in robot.imus])

    def process(self, log: Table) -> Table:
        self.bind(log)
        names, readings = ["time"], [log["time"][:, None]]
        for imu in self.robot.imus:
            names += axes(f"gyro.{imu.name}") + axes(f"accel.{imu.name}")
            readings += calibrated_imu(log, imu.name, self.calibration)
        tilts = self._filter.process(Table(tuple(names), np.hstack(readings)))
        return self.run(run_method, log, Method(GIVEN_TILTS, tilts=np.array(tilts.values[:, 1:], order="C")))


def unknown_bias(calibration: Calibration, observer: str) -> list[str]:
    """The note of an observer that cannot learn gyro bias."""
    if calibration.imus:
        return []
    return [
        f"The log does not begin at rest, and the {observer} observer does not learn gyro bias: "
        "the bias shows as a steady error in its tilts."
    ]
