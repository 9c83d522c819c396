"""Tell each change in what the controller reports of its motions and of the training."""

from flexgait.device.protocol import Report
from flexgait.table import Table
from flexgait_server.runner import events
from flexgait_server.runner.run import Run
from flexgait_server.runner.sources.device import Device
from flexgait_server.runner.sources.simulator import Simulator

_KINDS = (events.MotionsReported, events.TrainingGiven, events.AssistanceGiven)


class Reports:
    def __init__(self, run: Run) -> None:
        self._run = run
        self._told = {type(entry.event): entry.event for kind in _KINDS for entry in run.earlier.of(kind)}

    def add(self, batch: Table) -> None:
        self._tell(float(batch["time"][0]))

    def finish(self) -> None:
        self._tell(None)

    def _tell(self, time_s: float | None) -> None:
        if (report := self._run.source.report()) is None:
            return
        for event in self._events(report):
            if event != self._told.get(type(event)):
                self._told[type(event)] = event
                self._run.emit(event, time_s)

    def _events(self, report: Report) -> list[events.Event]:
        """A new tuning can lower the assistance or the resistance. That is told once its ramp has ended."""
        told: list[events.Event] = [events.MotionsReported(**vars(report))]
        if not ((core := self._run.source.core) and core.tuning_status.ramping):
            told.append(events.TrainingGiven(**vars(report)))
            if report.assistance:
                told.append(events.AssistanceGiven(**{"left": 0.0, "right": 0.0} | report.assistance))
        return told


def create(run: Run) -> Reports | None:
    return Reports(run) if isinstance(run.source, Simulator | Device) else None
