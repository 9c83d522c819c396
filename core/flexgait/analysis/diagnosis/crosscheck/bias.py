"""Gyros that turn while the robot does not."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from flexgait.analysis.diagnosis.crosscheck import seams as layout
from flexgait.analysis.diagnosis.crosscheck.evidence import Evidence
from flexgait.analysis.diagnosis.crosscheck.misfit import Misfit
from flexgait.analysis.diagnosis.fault import Fault
from flexgait.model.robot import Robot
from flexgait.table import Floats, axes

_LARGEST_BIAS = math.radians(2.5)  # on an axis
_PIVOTING = math.radians(6)  # about the vertical: feet that twist on the floor turn a sound gyro by half this
_LIGHT, _FROM_STEPS_S = 0.05, 1.0  # of the load, on a foot that may be lifted
_FEWEST_STILL, _SOME_STEPS_S = 5, 5.0  # ticks; over less time a rolling foot passes for bias


def _planted(time: Floats, shares: Floats) -> NDArray[np.bool_]:
    """The ticks at which both feet stay down, so that they show all of a lean, a rise or a sitting down."""
    steps = np.concatenate([[-np.inf], time[np.abs(shares - 0.5) > 0.5 - _LIGHT], [np.inf]])
    after = np.searchsorted(steps, time)
    return np.asarray(np.minimum(steps[after] - time, time - steps[after - 1]) > _FROM_STEPS_S)


def check_bias(evidence: Evidence, misfit: Misfit, robot: Robot, unusable: set[str]) -> Iterator[Fault]:
    """A bias that was there at the first stand is calibrated, and so spoils nothing."""
    seams, gauges = misfit.compare(evidence.values, evidence.still)
    time, still = evidence.time, evidence.still
    is_planted = _planted(time, seams[:, -1, layout.LOAD])
    for index, imu in enumerate(robot.imus):
        if f"imu.{imu.name}" in unusable:
            continue
        by_joints, by_floor, up = (
            gauges[:, index, start : start + 3]
            for start in (layout.BY_JOINTS, layout.BY_FLOOR, layout.UPWARD)
        )
        # The root may turn, as the feet show, but over many steps it keeps its tilt, even if the feet roll.
        turning = np.where(is_planted[:, None], by_floor, up * np.sum(up * by_floor, axis=1, keepdims=True))
        excess = evidence.values[0, evidence.positions(axes(f"gyro.{imu.name}"))].T - by_joints - turning
        standing = np.median(excess[still], axis=0) if still.sum() >= _FEWEST_STILL else np.zeros(3)
        bias = standing
        if np.ptp(time) > _SOME_STEPS_S:
            weights = np.sin(np.pi * (time - time[0]) / np.ptp(time)) ** 2 * np.gradient(time)
            walking, vertical = (np.average(each, axis=0, weights=weights) for each in (excess, up))
            vertical /= np.linalg.norm(vertical) + 1e-12
            if abs(pivoting := (walking - standing) @ vertical) < _PIVOTING:
                walking -= pivoting * vertical
            bias = max(standing, walking, key=lambda each: np.abs(each).max())
        if abs(bias[axis := int(np.argmax(np.abs(bias)))]) > _LARGEST_BIAS:
            where = f"gyro.{imu.name}"
            what = f"{where} has a bias of {math.degrees(bias[axis]):.1f} deg/s about {'xyz'[axis]}."
            remedy = (
                "Let it warm up, and begin each log with 3 s of standing still. If it persists, replace it."
            )
            is_calibrated = time[0] < 1 and still[0] and np.abs(bias - standing).max() < _LARGEST_BIAS / 2
            spoils = () if is_calibrated and np.linalg.norm(bias) < 0.2 else (f"imu.{imu.name}",)
            yield Fault("gyro_bias", where, float(evidence.fine_time[0]), what, remedy, spoils)
