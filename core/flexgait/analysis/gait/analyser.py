"""The analysis of a walk, chunk by chunk."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from flexgait.analysis.gait.activities import with_postures, woven
from flexgait.analysis.gait.alerts import DataWatch, alert
from flexgait.analysis.gait.falls import Falls
from flexgait.analysis.gait.findings import Activity, Alert, Doubt, GaitMetrics, Posture, Step
from flexgait.analysis.gait.loads import cell_columns, fill_loads
from flexgait.analysis.gait.measures import MEASURES
from flexgait.analysis.gait.motion import LONG_HOLE_S, TICKS, Motion, ticks_between
from flexgait.analysis.gait.totals import Totals
from flexgait.analysis.gait.walker import Walker, trunk_imu
from flexgait.analysis.gait.withholding import mark, qualify, withhold
from flexgait.analysis.safety.sensors import health_columns
from flexgait.table import Floats, Table, axes

if TYPE_CHECKING:
    from flexgait.model import Robot

_FIRST_ROWS = 100  # usable ones, which show how the robot stands and how fast it is sampled
_READINGS = ("gyro.", "accel.", "force.", "health.")  # no step is measured on these
_ACTIVE = "assistance.active"


def _needed_columns(robot: "Robot") -> list[str]:
    trunk = f"tilt.{trunk_imu(robot)}"
    vectors = [name for each in ("toe", "toe_rigid", "swing", trunk) for name in axes(each)]
    loads = [f"load.{foot.name}" for foot in robot.feet]
    return ["stance", "swing.yaw", "com.z", *axes("dcm", "xy"), *axes("stance_tilt", "xy"), *loads, *vectors]


def gait_columns(robot: "Robot", available: Sequence[str]) -> list[str]:
    """Those of a table's columns that the analysis reads, the time first and the raw readings last."""
    wanted = {*_needed_columns(robot), "vibration", _ACTIVE, *(c for each in MEASURES for c in each.columns)}
    wanted.update(["mode"], health_columns(available), *map(cell_columns, robot.feet))
    names = [name for name in available if name in wanted or name.startswith(("deform.", "gyro.", "accel."))]
    return ["time", *sorted(names, key=lambda name: not _shows_motion(robot, name))]


def _shows_motion(robot: "Robot", column: str) -> bool:
    return not column.startswith(_READINGS) or column.startswith(f"accel.{trunk_imu(robot)}.")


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


class GaitAnalyser:
    """Finds steps, activities and alerts in `log.beside(result)`, or in a `Simulation`'s rows.

    It looks at every sample, and keeps only its findings. Any chunking gives the same ones, as does a
    recording of the same rows. A step is known about 0.3 s after its contact.

    Attributes:
        steps: all so far, as they stand under the `doubts`.
        doubts: those that it was given, and one for each fall that they have proved false.
    """

    def __init__(self, robot: "Robot") -> None:
        self._robot, self._needed = robot, _needed_columns(robot)
        self._columns: list[str] = []
        self._of_steps: tuple[str, ...] = ()
        self._data: DataWatch | None = None
        self._totals = Totals()
        self._motion: Motion | None = None
        self._held: list[tuple[Table, Floats]] = []
        self._alerts: list[tuple[float, Alert]] = []
        self._last_s, self._ticks, self._alert_count = math.nan, 0, 0
        self._falls, self._assistance = Falls(), ""
        self.steps: list[Step] = []
        self.doubts: list[Doubt] = []

    def add(self, chunk: Table) -> list[Step | Alert]:
        """Take the next rows, and give what they complete.

        Raises:
            MissingColumns: the table lacks the estimator's results.
        """
        if self._data is None:
            chunk.positions(self._needed, "finding steps")
            self._columns = gait_columns(self._robot, chunk.names)
            self._of_steps = tuple(name for name in self._columns if _shows_motion(self._robot, name))
            self._data = DataWatch(self._robot, self._columns)
        rows = _as_recorded(chunk, self._columns)
        if not len(rows):
            return []
        intervals = np.diff(rows["time"], prepend=self._last_s)
        ticks = self._ticks + np.cumsum(ticks_between(rows["time"], self._last_s))
        self._last_s, self._ticks, elapsed = float(rows["time"][-1]), int(ticks[-1]), ticks / TICKS
        usable = is_whole = rows.complete(self._needed)
        if not is_whole.all():
            fill_loads(self._robot, rows)
            usable = rows.complete(["stance", *(f"load.{foot.name}" for foot in self._robot.feet)])
        for row, each in self._data.add(rows, elapsed, is_whole, np.abs(intervals) > LONG_HOLE_S):
            self._alerts.append((elapsed[row], each))
        if _ACTIVE in rows and (rows[_ACTIVE] > 0).any():
            self._assistance = "partial"
        elif "plan.phase" in rows:
            self._assistance = self._assistance or "full"
        if usable.any():
            rows = Table(self._of_steps, rows.values[:, : len(self._of_steps)])
            self._held.append((rows, elapsed) if usable.all() else (rows.rows(usable), elapsed[usable]))
        if self._motion or sum(len(clock) for _, clock in self._held) >= _FIRST_ROWS:
            self._release()
        return self._findings(self._last_s)

    def finish(self, fell: bool = False) -> list[Step | Alert]:
        """There are no more rows. `fell` is for a source that knows of a fall which they may not show."""
        self._release()
        if self._motion:
            self._motion.finish(self._last_s)
        if fell:
            self._falls.certain_s.append(self._last_s)
        return self._findings(math.inf)

    def doubt(self, doubt: Doubt) -> None:
        """Withhold what it names, from the steps so far and from those to come, and mark later alerts."""
        if doubt not in self.doubts:
            self.doubts.append(doubt)
            self.steps = [withhold(step, [doubt]) for step in self.steps]
            self._totals = Totals(self.steps)

    @property
    def postures(self) -> Sequence[Posture]:
        """All so far. Each is known within a second of its start, but `sitting_down` only on the seat."""
        return self._motion.postures if self._motion else ()

    def activities(self) -> list[Activity]:
        """Of all the rows so far, as they stand under the `doubts`. The last ones may yet change."""
        return self._activities(self.doubts)

    def _activities(self, doubts: Sequence[Doubt]) -> list[Activity]:
        if self._motion is None:
            return []
        postures, bouts, found = self.postures, self._totals.bouts, []
        cuts = [(0, 0), *self._motion.restarts, (len(postures), len(self.steps))]
        for (first, first_step), (last, last_step) in pairwise(cuts):
            end_s = self._motion.last_s if last == len(postures) else postures[last - 1].time_s
            found += woven(postures[first:last], bouts.between(first_step, last_step), end_s, doubts)
        return found

    def metrics(self) -> GaitMetrics:
        """Of all the rows so far."""
        covered = self._motion.covered if self._motion else 0
        metrics = replace(
            self._totals.metrics(),
            duration_s=self._ticks / TICKS,
            coverage=min(covered / self._ticks, 1.0) if self._ticks else None,
            fell=self._falls.fell,
            assistance=self._assistance or None,
        )
        return qualify(with_postures(metrics, self._activities(())), self.doubts)

    def _release(self) -> None:
        for rows, elapsed in self._held:
            if self._motion is None:
                first = Table.concatenate([each for each, _ in self._held]).rows(slice(_FIRST_ROWS))
                self._motion = Motion(Walker.of(self._robot, first), self._falls)
            self._motion.add(rows, elapsed)
        self._held.clear()

    def _findings(self, now_s: float) -> list[Step | Alert]:
        found: list[Step | Alert] = []
        if self._motion:
            for step in (withhold(each, self.doubts) for each in self._motion.steps):
                self._totals.add(step)
                self.steps.append(step)
                found.append(step)
            self._alerts += self._motion.alerts
            self._motion.steps, self._motion.alerts = [], []
        alerts = [each for _, each in sorted(self._alerts, key=lambda e: (round(e[0], 5), e[1].kind))]
        self._alerts.clear()
        self._falls.told_s += [each.time_s for each in alerts if each.kind == "fall"]
        for doubt in list(self._falls.take_back(self.doubts, now_s)):
            self.doubt(doubt)
        for time_s in self._falls.untold():
            self._falls.told_s.append(time_s)
            alerts.append(alert("fall", time_s))
        for each in alerts:
            self._alert_count += 1
            found.append(mark(replace(each, number=self._alert_count), self.doubts))
        return found


@dataclass(frozen=True)
class Gait:
    """All that was found in a walk."""

    steps: tuple[Step, ...]
    alerts: tuple[Alert, ...]
    metrics: GaitMetrics
    activities: tuple[Activity, ...] = ()
    postures: tuple[Posture, ...] = ()

    @classmethod
    def of(cls, findings: Sequence[Step | Alert], metrics: GaitMetrics) -> "Gait":
        """Sort a `GaitAnalyser`'s findings by their kind."""
        steps = tuple(each for each in findings if isinstance(each, Step))
        return cls(steps, tuple(each for each in findings if isinstance(each, Alert)), metrics)


def analyze_gait(
    robot: "Robot", samples: Table | Iterable[Table], fell: bool = False, doubts: Iterable[Doubt] = ()
) -> Gait:
    """Run a `GaitAnalyser` over a whole table, or over its chunks. Unlike `analyze`, it diagnoses nothing."""
    analyser = GaitAnalyser(robot)
    for doubt in doubts:
        analyser.doubt(doubt)
    chunks = [samples] if isinstance(samples, Table) else samples
    findings = [each for chunk in chunks for each in analyser.add(chunk)] + analyser.finish(fell)
    marked = [mark(each, analyser.doubts) if isinstance(each, Alert) else each for each in findings]
    gait = Gait.of(marked, analyser.metrics())
    return replace(gait, activities=tuple(analyser.activities()), postures=tuple(analyser.postures))
