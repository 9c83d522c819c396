"""Alignment with motion capture, for a log that begins in motion."""

from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from flexgait.compiled.rotations import between, unrotate
from flexgait.compiled.vectors import ZERO, Vec
from flexgait.errors import LogError
from flexgait.estimation.calibration import (
    Calibration,
    ImuCalibration,
    captured_attitudes,
    direction,
    hann_weights,
)
from flexgait.estimation.estimator import Estimator
from flexgait.model.robot import Robot
from flexgait.table import Floats, Table

_SHORTEST = 4.0  # s
_LONGEST_GAP = 0.05  # s: over a longer gap in the capture, its mean rate is not the gyro's
_ROUNDS = 3


def align_in_motion(robot: Robot, log: Table) -> Calibration:
    """Turn each IMU so that the smoothed cascade agrees with the capture on average (Vigne 2021, 3.59).

    Gyro bias is the mean of the gyro less the captured rate. Each round starts from the last one's result,
    since an IMU that is turned wrongly also spoils the velocities of those further along the cascade.
    """
    if len(log) < 3 or np.ptp(log["time"]) < _SHORTEST:
        raise LogError(
            f"Alignment needs the log to begin with a stand, or else with {_SHORTEST:g} s of unbroken motion."
        )
    captures = {imu.name: captured_attitudes(robot, imu, log) for imu in robot.imus}
    imus = {
        name: ImuCalibration(_gyro_bias(name, log.rows(seen), attitudes), ZERO)
        for name, (seen, attitudes) in captures.items()
    }
    for _ in range(_ROUNDS):
        result = Estimator(robot, Calibration(imus, 0.0), observer="smoothed").process(log)
        for name, (seen, attitudes) in captures.items():
            weights, turn = hann_weights(log["time"][seen]), imus[name].alignment_wxyz
            estimated = direction(weights @ result.vector(f"tilt.{name}")[seen])
            captured = direction(weights @ attitudes.inv().apply([0, 0, 1]))
            imus[name] = replace(imus[name], alignment_wxyz=between(unrotate(turn, estimated), captured))
    return Calibration(imus, 0.0)


def _gyro_bias(imu: str, log: Table, attitudes: Rotation) -> Vec:
    time, gyro = log["time"], log.vector(f"gyro.{imu}")
    steps = np.diff(time)
    weights: Floats = hann_weights(time)[1:] * (steps <= _LONGEST_GAP)
    if not weights @ steps > 0:
        raise LogError(f"Alignment in motion needs the link of the IMU {imu!r} captured at 20 Hz or more.")
    drift = 0.5 * (gyro[1:] + gyro[:-1]) * steps[:, None] - (attitudes[:-1].inv() * attitudes[1:]).as_rotvec()
    return Vec(*(weights @ drift / (weights @ steps)).tolist())
