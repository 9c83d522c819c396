"""A running session's samples and status, on their way to its viewers."""

import asyncio
import time
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from flexgait_server.kit.jsonable import Json
from flexgait_server.runner.events import Ended
from flexgait_server.runner.messages import Batch, Layout, Reply
from flexgait_server.sessions import wire
from flexgait_server.sessions.outbox import Outbox, Samples
from flexgait_server.sessions.schemas import LiveStatus

_MAX_HISTORY_BATCHES = 4000


@dataclass(eq=False)
class Feed:
    """What the server knows of a running session beyond its row. It belongs to the event loop."""

    status: LiveStatus = field(default_factory=LiveStatus)
    layout: Layout | None = None
    skeleton: Json | None = None
    replies: asyncio.Queue[Reply | Ended | None] | None = None
    """To the robot's connection: what the process says, and its end; None if another takes over."""
    _history: deque[Batch] = field(default_factory=lambda: deque(maxlen=_MAX_HISTORY_BATCHES))
    _subscribers: dict[Outbox, tuple[int, ...]] = field(default_factory=dict)

    def tell_robot(self, reply: Reply | Ended) -> None:
        if self.replies:
            self.replies.put_nowait(reply)

    def heartbeat(self) -> wire.Heartbeat:
        if self.status.received_at is None:
            return wire.Heartbeat()
        status, newest = self.status, self._history[-1]
        return wire.Heartbeat(time_s=status.end_s, age_s=status.age_s, sampled_s=newest.sampled_s)

    def subscribe(self, outbox: Outbox, channels: Sequence[str], history_s: float) -> None:
        assert self.layout is not None
        columns = tuple(map(self.layout.names.index, channels))
        self._subscribers[outbox] = columns
        outbox.put_frames(self._past(columns, history_s))

    def unsubscribe(self, outbox: Outbox) -> None:
        self._subscribers.pop(outbox, None)

    def _past(self, columns: tuple[int, ...], history_s: float) -> Iterator[bytes]:
        if self._history and history_s > 0:
            since = self._history[-1].time[-1] - history_s
            batches = [batch for batch in self._history if batch.time[-1] > since]
            times = np.concatenate([batch.time for batch in batches])
            which = np.array(columns, dtype=np.intp)
            values = np.concatenate([batch.values.take(which, axis=1) for batch in batches])
            yield from wire.frames(times[times > since], values[times > since])

    def relay(self, batch: Batch) -> None:
        """Give a batch to every subscriber, encoding it once for each choice of channels."""
        from_s, to_s = float(batch.time[0]), float(batch.time[-1])
        encoded: dict[tuple[int, ...], list[Samples]] = {}
        for outbox, columns in self._subscribers.items():
            if batch.missed and self.status.end_s is not None:
                outbox.put_gap(wire.Gap(from_s=self.status.end_s, to_s=from_s, rows=batch.missed))
            if columns not in encoded:
                frames = wire.frames(batch.time, batch.values.take(np.array(columns, dtype=np.intp), axis=1))
                encoded[columns] = [Samples(frame, from_s, to_s, wire.rows_in(frame)) for frame in frames]
            for samples in encoded[columns]:
                outbox.put_live(samples)
        self.status.end_s, self.status.received_at = to_s, time.monotonic()
        self._history.append(batch)
        while self._history[0].time[-1] < to_s - wire.MAX_HISTORY_S:
            self._history.popleft()
