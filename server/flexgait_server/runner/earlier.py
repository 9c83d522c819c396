"""What a session reported before the server was restarted."""

from collections.abc import Hashable

from flexgait.analysis.gait import GaitMetrics
from flexgait_server.runner.events import Event
from flexgait_server.runner.journal import Entry


def _identity(entry: Entry) -> Hashable:
    number_or_time = entry.data.get("number", entry.time_s)
    return entry.kind, number_or_time, *map(entry.data.get, ("fault", "where", "reason", "version", "sensor"))


class Earlier:
    """A resumed session's analysers see its samples again, and so find again what they had found."""

    def __init__(self, entries: list[Entry]) -> None:
        self._entries, self._known = entries, set(map(_identity, entries))
        self._totals_s = max((e.time_s for e in self.of(GaitMetrics) if e.time_s is not None), default=None)
        self.last_id = max((entry.id for entry in entries), default=0)

    def of(self, kind: type[Event]) -> list[Entry]:
        return [entry for entry in self._entries if entry.holds(kind)]

    def has(self, entry: Entry) -> bool:
        """Running totals come at times that depend on the batches, so any up to the last are known."""
        if entry.holds(GaitMetrics) and entry.time_s is not None:
            return self._totals_s is not None and entry.time_s <= self._totals_s
        return _identity(entry) in self._known
