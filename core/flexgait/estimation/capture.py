"""IMU alignment by motion capture (Vigne 2021, 3.59). No other part of the estimation reads `mocap.*`."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation

from flexgait.compiled.rotations import between, unrotate
from flexgait.compiled.vectors import ZERO, Vec
from flexgait.errors import LogError
from flexgait.estimation.calibration import Calibration, ImuCalibration, direction
from flexgait.estimation.estimator import Estimator
from flexgait.estimation.opening import hann_weights, imu_columns
from flexgait.model.parts import Imu
from flexgait.model.robot import Robot
from flexgait.table import Floats, Table

_SHORTEST_MOTION = 4.0  # s
_LONGEST_GAP = 0.05  # s: over a longer gap in the capture, its mean rate is not the gyro's
_ROUNDS = 3


def captured_attitudes(robot: Robot, imu: Imu, log: Table) -> tuple[NDArray[np.bool_], Rotation]:
    """The rows in which motion capture sees the IMU's link, and there the rotation from IMU to world."""
    names = [f"mocap.{imu.link}.{letter}" for letter in ("qw", "qx", "qy", "qz")]
    quat_wxyz = log.values[:, log.positions(names, needed_by="alignment")]
    seen = np.isfinite(quat_wxyz).all(axis=1) & (np.linalg.norm(quat_wxyz, axis=1) > 0.5)
    if seen.sum() < 3:
        raise LogError(f"Alignment needs mocap.{imu.link}, which is empty at the log's start.")
    link, body_link, body_imu = (
        Rotation.from_quat(each, scalar_first=True)
        for each in (quat_wxyz[seen], robot.links[imu.link].quat_wxyz, imu.quat_wxyz)
    )
    return seen, link * body_link.inv() * body_imu


def captured_tilt(robot: Robot, imu: Imu, rest: Table) -> Vec:
    """The mean up-vector in the IMU's frame, by motion capture of its link."""
    seen, attitudes = captured_attitudes(robot, imu, rest)
    return direction(hann_weights(rest["time"][seen]) @ attitudes.inv().apply([0, 0, 1]))


def align_in_motion(robot: Robot, log: Table) -> Calibration:
    """Turn each IMU so that the smoothed cascade agrees with the capture on average (Vigne 2021, 3.59).

    Gyro bias is the mean of the gyro less the captured rate. Each round starts from the last one's result,
    since an IMU that is turned wrongly also spoils the velocities of those further along the cascade.
    """
    if len(log) < 3 or np.ptp(log["time"]) < _SHORTEST_MOTION:
        raise LogError(
            "Alignment needs the log to begin with a stand, "
            f"or else with {_SHORTEST_MOTION:g} s of unbroken motion."
        )
    imus, captures = dict.fromkeys((imu.name for imu in robot.imus), ImuCalibration(ZERO, ZERO)), {}
    for imu in robot.imus:
        is_read = log.complete(imu_columns(imu.name))
        if is_read.sum() >= 3 and np.ptp(log["time"][is_read]) >= _SHORTEST_MOTION:
            seen, attitudes = captured_attitudes(robot, imu, log)
            captures[imu.name] = seen, attitudes = seen & is_read, attitudes[is_read[seen]]
            bias = _gyro_bias(imu.name, log.rows(seen), attitudes)
            imus[imu.name] = ImuCalibration(bias, ZERO, aligned_by="capture")
    for _ in range(_ROUNDS):
        result = Estimator(robot, Calibration(imus, 0.0), observer="smoothed").process(log)
        for name, (seen, attitudes) in captures.items():
            tilts, turn = result.vector(f"tilt.{name}")[seen], imus[name].alignment_wxyz
            weights = hann_weights(log["time"][seen]) * np.isfinite(tilts[:, 0])
            if not weights.any():
                imus[name] = replace(imus[name], aligned_by="")
                continue
            estimated = direction(weights @ np.nan_to_num(tilts))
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
