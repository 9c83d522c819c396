"""The one analysis of a log beside its estimates: steps and alerts, sensor faults, and scores.

`analyze` runs it, and so does every session of the server, whatever its source.
"""

from collections.abc import Callable, Sequence
from functools import partial

from flexgait.analysis.diagnosis import Diagnoser, Fault
from flexgait.analysis.diagnosis.mending.mender import Mender
from flexgait.analysis.gait import Alert, GaitAnalyser, GaitMetrics, Step
from flexgait.analysis.scoring.truth import Scorer, Scores
from flexgait.estimation.sensors import has_joints
from flexgait.model import Robot
from flexgait.table import Table

Found = Step | Alert | Fault

_SCORED_ROWS = 1000  # at least, at a time: NumPy takes about as long for 50 rows as for 500


def _raise(_: str, error: Exception) -> None:
    raise error


class Pipeline:
    """It finds the same, however the rows are cut into chunks.

    Args:
        robot: what the log was recorded on, if that is known.
        columns: those of the rows: the log's and the result's, `time` among them.
        on_failure: called with `gait`, `diagnosis` or `scores`, and the error that ended that analysis. The
            others go on, unless it raises, as it does by default.
        mender: as for `Diagnoser`.

    Attributes:
        gait: None for a log that gets tilt only.

    Raises:
        MissingColumns: the rows lack an input.
    """

    def __init__(
        self,
        robot: Robot | None,
        columns: Sequence[str],
        on_failure: Callable[[str, Exception], None] = _raise,
        mender: Mender | None = None,
    ) -> None:
        self.diagnoser = Diagnoser(robot, columns, mender)
        self.gait = GaitAnalyser(robot) if robot and has_joints(columns) else None
        is_scored = robot and all(f"tilt.{imu.name}.z" in columns for imu in robot.imus)
        has_truth = any(name.startswith("mocap.") for name in columns)
        self._scorer = Scorer(robot) if robot and is_scored and has_truth else None
        self._unscored: list[Table] = []
        self._on_failure = on_failure
        self._failed: set[str] = set()

    def add(self, rows: Table) -> list[Found]:
        """Take the next rows, and give what they complete."""
        found = self._attempt("gait", partial(self.gait.add, rows)) if self.gait else []
        if self._scorer and "scores" not in self._failed:
            self._unscored.append(rows)
            if sum(map(len, self._unscored)) >= _SCORED_ROWS:
                self._attempt("scores", self._score)
        return found + self._attempt("diagnosis", partial(self.diagnoser.add, rows))

    def finish(self, fell: bool = False) -> list[Found]:
        """There are no more rows. `fell` is for a source that knows of a fall which they may not show."""
        found = self._attempt("gait", partial(self.gait.finish, fell)) if self.gait else []
        self._attempt("scores", self._score)
        return found + self._attempt("diagnosis", self.diagnoser.finish)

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
