"""Runs every check over a log, ten seconds at a time."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase

import numpy as np

from flexgait.analysis.diagnosis.checks import TITLES, Check, Checklist
from flexgait.analysis.diagnosis.crosscheck.examiner import STANDING_KINDS, WALKING_KINDS, Examiner
from flexgait.analysis.diagnosis.fault import Fault, Kind
from flexgait.analysis.diagnosis.gravity import check_gravity
from flexgait.analysis.diagnosis.jumps import check_jumps
from flexgait.analysis.diagnosis.loads import check_weight, on_its_feet
from flexgait.analysis.diagnosis.mending.mender import Mender, known_delays
from flexgait.analysis.diagnosis.readings import check_readings
from flexgait.analysis.diagnosis.timing import check_clock, check_gaps, check_repeats
from flexgait.analysis.diagnosis.vibration import check_vibration
from flexgait.analysis.diagnosis.windows import Window, Windows
from flexgait.errors import MissingColumns
from flexgait.estimation.sensors import has_joints, log_columns
from flexgait.model.robot import Robot
from flexgait.table import Table, axes

_WINDOW_S = 10.0
_FEWEST_ROWS, _SHORTEST_S = 20, 2.0
_LONGEST_HOLE = 0.25  # s
_LONGEST_JOLT_S = 3.0  # a log's last window, if it is shorter, may hold nothing but a fall
_UNNOTICED_S = 2.5  # a fault may have lasted this long before it showed
_OF_JOINTS_AND_FEET: tuple[Kind, ...] = ("encoder_jump", "wrap", "speed", "force_zero", "weight", "vibration")


class Diagnoser:
    """Finds sensor faults in a log that comes in chunks, with the same findings whatever their sizes.

    Args:
        robot: what the log was recorded on, if that is known.
        columns: the log's, `time` among them.
        mender: the one that the rows have come through, whose notes are then told at the end. Without
            one, what it would mend is a fault like any other.

    Attributes:
        faults: all that were found so far. Each kind is told once for each place.

    Raises:
        MissingColumns: the log has no time, no IMU, or only some of the robot's joints and sensors.
    """

    def __init__(self, robot: Robot | None, columns: Sequence[str], mender: Mender | None = None) -> None:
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
            self._checklist.skipped(why, *STANDING_KINDS, *WALKING_KINDS, *_OF_JOINTS_AND_FEET)
        if missing := [name for name in self._needed if name not in columns]:
            raise MissingColumns(missing, "the diagnosis")
        self._names = (
            *self._needed,
            *(name for name in columns if name.startswith(("dq.", "tau.", "qref."))),
        )
        self._mender, self._is_mended = mender or Mender(self._robot), mender is not None
        delays = [] if mender else known_delays(self._robot)
        self._examiner = self._robot and Examiner(self._robot, self._checklist, delays)
        self._windows, self._start_s = Windows(_WINDOW_S), math.nan
        self._deferred: list[Fault] = []

    @property
    def checks(self) -> tuple[Check, ...]:
        """Each check, with whether it has run so far, and why not."""
        return self._checklist.all()

    def add(self, chunk: Table) -> list[Fault]:
        """Take the next rows, and give the faults that are new."""
        known = len(self.faults)
        rows = Table(self._names, chunk.values.T[chunk.positions(self._names)].T)
        is_timed = np.isfinite(rows["time"])
        for window in self._windows.add(rows if is_timed.all() else rows.rows(is_timed)):
            self._examine(window)
        return self.faults[known:]

    def finish(self) -> list[Fault]:
        """Examine the last rows."""
        known = len(self.faults)
        for window in self._windows.finish():
            self._examine(window)
        if self._examiner and self._examiner.is_waiting:
            self._tell(self._examiner.judge(self._spoilt()))
        self._tell_deferred()
        if self._is_mended and self._checklist.has_run("dropout"):
            self._checklist.include(self._mender.checklist)
        if self._is_mended:
            self.faults += [note for note in self._mender.notes() if note not in self.faults]
        return self.faults[known:]

    def _spoilt(self) -> set[str]:
        """What the mender can put right is right in the windows, whether or not the user gets it so."""
        faults = (fault for fault in self.faults if (fault.kind, fault.where) not in self._mender.faults)
        return {sensor for fault in faults for sensor in fault.spoils}

    def _tell(self, faults: Iterable[Fault], start_s: float | None = None) -> None:
        for fault in faults:
            if all((fault.kind, fault.where) != (told.kind, told.where) for told in self.faults):
                time_s = fault.time_s + (self._start_s if start_s is None else start_s)
                spoils_s = (time_s - _UNNOTICED_S, None) if _has_onset(fault) else None
                self.faults.append(replace(fault, time_s=time_s, spoils_s=spoils_s))

    def _tell_deferred(self) -> None:
        """They wait for the sensors to be held against each other.

        A wrong scale passes for a vibration, and a wrong angle hides that the robot sits.
        """
        is_scaled = any(fault.kind in ("units", "scale", "clock") for fault in self.faults)
        is_posed = not any(sensor.startswith("q.") for sensor in self._spoilt())
        for fault in self._deferred:
            if fault.kind == "weight" and not is_posed:
                self._checklist.withdraw("An encoder has another fault. Put that right first.", "weight")
            elif fault.kind == "weight" or not is_scaled:
                self._tell([fault])
        self._deferred = []

    def _examine(self, window: Window) -> None:
        rows = window.gathered(self._names)
        if not self._is_mended:
            self._mender.mend(rows, window.own)
            self._tell(self._mender.faults.values(), 0.0)
        self._start_s = float(rows["time"][0]) if math.isnan(self._start_s) else self._start_s
        rows["time"][:] -= self._start_s
        with np.errstate(invalid="ignore", over="ignore"):
            self._tell(self._checks(rows))
            if self._examiner and self._examiner.is_due:
                self._tell(self._examiner.judge(self._spoilt()))
        if not (self._examiner and self._examiner.is_waiting):
            self._tell_deferred()

    def _checks(self, window: Table) -> Iterator[Fault]:
        if len(window) < _FEWEST_ROWS:
            return
        self._checklist.ran("dropout", "jitter")
        if not self._is_mended:
            self._checklist.include(self._mender.checklist)
        yield from check_clock(window)
        if gaps := list(check_gaps(window, self._needed)):
            yield from gaps
            window = window.rows(window.complete(self._needed))
            if len(window) < _FEWEST_ROWS:
                self._checklist.skipped("A sensor gives no numbers. Put that right first.", *TITLES)
                return
        self._checklist.ran("repeats", "no_gravity")
        self._checklist.ran("stuck", "clipped", but="" if self._robot else "Only the IMUs were checked.")
        partly = (
            "The gyros were not checked, which takes a walk."
            if self._robot
            else "Only the accelerometers were checked."
        )
        self._checklist.ran("units", "scale", but=partly)
        yield from check_repeats(window, self._imus)
        yield from check_readings(window, self._imus, self._robot)
        spoilt = self._spoilt()
        if window["time"][0] < _WINDOW_S / 2 or np.ptp(window["time"]) > _LONGEST_JOLT_S:
            imus = [imu for imu in self._imus if f"imu.{imu}" not in spoilt]
            yield from check_gravity(window, imus, len(self._imus))
        if self._robot and self._examiner:
            self._checklist.ran("encoder_jump")
            yield from (
                each for each in check_jumps(window, self._robot, self._start_s) if each.where not in spoilt
            )
            self._examiner.take(window)
            yield from self._robot_checks(_longest_stretch(window), self._robot, spoilt)

    def _robot_checks(self, window: Table, robot: Robot, spoilt: set[str]) -> Iterator[Fault]:
        if len(window) < _FEWEST_ROWS or np.ptp(window["time"]) < _SHORTEST_S:
            return
        if any(sensor.startswith("force.") for sensor in spoilt):
            self._checklist.skipped("A force sensor has another fault. Put that right first.", "weight")
        elif len(afoot := on_its_feet(window, robot)) < len(window) * _SHORTEST_S / np.ptp(window["time"]):
            self._checklist.skipped("A seat bears some of the weight throughout.", "weight")
        else:
            self._checklist.ran("weight")
            for fault in check_weight(afoot, robot):
                if fault.spoils:
                    yield fault
                else:
                    self._deferred.append(fault)
        if any(sensor.startswith("q.") for sensor in spoilt):
            self._checklist.skipped("An encoder has another fault. Put that right first.", "vibration")
        else:
            self._deferred += check_vibration(window, robot, self._checklist)


def _has_onset(fault: Fault) -> bool:
    """Whether what was read before it is sound. A force sensor may be dead long before a load shows it."""
    return bool(fault.spoils) and fault.kind in ("stuck", "clipped") and not fault.where.startswith("force.")


def _longest_stretch(window: Table) -> Table:
    steps = np.diff(window["time"])
    edges = [0, *(np.flatnonzero(np.abs(steps) > _LONGEST_HOLE) + 1), len(window)]
    longest = np.argmax(np.diff(edges))
    return window.rows(slice(edges[longest], edges[longest + 1]))


def diagnose(robot: Robot | None, log: Table) -> list[Fault]:
    """Every fault in a whole log."""
    diagnoser = Diagnoser(robot, log.names)
    return diagnoser.add(log) + diagnoser.finish()
