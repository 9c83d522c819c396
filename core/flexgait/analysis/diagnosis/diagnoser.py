"""Runs every check over a log, ten seconds at a time."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase

import numpy as np

from flexgait.analysis.diagnosis.checks import TITLES, Check, Checklist
from flexgait.analysis.diagnosis.consistency import check_motion
from flexgait.analysis.diagnosis.fault import Fault, Kind
from flexgait.analysis.diagnosis.loads import check_weight, foot_loads
from flexgait.analysis.diagnosis.motion import compare_motion
from flexgait.analysis.diagnosis.readings import check_readings
from flexgait.analysis.diagnosis.timing import check_clock, check_gaps, check_repeats
from flexgait.analysis.diagnosis.vibration import check_vibration
from flexgait.errors import MissingColumns
from flexgait.estimation.sensors import has_joints, log_columns
from flexgait.model.robot import Robot
from flexgait.table import Floats, Table, axes

_WINDOW_S, _MOST_ROWS = 10.0, 100_000
_FEWEST_ROWS, _SHORTEST_S = 20, 2.0
_SOME_STEPS_S = 5.0  # over less, as at the end of a log, a rolling foot passes for bias or a wrong mount
_LONGEST_HOLE = 0.25  # s: the IMUs are held against the encoders only between longer holes
_FIRST, _EVERY = 6, 12  # that is costly, and its faults last: the first six windows, then one in twelve
_AGAINST_ENCODERS: tuple[Kind, ...] = ("gyro_bias", "mounting", "swap", "delay")
_AGAINST_ROBOT: tuple[Kind, ...] = (*_AGAINST_ENCODERS, "weight", "vibration")


class Diagnoser:
    """Finds sensor faults in a log that comes in chunks, with the same findings whatever their sizes.

    Args:
        robot: what the log was recorded on, if that is known.
        columns: the log's, `time` among them.

    Attributes:
        faults: all that were found so far. Each kind is told once for each place.

    Raises:
        MissingColumns: the log has no time, no IMU, or only some of the robot's joints and sensors.
    """

    def __init__(self, robot: Robot | None, columns: Sequence[str]) -> None:
        self.faults: list[Fault] = []
        self._checklist = Checklist()
        self._robot = robot if has_joints(columns) else None
        gyros = [name[len("gyro.") : -len(".x")] for name in columns if fnmatchcase(name, "gyro.*.x")]
        self._imus = [imu.name for imu in self._robot.imus] if self._robot else gyros or ["NAME"]
        if self._robot:
            self._needed = log_columns(self._robot)
        else:
            vectors = [f"{kind}.{imu}" for imu in self._imus for kind in ("gyro", "accel")]
            self._needed = ["time", *(name for vector in vectors for name in axes(vector))]
            lacking = "the log has no joint angles or foot forces" if robot else "no robot was given"
            why = f"It holds the sensors against the robot, and {lacking}."
            self._checklist.skipped(why, *_AGAINST_ROBOT)
        if missing := [name for name in self._needed if name not in columns]:
            raise MissingColumns(missing, "the diagnosis")
        self._names = (*self._needed, *(name for name in columns if name.startswith(("tau.", "qref."))))
        self._waiting: list[Floats] = []
        self._rows, self._windows, self._start_s = 0, 0, 0.0

    @property
    def checks(self) -> tuple[Check, ...]:
        """Each check, with whether it has run so far, and why not."""
        return self._checklist.all()

    def add(self, chunk: Table) -> list[Fault]:
        """Take the next rows, and give the faults that are new."""
        known = len(self.faults)
        # A row for each column, as the checks read them.
        values = chunk.values.T[chunk.positions(self._names)]
        if not np.isfinite(values[0]).all():
            values = values[:, np.isfinite(values[0])]
        while values.size:
            start_s = (self._waiting[0] if self._waiting else values)[0, 0]
            with np.errstate(over="ignore"):
                since_s = values[0] - start_s  # to a huge time, a window's length would add nothing
            outside = np.flatnonzero((since_s >= _WINDOW_S) | (since_s < -_LONGEST_HOLE))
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
        self._start_s = self._start_s if self._windows else float(window["time"][0])
        window.values[:, 0] -= self._start_s
        for fault in self._checks(window):
            if all((fault.kind, fault.where) != (told.kind, told.where) for told in self.faults):
                self.faults.append(replace(fault, time_s=self._start_s + fault.time_s))
        self._windows += 1

    def _checks(self, window: Table) -> Iterator[Fault]:
        if len(window) < _FEWEST_ROWS:
            return
        self._checklist.ran("dropout", "jitter")
        yield from check_clock(window)
        if gaps := list(check_gaps(window, self._needed)):
            yield from gaps
            window = window.rows(window.complete(self._needed))
            if len(window) < _FEWEST_ROWS:
                self._checklist.skipped("A sensor gives no numbers. Put that right first.", *TITLES)
                return
        self._checklist.ran("repeats")
        self._checklist.ran("stuck", "clipped", but="" if self._robot else "Of the IMUs only.")
        left_out = "Not of the gyros." if self._robot else "Of the accelerometers only."
        self._checklist.ran("units", but=left_out)
        yield from check_repeats(window, self._imus)
        yield from check_readings(window, self._imus, self._robot)
        if self._robot:
            yield from self._robot_checks(_longest_stretch(window), self._robot)

    def _robot_checks(self, window: Table, robot: Robot) -> Iterator[Fault]:
        if len(window) < _FEWEST_ROWS or np.ptp(window["time"]) < _SHORTEST_S:
            return
        spoiled = [fault.where for fault in self.faults if fault.kind in ("stuck", "clipped", "units")]
        if any(where.startswith("force.") for where in spoiled):
            self._checklist.skipped("A force sensor has another fault. Put that right first.", "weight")
        else:
            self._checklist.ran("weight")
            yield from check_weight(window, robot)
        if any(where.startswith("q.") for where in spoiled):
            why = "An encoder has another fault. Put that right first."
            self._checklist.skipped(why, *_AGAINST_ENCODERS, "vibration")
            return
        if self._is_motion_due(window, robot):
            suspect = {imu for imu in self._imus if any(f".{imu}." in f"{where}." for where in spoiled)}
            motion = compare_motion(Table(tuple(self._needed), window.values[:, : len(self._needed)]), robot)
            yield from check_motion(motion, robot, suspect, self._checklist)
        if all(fault.kind != "units" for fault in self.faults):
            yield from check_vibration(window, robot, self._checklist)
        else:
            self._checklist.skipped("A sensor is in the wrong unit. Put that right first.", "vibration")

    def _is_motion_due(self, window: Table, robot: Robot) -> bool:
        if self._windows and np.ptp(window["time"]) < _SOME_STEPS_S:
            return False
        if self._windows < _FIRST or self._windows % _EVERY == 0:
            return True
        if self._checklist.has_run("swap"):
            return False
        first, second = foot_loads(window, robot).T  # a first walk after a long stand must not be missed
        return bool((first > 10 * second).any() and (second > 10 * first).any())


def _longest_stretch(window: Table) -> Table:
    steps = np.diff(window["time"])
    edges = [0, *(np.flatnonzero(np.abs(steps) > _LONGEST_HOLE) + 1), len(window)]
    longest = np.argmax(np.diff(edges))
    return window.rows(slice(edges[longest], edges[longest + 1]))


def diagnose(robot: Robot | None, log: Table) -> list[Fault]:
    """Every fault in a whole log."""
    diagnoser = Diagnoser(robot, log.names)
    return diagnoser.add(log) + diagnoser.finish()
