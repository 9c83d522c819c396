"""A session's events, written down before the server hears of them.

The database may be away and the server may be killed. The journal lets it catch up later, once for each
event.
"""

import json
import os
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Self

from flexgait_server.kit.jsonable import Json, dumps, plain
from flexgait_server.runner import events

VERSION = 1


@dataclass(frozen=True)
class Entry:
    """An event as it is stored and sent.

    `id` counts up from 1 within a session. `time_s` is on the log's clock; None before the first sample.
    """

    id: int
    kind: str
    time_s: float | None
    data: Json

    @classmethod
    def of(cls, event: events.Event, number: int, time_s: float | None) -> Self:
        return cls(number, events.KINDS[type(event)], plain(time_s), events.to_data(event))

    def holds(self, *kinds: type[events.Event]) -> bool:
        return any(self.kind == events.KINDS[kind] for kind in kinds)

    @property
    def event(self) -> events.Event:
        return events.from_data(self.kind, self.data)


def append(path: Path, entry: Entry) -> None:
    """Add a line. On a full disk the event still reaches the server, so a failure is let pass."""
    with suppress(OSError), path.open("ab", buffering=0) as file:
        # The line break comes first, so that a line which was cut short cannot spoil this one.
        file.write(f"\n{dumps({'version': VERSION, **asdict(entry)})}".encode())
        if entry.holds(events.Ended):
            os.fsync(file.fileno())


def read(path: Path) -> list[Entry]:
    """Every whole entry."""
    entries = []
    with suppress(OSError):
        for line in path.read_bytes().splitlines():
            with suppress(ValueError, KeyError, TypeError):
                read = json.loads(line)
                entries.append(Entry(int(read["id"]), str(read["kind"]), read["time_s"], dict(read["data"])))
    return entries
