"""The one analysis of a log beside its estimates: steps, postures and alerts, sensor faults, and scores.

`analyze` runs it, and so does every session of the server, whatever its source.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial

from flexgait.analysis.diagnosis import Diagnoser, Fault
from flexgait.analysis.diagnosis.mending.mender import Mender
from flexgait.analysis.gait import Alert, Doubt, GaitAnalyser, GaitMetrics, Posture, Step
from flexgait.analysis.gait.withholding import sound_alerts
from flexgait.analysis.pipeline.dependence import Outage, doubt_of, doubt_of_alignment, outage_of
from flexgait.analysis.safety.sensors import HealthChange, SensorWatch
from flexgait.analysis.scoring.truth import Scorer, Scores
from flexgait.estimation import Calibration
from flexgait.estimation.sensors import has_joints
from flexgait.model import Robot
from flexgait.table import Table

Found = Step | Posture | Alert | Fault | Doubt

_SCORED_ROWS = 1000  # at least, at a time: NumPy takes about as long for 50 rows as for 500


def _raise(_: str, error: Exception) -> None:
    raise error


class Pipeline:
    """It finds the same, however the rows are cut into chunks.

    A fault is found seconds after the rows that it spoils. Its `Doubt` then also concerns the steps and the
    alerts that were given before it.

    Args:
        robot: what the log was recorded on, if that is known.
        columns: those of the rows: the log's and the result's, `time` among them.
        on_failure: called with `gait`, `diagnosis` or `scores`, and the error that ended that analysis. The
            others go on, unless it raises, as it does by default.
        mender: as for `Diagnoser`.
        calibration: what the results were estimated with.
        live: someone is watching, so every alert is given at once. Otherwise they come at the end, without
            those that a faulty sensor raised.

    Attributes:
        gait: None for a log that gets tilt only.
        first_s: the time of the first row.
        outages, doubts: the sensors that the diagnosis has found spoilt so far, and what follows from that.

    Raises:
        MissingColumns: the rows lack an input.
    """

    def __init__(
        self,
        robot: Robot | None,
        columns: Sequence[str],
        on_failure: Callable[[str, Exception], None] = _raise,
        mender: Mender | None = None,
        *,
        calibration: Calibration | None = None,
        live: bool = True,
    ) -> None:
        self.diagnoser = Diagnoser(robot, columns, mender)
        self.gait = GaitAnalyser(robot) if robot and has_joints(columns) else None
        is_scored = robot and all(f"tilt.{imu.name}.z" in columns for imu in robot.imus)
        has_truth = any(name.startswith("mocap.") for name in columns)
        self._scorer = Scorer(robot) if robot and is_scored and has_truth else None
        self._unscored: list[Table] = []
        self._on_failure = on_failure
        self._failed: set[str] = set()
        self._robot, self.first_s = robot if self.gait else None, math.nan
        self._health = SensorWatch(self._robot, columns)
        self._reported: list[HealthChange] = []
        self._postures_told = 0
        self._held: list[Alert] | None = None if live else []
        self.outages: list[Outage] = []
        self.doubts: list[Doubt] = []
        if robot and self.gait and calibration and (unaligned := doubt_of_alignment(robot, calibration)):
            self.gait.doubt(unaligned)

    def add(self, rows: Table) -> list[Found]:
        """Take the next rows, and give what they complete."""
        if math.isnan(self.first_s):
            self.first_s = next(filter(math.isfinite, rows["time"]), math.nan)
        self._reported += [change for _, change in self._health.add(rows)]
        walk = self._attempt("gait", partial(self.gait.add, rows)) if self.gait else []
        if self._scorer and "scores" not in self._failed:
            self._unscored.append(rows)
            if sum(map(len, self._unscored)) >= _SCORED_ROWS:
                self._attempt("scores", self._score)
        return self._passed_on(walk) + self._weighed(
            self._attempt("diagnosis", partial(self.diagnoser.add, rows))
        )

    def finish(self, fell: bool = False) -> list[Found]:
        """There are no more rows. `fell` is for a source that knows of a fall which they may not show."""
        found = self._weighed(self._attempt("diagnosis", self.diagnoser.finish))
        walk = self._attempt("gait", partial(self.gait.finish, fell)) if self.gait else []
        self._attempt("scores", self._score)
        found += self._passed_on(walk) + self._weighed([])
        return [*found, *sound_alerts(self._held or (), self.doubts)]

    def _passed_on(self, walk: list[Found]) -> list[Found]:
        postures = self.gait.postures[self._postures_told :] if self.gait else ()
        self._postures_told += len(postures)
        walk = [*postures, *walk]
        if self._held is None:
            return walk
        self._held += [each for each in walk if isinstance(each, Alert)]
        return [each for each in walk if not isinstance(each, Alert)]

    def _weighed(self, faults: list[Found]) -> list[Found]:
        """With the doubts that are new: theirs, and the gait's own."""
        outages = [o for each in faults if isinstance(each, Fault) and (o := outage_of(each, self._reported))]
        doubts = [doubt_of(outage, self._robot, self.first_s) for outage in outages]
        if self.gait:
            for doubt in doubts:
                self.gait.doubt(doubt)
            doubts = self.gait.doubts
        new = [doubt for doubt in dict.fromkeys(doubts) if doubt not in self.doubts]
        self.outages += outages
        self.doubts += new
        return [*faults, *new]

    def metrics(self) -> GaitMetrics | None:
        """The totals so far; None for a log that gets tilt only, or once their analysis has failed."""
        return self.gait.metrics() if self.gait and "gait" not in self._failed else None

    def scores(self) -> Scores | None:
        """Against motion capture; None if the log has none."""
        return self._scorer.scores() if self._scorer and "scores" not in self._failed else None

    def _score(self) -> list[Found]:
        waiting, self._unscored = self._unscored, []
        if self._scorer and waiting:
            rows = Table.concatenate(waiting) if len(waiting) > 1 else waiting[0]
            self._scorer.add(rows, rows)
        return []

    def _attempt(self, analysis: str, work: Callable[[], Sequence[Found]]) -> list[Found]:
        if analysis in self._failed:
            return []
        try:
            return list(work())
        except Exception as error:
            self._failed.add(analysis)
            self._on_failure(analysis, error)
            return []
