"""One viewer's replay of a session that has ended."""

import asyncio
import math
import time
from bisect import bisect_right
from collections.abc import Sequence

from flexgait.errors import LogError
from flexgait.table import Table
from flexgait_server.privacy.recording import ScreenedRecording
from flexgait_server.sessions import wire
from flexgait_server.sessions.outbox import Outbox
from flexgait_server.sessions.schemas import EventView

TICK_S = 0.05
_READ_AHEAD_S = 10.0
_MAX_BACKLOG = 20


class Replay:
    """Plays the recording into an outbox. A viewer who lags slows the replay down, and misses nothing.

    Its caller must not run two of its coroutines at once.
    """

    def __init__(
        self, recording: ScreenedRecording, events: Sequence[EventView], outbox: Outbox, *, at_end: bool
    ) -> None:
        """It reads the recording's index, so make it in a thread."""
        self.recording, self._outbox = recording, outbox
        self._start_s, self._end_s = recording.whole.start_s, recording.whole.end_s
        self._events = sorted(events, key=self._time_of)
        self._playing, self._speed = not at_end, 1.0
        self._sent_to = self._end_s if at_end else math.nextafter(self._start_s, -math.inf)
        self._ticked_at = time.monotonic()
        self._channels: Sequence[str] = ()
        self._history_s = 0.0
        self._block: Table | None = None
        self._block_range = (math.inf, -math.inf)
        self._damage_told: set[str] = set()

    def _time_of(self, event: EventView) -> float:
        return min(max(self._start_s if event.time_s is None else event.time_s, self._start_s), self._end_s)

    def _tell(self, jumped: bool = False) -> None:
        self._ticked_at = time.monotonic()
        state = wire.Playback(
            playing=self._playing,
            speed=self._speed,
            time_s=max(self._sent_to, self._start_s),
            start_s=self._start_s,
            end_s=self._end_s,
            jumped=jumped,
        )
        self._outbox.put(state)

    async def _send(self, after_s: float, to_s: float) -> None:
        """Queue the samples in (after_s, to_s]."""
        if self._block is None or after_s < self._block_range[0] or to_s > self._block_range[1]:
            self._block_range = (after_s, to_s + (_READ_AHEAD_S if self._playing else 0.0))
            try:
                self._block = await asyncio.to_thread(
                    self.recording.read, ["time", *self._channels], *self._block_range
                )
            except LogError as error:
                self._block, self._playing = None, False
                self._outbox.put(wire.Error(detail=str(error)))
                return self._tell()
            for damage in set(self.recording.damage) - self._damage_told:
                self._damage_told.add(damage)
                self._outbox.put(wire.Error(detail=damage))
        times = self._block.values[:, 0]
        rows = self._block.values[(times > after_s) & (times <= to_s)]
        return self._outbox.put_frames(wire.frames(rows[:, 0], rows[:, 1:]))

    async def _send_history(self) -> None:
        if self._history_s > 0 and self._sent_to >= self._start_s:
            await self._send(self._sent_to - self._history_s, self._sent_to)

    async def subscribe(self, channels: Sequence[str], history_s: float) -> None:
        self._channels, self._history_s, self._block = channels, history_s, None
        self._tell()
        await self._send_history()

    async def obey(self, request: wire.PlayOrPause | wire.Seek | wire.Speed) -> None:
        if isinstance(request, wire.Seek):
            return await self._jump(request.time_s)
        if isinstance(request, wire.Speed):
            self._speed = request.speed
        else:
            self._playing = request.type == "play"
            if self._playing and self._sent_to >= self._end_s:
                return await self._jump(self._start_s)
        return self._tell()

    async def _jump(self, time_s: float) -> None:
        before_start = math.nextafter(self._start_s, -math.inf)
        self._sent_to = before_start if time_s <= self._start_s else min(time_s, self._end_s)
        self._outbox.discard_samples()
        self._tell(jumped=True)
        await self._send_history()

    async def tick(self) -> None:
        """Send what has come due since the last tick."""
        now = time.monotonic()
        elapsed, self._ticked_at = min(now - self._ticked_at, 1.0), now
        if not self._playing or len(self._outbox) > _MAX_BACKLOG:
            return
        after_s = self._sent_to
        self._sent_to = min(after_s + elapsed * self._speed, self._end_s)
        await self._send(after_s, self._sent_to)
        first = bisect_right(self._events, after_s, key=self._time_of)
        last = bisect_right(self._events, self._sent_to, key=self._time_of)
        for event in self._events[first:last]:
            self._outbox.put(event)
        if self._sent_to >= self._end_s:
            self._playing = False
            self._tell()
