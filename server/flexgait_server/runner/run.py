"""The running session, as sources, commands and analysers see it."""

from flexgait_server.jsonable import Json, plain
from flexgait_server.runner import journal
from flexgait_server.runner.analysers import Analyser
from flexgait_server.runner.earlier import Earlier
from flexgait_server.runner.messages import Layout, Order, Reply, Trouble
from flexgait_server.runner.source import Source
from flexgait_server.workers.link import Link, Progress


class Run:
    """Use it from the process's main thread only.

    Attributes:
        inputs: what the server gave for this session.
        earlier: the events from before a restart of the server.
        source: set before any command is handled.
        layout: set before analysers are made.
        time_s: the time of the latest sample.
        summary: joins the data of the `ended` event.
        outcome: set it to end the session after the present batch.
    """

    source: Source
    layout: Layout

    def __init__(self, link: Link, order: Order) -> None:
        self.folder, self.inputs = order.folder, order.inputs
        self.analysers: dict[str, Analyser] = {}
        self.time_s: float | None = None
        self.summary: Json = {}
        self.outcome: str | None = None
        self._link = link
        self.earlier = Earlier(journal.read(self.folder.journal))
        self._last_id = self.earlier.last_id

    def emit(self, kind: str, time_s: float | None = None, /, **data: object) -> None:
        """Report an event, by default at the latest sample. It is stored, and relayed to every viewer."""
        if time_s is not None and self.earlier.has(kind, time_s, data):
            return
        self._last_id += 1
        event = journal.Event(
            self._last_id, kind, plain(self.time_s if time_s is None else time_s), plain(data)
        )
        journal.append(self.folder.journal, event)
        self._link.send(event)

    def reply(self, reply: Reply) -> None:
        self._link.send(reply)

    def progress(self, stage: str, fraction: float | None = None) -> None:
        self._link.send(Progress(stage, fraction))

    def warn(self, warning: str | None) -> None:
        """Show a standing warning with the session, or clear it."""
        self._link.send(Trouble(warning))
