"""A session's events, written down before the server hears of them.

The database may be away and the server may be killed. The journal lets it catch up later, once for each
event.
"""

import json
import os
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path

from flexgait_server.jsonable import Json, dumps

VERSION = 1
STARTED, ENDED = "started", "ended"


@dataclass(frozen=True)
class Event:
    """`id` counts up from 1 within a session.

    `time_s` is on the log's clock; None before the first sample.
    """

    id: int
    kind: str
    time_s: float | None
    data: Json


def append(path: Path, event: Event) -> None:
    """Add a line. On a full disk the event still reaches the server, so a failure is let pass."""
    with suppress(OSError), path.open("ab", buffering=0) as file:
        # The line break comes first, so that a line which was cut short cannot spoil this one.
        file.write(f"\n{dumps({'version': VERSION, **asdict(event)})}".encode())
        if event.kind == ENDED:
            os.fsync(file.fileno())


def read(path: Path) -> list[Event]:
    """Every whole entry."""
    events = []
    with suppress(OSError):
        for line in path.read_bytes().splitlines():
            with suppress(ValueError, KeyError, TypeError):
                entry = json.loads(line)
                events.append(
                    Event(int(entry["id"]), str(entry["kind"]), entry["time_s"], dict(entry["data"]))
                )
    return events
