"""Read the assistance back from the core, and report it at the start and at each change."""

from flexgait.control import Controller
from flexgait.table import Table
from flexgait_server.runner.run import Run


class ReadBack:
    def __init__(self, run: Run, controller: Controller) -> None:
        self._run, self._controller = run, controller
        self._last: dict[str, float] = {}

    def add(self, batch: Table) -> None:
        """A new tuning can lower it too. That is reported once its ramp has ended."""
        given = self._controller.assistance
        if given != self._last and not self._controller.tuning_status.ramping:
            self._last = given
            self._run.emit("assistance", batch["time"][0], **given)

    def finish(self) -> None:
        pass


def create(run: Run) -> ReadBack | None:
    core = run.source.core
    return ReadBack(run, core) if isinstance(core, Controller) and core.assistance else None
