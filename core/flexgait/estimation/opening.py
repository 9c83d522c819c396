"""What a calibration may take in of a log: its first seconds, without the readings that are not sound."""

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from flexgait.compiled.vectors import GRAVITY
from flexgait.errors import LogError
from flexgait.estimation.kernel.intake import ABSURD
from flexgait.estimation.sensors import force_columns, joint_columns, log_columns
from flexgait.model.robot import Robot
from flexgait.table import Floats, Table, axes

OPENING_S, _SHORTEST_REST = 10.0, 0.75  # s
_MOST_OPENING_ROWS = 200_000
_BLOCK = 0.125  # s: stillness is judged on medians over this time
_LONGEST_HOLE = 0.5  # s
_JOINT_TRAVEL = 0.005  # rad
_GYRO_CHANGE, LARGEST_BIAS = 0.02, 0.2  # rad/s
_GRAVITY_TOLERANCE = 0.2  # of g
_WILD = 10.0  # median absolute deviations from the median: further out, and past the next, lies a spike
_LEAST_SPIKE = {"q": 0.01, "gyro": 0.05, "accel": 0.5, "force": 20.0}


class Rest(NamedTuple):
    """The rows in which the robot stands still, and each sensor's mean over them: NaN if it has none."""

    rows: Table
    mean: Table

    @property
    def duration_s(self) -> float:
        return float(np.ptp(self.rows["time"]))


def peek_start(chunks: Iterator[Table]) -> tuple[Table, Iterator[Table]]:
    """As much of a log in chunks as `calibrate` can use, and then the whole log again."""
    taken: list[Table] = []
    first_s = np.nan
    for chunk in chunks:
        taken.append(chunk)
        first_s = np.fmin(first_s, np.fmin.reduce(chunk["time"]))
        if (chunk["time"] > first_s + OPENING_S).any() or sum(map(len, taken)) > _MOST_OPENING_ROWS:
            break
    if not taken:
        raise LogError("The log has no samples.")
    return taken[0] if len(taken) == 1 else Table.concatenate(taken), chain(taken, chunks)


def imu_columns(imu: str) -> list[str]:
    return axes(f"gyro.{imu}") + axes(f"accel.{imu}")


def opening_of(robot: Robot, log: Table) -> Table:
    """The first 10 s, up to a hole or a step back in time. A sensor is NaN wherever it is not sound."""
    log.positions(log_columns(robot), needed_by=f"the robot {robot.name!r}")
    known = log["time"][np.isfinite(log["time"])]
    late = np.flatnonzero(log["time"] > (known[0] if len(known) else 0.0) + OPENING_S)
    log = log.rows(slice(late[0] if len(late) else None))
    log = log.rows(np.isfinite(log["time"]))  # which makes a copy
    sensors = {name: [name] for name in (*joint_columns(robot, "q"), *force_columns(robot))}
    sensors |= {f"imu.{imu.name}": imu_columns(imu.name) for imu in robot.imus}
    is_used = np.zeros(len(log), bool)
    for sensor, names in sensors.items():
        sound = (np.abs(log.values[:, log.positions(names)]) < ABSURD).all(axis=1)
        if f"health.{sensor}" in log:
            sound &= np.nan_to_num(log[f"health.{sensor}"]) == 0
        log.values[np.flatnonzero(~sound)[:, None], log.positions(names)] = np.nan
        is_used |= sound
    log = log if is_used.all() else log.rows(is_used)
    steps = np.diff(log["time"])
    broken = np.flatnonzero((steps < 0) | (steps > _LONGEST_HOLE))
    return log.rows(slice(broken[0] + 1 if len(broken) else None))


def initial_rest(robot: Robot, opening: Table) -> Rest | None:
    """Until a leg joint travels or a gyro changes, less a margin. None if that is too brief.

    An IMU that is frozen, or reads what none at rest can, has no say and no mean.
    """
    if len(opening) < 3:
        return None
    sensors, time = opening.select(log_columns(robot)), opening["time"] - opening["time"][0]
    _drop_frozen(robot, sensors)
    starts = np.unique(np.floor(time / _BLOCK), return_index=True)[1]
    blocks = Table(sensors.names, np.array([_medians(each) for each in np.split(sensors.values, starts[1:])]))
    first_second = Table(sensors.names, _medians(blocks.values[: round(1.0 / _BLOCK)])[None])
    resting = [imu.name for imu in robot.imus if _could_rest(first_second, imu.name)[0]]
    legs = blocks.select([f"q.{robot.bodies[body].joint}" for foot in robot.feet for body in foot.leg]).values
    first_angles = legs[np.isfinite(legs).argmax(axis=0), np.arange(legs.shape[1])]
    moving = (np.abs(legs - first_angles) >= _JOINT_TRAVEL).any(axis=1)
    for imu in resting:
        change = np.linalg.norm(blocks.vector(f"gyro.{imu}") - first_second.vector(f"gyro.{imu}"), axis=1)
        moving |= np.isfinite(change) & ((change >= _GYRO_CHANGE) | ~_could_rest(blocks, imu))
    still = time <= (time[starts[moving.argmax()]] - 2 * _BLOCK if moving.any() else time[-1])
    if not resting or still.sum() < 3 or time[still][-1] < _SHORTEST_REST:
        return None
    mean = _means(sensors.rows(still))
    for each in robot.imus:
        if each.name not in resting or not mean.complete(imu_columns(each.name))[0]:
            mean.values[:, mean.positions(imu_columns(each.name))] = np.nan
    return Rest(opening.rows(still), mean)


def hann_weights(time: Floats) -> Floats:
    """Weights that sum to 1 and fade at both ends, so that sway leaves little in a mean."""
    weights = np.sin(np.pi * (time - time[0]) / np.ptp(time)) ** 2
    return np.asarray(weights / weights.sum())


def _could_rest(readings: Table, imu: str) -> NDArray[np.bool_]:
    gyro, accel = (np.linalg.norm(readings.vector(f"{kind}.{imu}"), axis=1) for kind in ("gyro", "accel"))
    return np.asarray((gyro < LARGEST_BIAS) & (np.abs(accel / GRAVITY - 1) < _GRAVITY_TOLERANCE))


def _drop_frozen(robot: Robot, sensors: Table) -> None:
    """Blank what an IMU, or one of a foot's force sensors, merely repeats while the others change."""
    groups = [[imu_columns(imu.name) for imu in robot.imus]]
    groups += [[[f"force.{cell}"] for cell in foot.sensors] for foot in robot.feet]
    for group in groups:
        places = [sensors.positions(names) for names in group]
        changes = [(np.abs(np.diff(sensors.values[:, each], axis=0)) > 0).any(axis=1) for each in places]
        others_change = np.any(changes, axis=0)
        for each, changed in zip(places, changes, strict=True):
            sensors.values[1 + np.flatnonzero(others_change & ~changed)[:, None], each] = np.nan


def _medians(values: Floats) -> Floats:
    """Of each column's numbers; NaN if it has none."""
    middle = np.isfinite(values).sum(axis=0) // 2
    return np.asarray(np.sort(values, axis=0)[middle, np.arange(values.shape[1])])


def _means(rest: Table) -> Table:
    """Without spikes. A column that has numbers for too short a time has no mean."""
    time, offsets = rest["time"], np.abs(rest.values - _medians(rest.values))
    least = [_LEAST_SPIKE.get(name.partition(".")[0], np.inf) for name in rest.names]
    tame = offsets <= np.maximum(_WILD * _medians(offsets), least)
    means = [
        hann_weights(time[kept]) @ column[kept] if _lasts(time[kept]) else np.nan
        for column, kept in zip(rest.values.T, tame.T, strict=True)
    ]
    return Table(rest.names, np.array([means]))


def _lasts(time: Floats) -> bool:
    return len(np.unique(np.floor(time / _BLOCK))) * _BLOCK >= _SHORTEST_REST / 2
