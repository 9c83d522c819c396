"""The check before the first step, on the means of the sensors while the robot stood to calibrate."""

import math
from collections.abc import Iterator

import numpy as np

from flexgait.compiled.vectors import GRAVITY
from flexgait.control.watch.layout import warp_weights
from flexgait.control.watch.state import Watch
from flexgait.estimation.calibration import Calibration, ImuCalibration, turn_of
from flexgait.estimation.opening import LARGEST_BIAS
from flexgait.estimation.sensors import Sensors
from flexgait.health.conditions import Condition
from flexgait.model.robot import Robot
from flexgait.table import Floats

_WORST_MOUNTING = math.radians(6)
_UPSIDE_DOWN = math.radians(120)
_GRAVITY_ERROR = 0.15  # of g
_LEAST_SWAY = 0.018  # rad/s rms
_WORST_RESPONSE = 0.35  # of the expected rate
_LEAST_LOAD = 0.02  # of what the feet bear
_LEAST_BORNE = 0.3  # of the weight: about what they bear on a seat


def unfit_sensors(
    robot: Robot, mean: Sensors, calibration: Calibration, watch: Watch
) -> dict[str, Condition]:
    """With a joint out of order the robot may stand askew, and its other sensors are not blamed for that."""
    if np.asarray(watch.verdicts)["failure"][-2 * len(robot.joints) :].any():
        return {}
    unfit = dict(_unfit_cells(robot, mean))
    for index, imu in enumerate(robot.imus):
        gyro, accel = mean.gyro.reshape(-1, 3)[index], mean.accel.reshape(-1, 3)[index]
        sums = (
            _seated(watch.sway_sums[index], imu.body) if watch.overview[0].seated else watch.sway_sums[index]
        )
        if condition := _at_rest(gyro, accel, calibration.imus[imu.name]) or _in_sway(sums):
            unfit[f"imu.{imu.name}"] = condition
    return unfit


def _at_rest(gyro: Floats, accel: Floats, calibration: ImuCalibration) -> Condition:
    turn = turn_of(calibration.alignment_wxyz)
    if abs(np.linalg.norm(accel) / GRAVITY - 1) > _GRAVITY_ERROR or np.linalg.norm(gyro) > LARGEST_BIAS:
        return Condition.BIASED
    if not turn < _UPSIDE_DOWN:
        return Condition.REVERSED
    return Condition.MISMOUNTED if turn > _WORST_MOUNTING else Condition.SOUND


def _seated(sums: Floats, body: int) -> Floats:
    """On a seat only the back sways, and not about the vertical. The rest is no test of a gyro."""
    kept = sums * (body == 0)
    kept[3, :] = kept[:, 3] = 0.0
    return kept


def _in_sway(sums: Floats) -> Condition:
    """About each axis on which it was turned enough, the gyro must have felt that turn."""
    if not sums[0, 0]:
        return Condition.SOUND
    means = sums[0] / sums[0, 0]
    covariance = sums[1:, 1:] / sums[0, 0] - np.outer(means[1:4], means[1:])
    variances, directions = np.linalg.eigh(covariance[:, :3])
    tried = variances > _LEAST_SWAY**2
    axes, rates = directions.T[tried], variances[tried] ** 0.5
    felt = axes @ covariance[:, 3:] / variances[tried, None]
    if (np.linalg.norm(felt - axes, axis=1) < _WORST_RESPONSE + _LEAST_SWAY / rates).all():
        return Condition.SOUND
    mirrored = np.linalg.det(felt @ axes.T) < 0 or np.trace(felt @ axes.T) < -0.5 * len(axes)
    return Condition.REVERSED if mirrored else Condition.MISMOUNTED


def _unfit_cells(robot: Robot, mean: Sensors) -> Iterator[tuple[str, Condition]]:
    """On flat feet a cell is dead if it feels nothing where the other three say that it must."""
    borne = np.clip(mean.force.sum(), _LEAST_BORNE * GRAVITY * robot.mass, GRAVITY * robot.mass)
    least, forces = _LEAST_LOAD * borne, iter(mean.force)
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
