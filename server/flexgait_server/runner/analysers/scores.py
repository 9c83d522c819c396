"""Score the estimates against motion capture, when the log has it."""

from flexgait.analysis.scoring import Scorer
from flexgait.table import Table
from flexgait_server.runner.analysers import Gathered
from flexgait_server.runner.run import Run


class Scoring:
    def __init__(self, run: Run, scorer: Scorer) -> None:
        self._run, self._scorer = run, scorer

    def add(self, batch: Table) -> None:
        self._scorer.add(batch, batch)

    def finish(self) -> None:
        self._run.summary["scores"] = self._scorer.scores()


def create(run: Run) -> Gathered | None:
    robot = run.source.robot
    has_mocap = any(name.startswith("mocap.") for name in run.layout.names)
    return Gathered(Scoring(run, Scorer(robot)), 1.0) if robot and has_mocap else None
