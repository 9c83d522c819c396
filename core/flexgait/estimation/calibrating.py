"""Finding gyro bias and IMU alignment at the start of a log: at rest, or in motion by motion capture."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation

from flexgait.compiled.rotations import IDENTITY, between, unrotate
from flexgait.compiled.vectors import GRAVITY, ZERO, Vec
from flexgait.errors import LogError
from flexgait.estimation.calibration import Calibration, ImuCalibration, direction
from flexgait.estimation.estimator import Estimator
from flexgait.estimation.sensors import log_columns
from flexgait.model.parts import Imu
from flexgait.model.robot import Robot
from flexgait.table import Floats, Table

LONGEST_REST_S, _SHORTEST_REST = 10.0, 0.75  # s
_MOST_OPENING_ROWS = 200_000
_BLOCK = 0.125  # s: stillness is judged on means over this time
_LONGEST_HOLE = 0.5  # s
_JOINT_TRAVEL = 0.005  # rad
_GYRO_CHANGE, _LARGEST_BIAS = 0.02, 0.2  # rad/s
_GRAVITY_TOLERANCE = 0.2  # of g
_SHORTEST_MOTION = 4.0  # s
_LONGEST_GAP = 0.05  # s: over a longer gap in the capture, its mean rate is not the gyro's
_ROUNDS = 3


def estimate(robot: Robot, log: Table, align: bool = False, *, observer: str = "cascade") -> Table:
    """Calibrate on the start of a log, then run an observer over all of it."""
    return Estimator(robot, calibrate(robot, log, align), observer=observer).process(log)


def calibrate(robot: Robot, log: Table, align: bool = False) -> Calibration:
    """Average the IMUs for as long as the robot stands still from the log's start, up to 10 s.

    Args:
        robot: what the log was recorded on.
        log: the log, or its first 10 s.
        align: also turn each IMU so that at rest it agrees with motion capture (Vigne 2021, 3.59).
            That takes out mounting error and accelerometer bias together. If the robot moves from the
            start, the cascade's tilt stands in for the accelerometer's. Nothing else reads `mocap.*`.
    """
    rest = _initial_rest(robot, log)
    if len(rest) == 0:
        if align:
            return _align_in_motion(robot, _opening(robot, log))
        return Calibration({}, 0.0)
    weights = _hann_weights(rest["time"])
    imus = {}
    for imu in robot.imus:
        tilt = direction(weights @ rest.vector(f"accel.{imu.name}"))
        alignment = between(tilt, _captured_tilt(robot, imu, rest)) if align else IDENTITY
        bias = Vec(*(weights @ rest.vector(f"gyro.{imu.name}")).tolist())
        imus[imu.name] = ImuCalibration(bias, tilt, alignment)
    return Calibration(imus, float(np.ptp(rest["time"])))


def peek_start(chunks: Iterator[Table]) -> tuple[Table, Iterator[Table]]:
    """As much of a log in chunks as `calibrate` can use, and then the whole log again."""
    taken: list[Table] = []
    first_s = np.nan
    for chunk in chunks:
        taken.append(chunk)
        first_s = np.fmin(first_s, np.fmin.reduce(chunk["time"]))
        if (chunk["time"] > first_s + LONGEST_REST_S).any() or sum(map(len, taken)) > _MOST_OPENING_ROWS:
            break
    if not taken:
        raise LogError("The log has no samples.")
    return taken[0] if len(taken) == 1 else Table.concatenate(taken), chain(taken, chunks)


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


def _opening(robot: Robot, log: Table) -> Table:
    """The complete rows of the first 10 s, up to a hole or a step back in time."""
    log.positions(log_columns(robot), needed_by=f"the robot {robot.name!r}")
    known = log["time"][np.isfinite(log["time"])]
    late = np.flatnonzero(log["time"] > (known[0] if len(known) else 0.0) + LONGEST_REST_S)
    log = log.rows(slice(late[0] if len(late) else None))
    log = log.rows(log.complete(log_columns(robot)))
    steps = np.diff(log["time"])
    broken = np.flatnonzero((steps < 0) | (steps > _LONGEST_HOLE))
    return log.rows(slice(broken[0] + 1 if len(broken) else None))


def _initial_rest(robot: Robot, log: Table) -> Table:
    """The rows until a leg joint travels or a gyro changes, less a margin. No rows if that is too brief."""
    log = _opening(robot, log)
    if len(log) < 3:
        return log.rows(slice(0))

    time = log["time"] - log["time"][0]
    starts = np.unique(np.floor(time / _BLOCK), return_index=True)[1]
    sums = np.add.reduceat(log.values, starts)
    still = _still(robot, Table(log.names, sums / np.diff(starts, append=len(log))[:, None]))
    end = time[-1] if still.all() else time[starts[np.argmin(still)]] - 2 * _BLOCK
    rest = log.rows(time <= end)
    return rest if len(rest) >= 3 and np.ptp(rest["time"]) >= _SHORTEST_REST else log.rows(slice(0))


def _still(robot: Robot, means: Table) -> Floats:
    legs = [f"q.{robot.bodies[body].joint}" for foot in robot.feet for body in foot.leg]
    angles = means.select(legs).values
    still = np.abs(angles - angles[0]).max(axis=1) < _JOINT_TRAVEL
    for imu in robot.imus:
        gyro, accel = means.vector(f"gyro.{imu.name}"), means.vector(f"accel.{imu.name}")
        usual = np.median(gyro[: round(1.0 / _BLOCK)], axis=0)
        still &= np.linalg.norm(gyro - usual, axis=1) < _GYRO_CHANGE
        still &= np.linalg.norm(gyro, axis=1) < _LARGEST_BIAS
        still &= np.abs(np.linalg.norm(accel, axis=1) / GRAVITY - 1) < _GRAVITY_TOLERANCE
    return np.asarray(still)


def _captured_tilt(robot: Robot, imu: Imu, rest: Table) -> Vec:
    """The mean up-vector in the IMU's frame, by motion capture of its link."""
    seen, attitudes = captured_attitudes(robot, imu, rest)
    return direction(_hann_weights(rest["time"][seen]) @ attitudes.inv().apply([0, 0, 1]))


def _align_in_motion(robot: Robot, log: Table) -> Calibration:
    """Turn each IMU so that the smoothed cascade agrees with the capture on average (Vigne 2021, 3.59).

    Gyro bias is the mean of the gyro less the captured rate. Each round starts from the last one's result,
    since an IMU that is turned wrongly also spoils the velocities of those further along the cascade.
    """
    if len(log) < 3 or np.ptp(log["time"]) < _SHORTEST_MOTION:
        raise LogError(
            "Alignment needs the log to begin with a stand, "
            f"or else with {_SHORTEST_MOTION:g} s of unbroken motion."
        )
    captures = {imu.name: captured_attitudes(robot, imu, log) for imu in robot.imus}
    imus = {
        name: ImuCalibration(_gyro_bias(name, log.rows(seen), attitudes), ZERO)
        for name, (seen, attitudes) in captures.items()
    }
    for _ in range(_ROUNDS):
        result = Estimator(robot, Calibration(imus, 0.0), observer="smoothed").process(log)
        for name, (seen, attitudes) in captures.items():
            weights, turn = _hann_weights(log["time"][seen]), imus[name].alignment_wxyz
            estimated = direction(weights @ result.vector(f"tilt.{name}")[seen])
            captured = direction(weights @ attitudes.inv().apply([0, 0, 1]))
            imus[name] = replace(imus[name], alignment_wxyz=between(unrotate(turn, estimated), captured))
    return Calibration(imus, 0.0)


def _gyro_bias(imu: str, log: Table, attitudes: Rotation) -> Vec:
    time, gyro = log["time"], log.vector(f"gyro.{imu}")
    steps = np.diff(time)
    weights: Floats = _hann_weights(time)[1:] * (steps <= _LONGEST_GAP)
    if not weights @ steps > 0:
        raise LogError(f"Alignment in motion needs the link of the IMU {imu!r} captured at 20 Hz or more.")
    drift = 0.5 * (gyro[1:] + gyro[:-1]) * steps[:, None] - (attitudes[:-1].inv() * attitudes[1:]).as_rotvec()
    return Vec(*(weights @ drift / (weights @ steps)).tolist())


def _hann_weights(time: Floats) -> Floats:
    """Weights that sum to 1 and fade at both ends, so that sway leaves little in a mean."""
    weights = np.sin(np.pi * (time - time[0]) / np.ptp(time)) ** 2
    return np.asarray(weights / weights.sum())
