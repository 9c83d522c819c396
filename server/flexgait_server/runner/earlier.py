"""What a session reported before the server was restarted."""

from collections.abc import Hashable

from flexgait_server.jsonable import Json
from flexgait_server.runner.journal import Event


def _identity(kind: str, time_s: float | None, data: Json) -> Hashable:
    return kind, data.get("number", time_s), data.get("fault"), data.get("where"), data.get("version")


class Earlier:
    """A resumed session's analysers see its samples again, and so find again what they had found."""

    def __init__(self, events: list[Event]) -> None:
        self._events = events
        self._known = {_identity(event.kind, event.time_s, event.data) for event in events}
        self._totals_s = max((e.time_s for e in self.of("metrics") if e.time_s is not None), default=None)
        self.last_id = max((event.id for event in events), default=0)

    def of(self, kind: str) -> list[Event]:
        return [event for event in self._events if event.kind == kind]

    def has(self, kind: str, time_s: float, data: Json) -> bool:
        """Running totals come at times that depend on the batches, so any up to the last are known."""
        if kind == "metrics":
            return self._totals_s is not None and time_s <= self._totals_s
        return _identity(kind, time_s, data) in self._known
