"""Report what the robot says of its sensors and of its safe stops, with no delay."""

import math

from flexgait.analysis.safety.sensors import HealthChange, SensorWatch, health_columns
from flexgait.analysis.safety.stages import SENTENCES
from flexgait.analysis.safety.stops import StageChange, StopWatch
from flexgait.table import Table
from flexgait_server.runner import events
from flexgait_server.runner.run import Run

_HALTED = "The robot stopped because of a failure, and the walk was not resumed."
_REFUSED = "The robot refused to start because of a failure, and took no step."


class FailureReporter:
    def __init__(self, run: Run) -> None:
        self._run = run
        self._sensors, self._stops = SensorWatch(run.source.known_robot, run.layout.names), StopWatch()
        self._remark: str | None = None

    def add(self, batch: Table) -> None:
        changes: list[HealthChange | StageChange] = [change for _, change in self._sensors.add(batch)]
        if "mode" in batch:
            changes += self._stops.add(batch)
        for change in sorted(changes, key=lambda each: each.time_s):
            event = self._of_stop(change) if isinstance(change, StageChange) else self._of_sensor(change)
            self._run.emit(event, change.time_s)
        if changes:
            self._run.safety.stage, self._run.safety.failed = self._stops.stage, self._sensors.failed

    def _of_sensor(self, change: HealthChange) -> events.SensorHealth:
        staged = change.time_s <= self._run.safety.staged_until.get(change.sensor, -math.inf)
        return events.SensorHealth(**vars(change), staged=staged and change.condition != "sound")

    def _of_stop(self, change: StageChange) -> events.SafeStop:
        if change.stage != "ended":
            self._remark = {"stopping": _HALTED, "halted": _HALTED, "refused": _REFUSED}.get(change.stage)
        return events.SafeStop(stage=change.stage, what=SENTENCES[change.stage])

    def finish(self) -> None:
        """A robot's rows are believed over its program's last word. A log's outcome is that of its import."""
        run = self._run
        if (run.source.remote or run.source.core) and run.outcome in ("completed", "stopped"):
            if self._stops.stage == "fallen":
                run.outcome = run.source.outcome = "fall"
                run.emit(events.Fall())
            elif self._remark:
                run.outcome, run.remark = "halted", self._remark


def create(run: Run) -> FailureReporter | None:
    """Without `health.*`, a column `mode` is some other controller's, and means something else."""
    return FailureReporter(run) if health_columns(run.layout.names) else None
