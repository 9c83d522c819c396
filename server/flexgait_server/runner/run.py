"""The running session, as sources, commands and analysers see it."""

from flexgait_server.runner import journal
from flexgait_server.runner.earlier import Earlier
from flexgait_server.runner.events import Event, Summary
from flexgait_server.runner.messages import Answer, Layout, Order, Reply, Takes, Trouble
from flexgait_server.runner.safety import Safety
from flexgait_server.runner.source import Source
from flexgait_server.workers.link import Link, Progress


class Run:
    """Use it from the process's main thread only.

    Attributes:
        earlier: the events from before a restart of the server.
        source: set before any command is handled.
        layout: set before analysers are made.
        time_s: the time of the latest sample.
        summary: joins the event `Ended`.
        outcome: set it to end the session after the present batch.
        remark: why it ended so, if that is no error.
        safety: what the robot has reported of its sensors and its safe stops.
    """

    source: Source
    layout: Layout

    def __init__(self, link: Link, order: Order) -> None:
        self.folder = order.folder
        self.time_s: float | None = None
        self.summary: Summary = {}
        self.outcome: str | None = None
        self.remark: str | None = None
        self.safety = Safety()
        self._link = link
        self.earlier = Earlier(journal.read(self.folder.journal))
        self._last_id = self.earlier.last_id

    def emit(self, event: Event, time_s: float | None = None) -> None:
        """Report an event, by default at the latest sample. It is stored, and relayed to every viewer."""
        entry = journal.Entry.of(event, self._last_id + 1, self.time_s if time_s is None else time_s)
        if time_s is None or not self.earlier.has(entry):
            self._last_id = entry.id
            journal.append(self.folder.journal, entry)
            self._link.send(entry)

    def tell(self, message: Answer | Reply | Takes) -> None:
        """For the server alone: it is not stored."""
        self._link.send(message)

    def progress(self, stage: str, fraction: float | None = None) -> None:
        self._link.send(Progress(stage, fraction))

    def warn(self, warning: str | None) -> None:
        """Show a standing warning with the session, or clear it."""
        self._link.send(Trouble(warning))
