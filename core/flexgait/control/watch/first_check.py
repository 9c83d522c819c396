"""The check before the first step, on the means of the sensors while the robot stood to calibrate."""

import math
from collections.abc import Iterator

import numpy as np

from flexgait.compiled.vectors import GRAVITY
from flexgait.control.watch.state import warp_weights
from flexgait.estimation.calibration import Calibration
from flexgait.estimation.sensors import Sensors
from flexgait.health.conditions import Condition
from flexgait.model.robot import Robot

_WORST_MOUNTING = math.radians(6)
_UPSIDE_DOWN = math.radians(120)
_GRAVITY_ERROR = 0.15  # of g
_LARGEST_BIAS = 0.2  # rad/s
_LEAST_LOAD = 0.02  # of the weight


def unfit_imus(robot: Robot, mean: Sensors, calibration: Calibration) -> Iterator[tuple[str, Condition]]:
    for imu, gyro, accel in zip(robot.imus, mean.gyro.reshape(-1, 3), mean.accel.reshape(-1, 3), strict=True):
        turn = 2 * math.acos(min(abs(calibration.imus[imu.name].alignment_wxyz.w), 1.0))
        if abs(np.linalg.norm(accel) / GRAVITY - 1) > _GRAVITY_ERROR or np.linalg.norm(gyro) > _LARGEST_BIAS:
            yield f"imu.{imu.name}", Condition.BIASED
        elif not turn < _UPSIDE_DOWN:
            yield f"imu.{imu.name}", Condition.REVERSED
        elif turn > _WORST_MOUNTING:
            yield f"imu.{imu.name}", Condition.MISMOUNTED


def unfit_cells(robot: Robot, mean: Sensors) -> Iterator[tuple[str, Condition]]:
    """On flat feet a cell is dead if it feels nothing where the other three say that it must."""
    least, forces = _LEAST_LOAD * GRAVITY * robot.mass, iter(mean.force)
    for foot in robot.feet:
        loads, weights = np.fromiter(forces, float, len(foot.sensors)), warp_weights(foot)
        for name, load, weight in zip(foot.sensors, loads, weights, strict=True):
            lacking = (
                -(weights @ loads) / weight if weight and (loads > least).sum() == len(loads) - 1 else 0.0
            )
            if load < -least:
                yield f"force.{name}", Condition.REVERSED
            elif load < least and lacking > 2 * least:
                yield f"force.{name}", Condition.ZERO
