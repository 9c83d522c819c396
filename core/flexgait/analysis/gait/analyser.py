"""The analysis of a walk, chunk by chunk."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from flexgait.analysis.gait.alerts import ClearanceWatch, DataWatch, MotionWatch, alert
from flexgait.analysis.gait.findings import Alert, GaitMetrics, Step
from flexgait.analysis.gait.measures import MEASURES
from flexgait.analysis.gait.steps import StepFinder
from flexgait.analysis.gait.totals import Totals
from flexgait.analysis.gait.walker import Walker, trunk_tilt
from flexgait.analysis.safety.sensors import health_columns
from flexgait.table import Floats, Table, axes

if TYPE_CHECKING:
    from flexgait.model import Robot

_FIRST_ROWS = 100  # usable ones, which show how the robot stands and how fast it is sampled
_LONG_HOLE_S = 0.25  # the observer starts again after one,
_SETTLING_S = 1.0  # and takes this long to be believed
_STANDS = 0.3  # of the weight, on both feet together
_ACTIVE = "assistance.active"
_TICKS = 1e6  # a second's: durations are added up as whole numbers, which no chunking rounds differently


def _needed_columns(robot: "Robot") -> list[str]:
    vectors = [name for each in ("toe", "toe_rigid", "swing", trunk_tilt(robot)) for name in axes(each)]
    loads = [f"load.{foot.name}" for foot in robot.feet]
    return ["stance", "swing.yaw", "com.z", *axes("dcm", "xy"), *axes("stance_tilt", "xy"), *loads, *vectors]


def gait_columns(robot: "Robot", available: Sequence[str]) -> list[str]:
    """Those of a table's columns that the analysis reads, the time first."""
    wanted = {*_needed_columns(robot), "vibration", _ACTIVE, *(c for each in MEASURES for c in each.columns)}
    wanted.update(health_columns(available))
    return ["time", *(n for n in available if n in wanted or n.startswith(("deform.", "gyro.", "accel.")))]


def _as_recorded(chunk: Table, names: Sequence[str]) -> Table:
    """These columns of the rows that have a time. All but the time are rounded as in a recording."""
    columns = chunk.values.T[chunk.positions(names)]
    if not (timed := np.isfinite(columns[0])).all():
        columns = columns[:, timed]
    with np.errstate(over="ignore"):
        rounded = columns[1:].astype(np.float32)
    rounded[np.isinf(rounded)] = np.nan
    columns[1:] = rounded
    return Table(tuple(names), columns.T)


class _Motion:
    """All that is found in the usable rows."""

    def __init__(self, walker: Walker) -> None:
        self._walker, self._finder = walker, StepFinder(walker)
        self._watch, self._clearance = MotionWatch(walker), ClearanceWatch()
        self._last_s, self._trusted_from = math.nan, -math.inf
        self._last_offset = 0.0
        self.covered = self.upright = 0
        self.steps: list[Step] = []
        self.alerts: list[tuple[float, Alert]] = []

    def add(self, rows: Table, elapsed: Floats) -> None:
        intervals = np.diff(rows["time"], prepend=self._last_s)
        self._last_s = rows["time"][-1]
        unbroken = (intervals > 0) & (intervals <= self._walker.hole_s)
        covered = np.where(unbroken, np.rint(intervals * _TICKS), 0)
        stands = (self._walker.shares(rows).sum(axis=1) > _STANDS) & ~self._walker.is_down(rows)
        self.covered += int(covered.sum())
        self.upright += int(covered[stands].sum())
        breaks = (intervals < 0) | (intervals > _LONG_HOLE_S)
        for start, end in pairwise(sorted({0, *np.flatnonzero(breaks).tolist(), len(rows)})):
            if breaks[start]:
                self.break_off()
                self._trusted_from = elapsed[start] + _SETTLING_S
            part, clock = rows.rows(slice(start, end)), elapsed[start:end]
            self._last_offset = clock[0] - part["time"][0]
            self._take(self._finder.add(part))
            self._tell(self._watch.add(part, clock, clock >= self._trusted_from))

    def break_off(self) -> None:
        self._take(self._finder.break_off())

    def _take(self, found: list[tuple[float, Step]]) -> None:
        for known_s, step in found:
            self.steps.append(step)
            self._tell(self._clearance.add(known_s, step))

    def _tell(self, alerts: Iterable[Alert]) -> None:
        self.alerts += [(each.time_s + self._last_offset, each) for each in alerts]


class GaitAnalyser:
    """Finds steps and alerts in a log beside its result: `log.beside(result)`, or a `Simulation`'s rows.

    It looks at every sample, in bounded memory. Any chunking gives the same findings, as does a recording of
    the same rows. A step is known about 0.3 s after its contact.
    """

    def __init__(self, robot: "Robot") -> None:
        self._robot, self._needed = robot, _needed_columns(robot)
        self._columns: list[str] = []
        self._data: DataWatch | None = None
        self._totals = Totals()
        self._motion: _Motion | None = None
        self._held: list[tuple[Table, Floats]] = []
        self._alerts: list[tuple[float, Alert]] = []
        self._last_s, self._ticks, self._alert_count = math.nan, 0, 0
        self._fell, self._assistance = False, ""

    def add(self, chunk: Table) -> list[Step | Alert]:
        """Take the next rows, and give what they complete.

        Raises:
            MissingColumns: the table lacks the estimator's results.
        """
        if self._data is None:
            chunk.positions(self._needed, "finding steps")
            self._columns = gait_columns(self._robot, chunk.names)
            self._data = DataWatch(self._robot, self._columns)
        rows = _as_recorded(chunk, self._columns)
        if not len(rows):
            return []
        intervals = np.diff(rows["time"], prepend=self._last_s)
        ticks = self._ticks + np.cumsum(np.where(intervals > 0, np.rint(intervals * _TICKS), 0))
        self._last_s, self._ticks, elapsed = float(rows["time"][-1]), int(ticks[-1]), ticks / _TICKS
        usable = rows.complete(self._needed)
        after_hole = np.abs(intervals) > _LONG_HOLE_S
        for row, each in self._data.add(rows, elapsed, usable, after_hole):
            self._alerts.append((elapsed[row], each))
        if _ACTIVE in rows and (rows[_ACTIVE] > 0).any():
            self._assistance = "partial"
        elif "plan.phase" in rows:
            self._assistance = self._assistance or "full"
        if usable.any():
            self._held.append((rows, elapsed) if usable.all() else (rows.rows(usable), elapsed[usable]))
        if self._motion or sum(len(clock) for _, clock in self._held) >= _FIRST_ROWS:
            self._release()
        return self._findings()

    def finish(self, fell: bool = False) -> list[Step | Alert]:
        """There are no more rows. `fell` is for a source that knows of a fall which they may not show."""
        self._release()
        if self._motion:
            self._motion.break_off()
        found = self._findings()
        if fell and not self._fell:
            self._alerts.append((math.inf, alert("fall", self._last_s)))
        return found + self._findings()

    def metrics(self) -> GaitMetrics:
        """Of all the rows so far."""
        covered, upright = (self._motion.covered, self._motion.upright) if self._motion else (0, 0)
        return replace(
            self._totals.metrics(),
            duration_s=self._ticks / _TICKS,
            upright_s=upright / _TICKS,
            coverage=min(covered / self._ticks, 1.0) if self._ticks else None,
            fell=self._fell,
            assistance=self._assistance or None,
        )

    def _release(self) -> None:
        for rows, elapsed in self._held:
            if self._motion is None:
                first = Table.concatenate([each for each, _ in self._held]).rows(slice(_FIRST_ROWS))
                self._motion = _Motion(Walker.of(self._robot, first))
            self._motion.add(rows, elapsed)
        self._held.clear()

    def _findings(self) -> list[Step | Alert]:
        found: list[Step | Alert] = []
        if self._motion:
            for step in self._motion.steps:
                self._totals.add(step)
            found += self._motion.steps
            self._alerts += self._motion.alerts
            self._motion.steps, self._motion.alerts = [], []
        for _, each in sorted(self._alerts, key=lambda entry: (round(entry[0], 5), entry[1].kind)):
            self._alert_count += 1
            self._fell |= each.kind == "fall"
            found.append(replace(each, number=self._alert_count))
        self._alerts.clear()
        return found


@dataclass(frozen=True)
class Gait:
    """All that was found in a walk."""

    steps: tuple[Step, ...]
    alerts: tuple[Alert, ...]
    metrics: GaitMetrics

    @classmethod
    def of(cls, findings: Sequence[Step | Alert], metrics: GaitMetrics) -> "Gait":
        """Sort a `GaitAnalyser`'s findings by their kind."""
        steps = tuple(each for each in findings if isinstance(each, Step))
        return cls(steps, tuple(each for each in findings if isinstance(each, Alert)), metrics)


def analyze_gait(robot: "Robot", samples: Table | Iterable[Table], fell: bool = False) -> Gait:
    """Run a `GaitAnalyser` over a whole table, or over its chunks."""
    analyser = GaitAnalyser(robot)
    chunks = [samples] if isinstance(samples, Table) else samples
    findings = [each for chunk in chunks for each in analyser.add(chunk)]
    return Gait.of(findings + analyser.finish(fell), analyser.metrics())
