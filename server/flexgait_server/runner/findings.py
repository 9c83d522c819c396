"""Run the library's pipeline, and report all that it finds: steps, postures, alerts, totals and faults."""

import math

from flexgait.analysis.diagnosis import Check, Fault, diagnose
from flexgait.analysis.gait import Doubt, Step
from flexgait.analysis.pipeline.stages import Found, Pipeline
from flexgait.estimation import Calibration
from flexgait.simulation import Simulation
from flexgait.table import Table
from flexgait_server.kit.jsonable import Json, plain
from flexgait_server.runner import events
from flexgait_server.runner.analyser import Gathered
from flexgait_server.runner.run import Run
from flexgait_server.workers.task import describe

_SPAN_S = 0.18  # four batches: the longest that an alert waits
_TOTALS_EVERY_S = 5.0
_MOST_ROWS = 1000  # at a time, so that the totals of a log which is read in large chunks keep up in a replay


class Reporter:
    def __init__(self, run: Run) -> None:
        self._run = run
        source, columns = run.source, ("time", *run.layout.names)
        stored = source.metadata.get("calibration")
        self._pipeline = Pipeline(
            source.known_robot,
            columns,
            self._report_failure,
            source.mender,
            calibration=Calibration.from_json(stored) if stored else None,
            live=source.live,
        )
        self._totals_due_s = -math.inf
        self._checks: tuple[Check, ...] = ()

    def add(self, batch: Table) -> None:
        for start in range(0, len(batch), _MOST_ROWS):
            rows = batch.rows(slice(start, start + _MOST_ROWS))
            time_s, found = float(rows["time"][-1]), self._pipeline.add(rows)
            self._report(found)
            if any(not isinstance(each, Fault) for each in found) or time_s >= self._totals_due_s:
                self._totals_due_s = time_s + _TOTALS_EVERY_S
                self._report_totals(time_s)

    def finish(self) -> None:
        run, pipeline = self._run, self._pipeline
        self._report(pipeline.finish(fell=run.source.outcome == "fall"))
        self._report_totals(None)
        if metrics := pipeline.metrics():
            run.summary["gait"] = plain(metrics)
        run.summary["scores"] = plain(pipeline.scores())

    def _report(self, found: list[Found]) -> None:
        for each in found:
            if isinstance(each, Fault):
                fields: Json = vars(each) | {"corrections": [one.to_dict() for one in each.corrections]}
                self._run.emit(events.SensorFault(fault=each.kind, **fields), each.time_s)
            elif isinstance(each, Doubt):
                self._run.emit(each, max(each.span_s[0], self._pipeline.first_s))
            else:
                self._run.emit(each, each.contact_time_s if isinstance(each, Step) else each.time_s)
        if (checks := self._pipeline.diagnoser.checks) != self._checks:
            self._checks = checks
            self._run.emit(events.SensorChecks(checks=plain(checks)))

    def _report_totals(self, time_s: float | None) -> None:
        if metrics := self._pipeline.metrics():
            self._run.emit(metrics, time_s)

    def _report_failure(self, analysis: str, error: Exception) -> None:
        self._run.emit(events.AnalyserFault(analyser=analysis, detail=describe(error)))


def create(run: Run) -> Gathered:
    return Gathered(Reporter(run), _SPAN_S)


def warm_up() -> None:
    simulation = Simulation()
    diagnose(simulation.robot, simulation.advance(2100))  # the shortest that is held against the robot
