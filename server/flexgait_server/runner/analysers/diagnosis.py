"""Report what is wrong with a session's sensors."""

from flexgait.analysis.diagnosis import Diagnoser, Fault
from flexgait.table import Table
from flexgait_server.runner.analysers import Gathered
from flexgait_server.runner.run import Run


class Diagnosing:
    def __init__(self, run: Run) -> None:
        self._run, self._diagnoser = run, Diagnoser(run.source.robot, run.layout.names)

    def add(self, batch: Table) -> None:
        self._report(self._diagnoser.add(batch))

    def finish(self) -> None:
        self._report(self._diagnoser.finish())

    def _report(self, faults: list[Fault]) -> None:
        for each in faults:
            self._run.emit(
                "sensor_fault",
                each.time_s,
                fault=each.kind,
                where=each.where,
                what=each.what,
                remedy=each.remedy,
            )


def create(run: Run) -> Gathered:
    return Gathered(Diagnosing(run), 1.0)
