"""Read the tuning back from the controller, and report each change."""

from flexgait.control import TuningStatus
from flexgait.device.link import Tunable
from flexgait.table import Table
from flexgait_server.runner import events
from flexgait_server.runner.run import Run


class TuningReadBack:
    def __init__(self, run: Run, core: Tunable, newest: int | None = None) -> None:
        """`newest` is the last version that is known to have been applied."""
        self._run, self._core = run, core
        self._last: TuningStatus | None = None
        self._newest = core.tuning_status.good_version if newest is None else newest

    def add(self, batch: Table) -> None:
        status, last = self._core.tuning_status, self._last
        if status == last:
            return
        self._last = status
        if (reversal := status.reversal) and reversal != (last and last.reversal):
            self._report_applied(reversal.version, batch)  # it may have come and gone within this batch
            reverted = events.TuningReverted(good_version=status.good_version, **vars(reversal))
            self._run.emit(reverted, reversal.time_s)
        self._report_applied(status.version, batch)
        settled = not status.ramping and (last is None or last.ramping or last.version != status.version)
        self._run.emit(events.TuningState(**vars(status), values=self._core.tuning if settled else None))

    def finish(self) -> None:
        """A session that fails in mid-batch may have run ticks that were never given to `add`."""
        self._run.summary["core_heard"] = self._core.tuning_status == self._last

    def _report_applied(self, version: int, batch: Table) -> None:
        if version > self._newest:
            self._newest = version
            times = batch["time"][batch["tuning.version"] == version] if "tuning.version" in batch else []
            self._run.emit(events.TuningApplied(version=version), times[0] if len(times) else None)


def of_tuning(run: Run) -> TuningReadBack | None:
    return TuningReadBack(run, run.source.core) if run.source.core and not run.source.remote else None
