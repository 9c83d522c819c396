"""Report a session's steps, alerts and running totals."""

import math

from flexgait.analysis.gait import Alert, GaitAnalyser, Step
from flexgait.table import Table
from flexgait_server.runner.analysers import Gathered
from flexgait_server.runner.run import Run

_SPAN_S = 0.18  # four batches: the longest that an alert waits
_TOTALS_EVERY_S = 5.0
_MOST_ROWS = 1000  # at a time, so that the totals of a log which is read in large chunks keep up in a replay


class GaitReporter:
    def __init__(self, run: Run, analyser: GaitAnalyser) -> None:
        self._run, self._analyser = run, analyser
        self._totals_due_s = -math.inf

    def add(self, batch: Table) -> None:
        for start in range(0, len(batch), _MOST_ROWS):
            rows = batch.rows(slice(start, start + _MOST_ROWS))
            time_s = float(rows["time"][-1])
            if self._report(self._analyser.add(rows)) or time_s >= self._totals_due_s:
                self._totals_due_s = time_s + _TOTALS_EVERY_S
                self._run.emit("metrics", time_s, **vars(self._analyser.metrics()))

    def finish(self) -> None:
        self._report(self._analyser.finish(fell=self._run.source.outcome == "fall"))
        self._run.emit("metrics", **vars(self._analyser.metrics()))
        self._run.summary["gait"] = self._analyser.metrics()

    def _report(self, findings: list[Step | Alert]) -> bool:
        for each in findings:
            kind, time_s = ("step", each.contact_time_s) if isinstance(each, Step) else ("alert", each.time_s)
            self._run.emit(kind, time_s, **vars(each))
        return bool(findings)


def create(run: Run) -> Gathered | None:
    robot = run.source.robot
    if robot is None or "stance" not in run.layout.names:
        return None
    return Gathered(GaitReporter(run, GaitAnalyser(robot)), _SPAN_S)
