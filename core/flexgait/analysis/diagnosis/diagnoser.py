"""Runs every check over a log, ten seconds at a time."""

from collections.abc import Iterator, Sequence
from fnmatch import fnmatchcase

import numpy as np

from flexgait.analysis.diagnosis.consistency import check_motion
from flexgait.analysis.diagnosis.fault import Fault
from flexgait.analysis.diagnosis.loads import check_weight
from flexgait.analysis.diagnosis.motion import compare_motion
from flexgait.analysis.diagnosis.readings import (
    check_clipping,
    check_encoders,
    check_gravity,
    check_stuck,
    foot_sensors,
    imu_sensors,
)
from flexgait.analysis.diagnosis.timing import check_clock, check_gaps, check_repeats
from flexgait.analysis.diagnosis.vibration import check_vibration
from flexgait.estimation.sensors import log_columns
from flexgait.model.robot import Robot
from flexgait.table import Floats, Table

_WINDOW_S, _MOST_ROWS = 10.0, 100_000
_FEWEST_ROWS, _SHORTEST_S = 20, 2.0
_SOME_STEPS_S = 5.0  # over less, as at the end of a log, a rolling foot passes for bias or a wrong mount
_LONGEST_HOLE = 0.25  # s: the IMUs are held against the encoders only between longer holes
_FIRST, _EVERY = 6, 12  # that is costly, and its faults last: the first six windows, then one in twelve


class Diagnoser:
    """Finds sensor faults in a log that comes in chunks, with the same findings whatever their sizes.

    Args:
        robot: what the log was recorded on; None for one with IMU columns only.
        columns: the log's.

    Attributes:
        faults: all that were found so far. Each kind is told once for each place.
    """

    def __init__(self, robot: Robot | None, columns: Sequence[str]) -> None:
        self.faults: list[Fault] = []
        self._robot = robot if robot and set(log_columns(robot)) <= set(columns) else None
        gyros = [name[len("gyro.") : -len(".x")] for name in columns if fnmatchcase(name, "gyro.*.x")]
        imus = [imu.name for imu in self._robot.imus] if self._robot else gyros
        self._imus = [imu for imu in imus if all({*each.columns} <= {*columns} for each in imu_sensors(imu))]
        self._sensors = [each for imu in self._imus for each in imu_sensors(imu)]
        self._needed = ["time", *(name for each in self._sensors for name in each.columns)]
        if self._robot:
            self._sensors += foot_sensors(self._robot)
            self._needed = log_columns(self._robot)
        self._names = (*self._needed, *(name for name in columns if name.startswith(("tau.", "qref."))))
        self._waiting: list[Floats] = []
        self._rows, self._windows = 0, 0

    def add(self, chunk: Table) -> list[Fault]:
        """Take the next rows, and give the faults that are new."""
        known = len(self.faults)
        # A row for each column, as the checks read them.
        values = chunk.values.T[chunk.positions(self._names)]
        if not np.isfinite(values[0]).all():
            values = values[:, np.isfinite(values[0])]
        while values.size:
            start_s = (self._waiting[0] if self._waiting else values)[0, 0]
            outside = np.flatnonzero(
                (values[0] >= start_s + _WINDOW_S) | (values[0] < start_s - _LONGEST_HOLE)
            )
            count = min(outside[0] + 1 if len(outside) else values.shape[1], _MOST_ROWS - self._rows)
            self._waiting.append(values[:, :count])
            self._rows += count
            if (len(outside) and count > outside[0]) or self._rows == _MOST_ROWS:
                self._examine()
                values = values[:, count - 1 :]  # windows share a row, so that no step of the clock is missed
            else:
                break
        return self.faults[known:]

    def finish(self) -> list[Fault]:
        """Examine the last rows."""
        known = len(self.faults)
        if self._waiting:
            self._examine()
        return self.faults[known:]

    def _examine(self) -> None:
        window = Table(self._names, np.concatenate(self._waiting, axis=1).T)
        self._waiting, self._rows = [], 0
        for fault in self._checks(window):
            if all((fault.kind, fault.where) != (told.kind, told.where) for told in self.faults):
                self.faults.append(fault)
        self._windows += 1

    def _checks(self, window: Table) -> Iterator[Fault]:
        if len(window) < _FEWEST_ROWS:
            return
        yield from check_clock(window)
        if gaps := list(check_gaps(window, self._needed)):
            yield from gaps
            window = window.rows(window.complete(self._needed))
            if len(window) < _FEWEST_ROWS:
                return
        yield from check_repeats(window, self._imus)
        for sensor in self._sensors:
            yield from check_stuck(window, sensor)
            yield from check_clipping(window, sensor)
        for imu in self._imus:
            yield from check_gravity(window, imu)
        if self._robot:
            yield from check_encoders(window, self._robot)
            yield from self._robot_checks(_longest_stretch(window), self._robot)

    def _robot_checks(self, window: Table, robot: Robot) -> Iterator[Fault]:
        if len(window) < _FEWEST_ROWS or np.ptp(window["time"]) < _SHORTEST_S:
            return
        spoiled = [fault.where for fault in self.faults if fault.kind in ("stuck", "clipped", "units")]
        if not any(where.startswith("force.") for where in spoiled):
            yield from check_weight(window, robot)
        if any(where.startswith("q.") for where in spoiled):
            return
        is_due = self._windows < _FIRST or self._windows % _EVERY == 0
        if is_due and (np.ptp(window["time"]) >= _SOME_STEPS_S or not self._windows):
            suspect = {imu for imu in self._imus if any(f".{imu}." in f"{where}." for where in spoiled)}
            motion = compare_motion(Table(tuple(self._needed), window.values[:, : len(self._needed)]), robot)
            yield from check_motion(motion, robot, suspect)
        if all(fault.kind != "units" for fault in self.faults):
            yield from check_vibration(window, robot)


def _longest_stretch(window: Table) -> Table:
    steps = np.diff(window["time"])
    edges = [0, *(np.flatnonzero(np.abs(steps) > _LONGEST_HOLE) + 1), len(window)]
    longest = np.argmax(np.diff(edges))
    return window.rows(slice(edges[longest], edges[longest + 1]))


def diagnose(robot: Robot | None, log: Table) -> list[Fault]:
    """Every fault in a whole log."""
    diagnoser = Diagnoser(robot, log.names)
    return diagnoser.add(log) + diagnoser.finish()
