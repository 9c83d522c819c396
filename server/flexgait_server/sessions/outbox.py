"""One viewer's queue. Putting never waits, and the queue cannot grow without bound."""

import asyncio
from collections import OrderedDict
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from itertools import count

from flexgait_server.kit.jsonable import dumps
from flexgait_server.sessions.wire import Gap

MAX_BATCHES = 40  # two seconds
MAX_MESSAGES = 20_000


@dataclass(frozen=True)
class Samples:
    """A live batch, encoded once for all viewers of the same channels."""

    frame: bytes
    from_s: float
    to_s: float
    rows: int


class Overflow(Exception):
    """The viewer is so far behind that even the messages which are never dropped no longer fit."""


class Outbox:
    """Live samples give way to a `gap` when the viewer lags, a status replaces its unsent forerunner, and all
    else is kept.
    """

    def __init__(self) -> None:
        self._items: OrderedDict[Hashable, Samples | Gap | bytes | str] = OrderedDict()
        self._serial = count()
        self._batches: dict[int, Samples] = {}
        self._filled = asyncio.Event()
        self._overflowed = False

    def __len__(self) -> int:
        return len(self._items)

    def _add(self, key: Hashable, item: Samples | Gap | bytes | str) -> None:
        self._items.pop(key, None)
        if len(self._items) >= MAX_MESSAGES:
            self._overflowed = True
        else:
            self._items[key] = item
        self._filled.set()

    def put(self, message: object, replacing: str | None = None, first: bool = False) -> None:
        """Queue a JSON message. It takes the place of an unsent one with the same `replacing`."""
        key = replacing or next(self._serial)
        self._add(key, dumps(message))
        if first and key in self._items:
            self._items.move_to_end(key, last=False)

    def put_frames(self, frames: Iterable[bytes]) -> None:
        """Queue samples that the viewer asked for. The caller bounds them."""
        for frame in frames:
            self._add(next(self._serial), frame)

    def put_live(self, samples: Samples) -> None:
        if len(self._batches) >= MAX_BATCHES:
            missed = list(self._batches.values())
            for key in self._batches:
                self._items.pop(key, None)
            self._batches.clear()
            self.put_gap(Gap(from_s=missed[0].from_s, to_s=missed[-1].to_s, rows=sum(s.rows for s in missed)))
        key = next(self._serial)
        self._batches[key] = samples
        self._add(key, samples)

    def put_gap(self, gap: Gap) -> None:
        if isinstance(earlier := self._items.get("gap"), Gap):
            self._items["gap"] = Gap(from_s=earlier.from_s, to_s=gap.to_s, rows=earlier.rows + gap.rows)
        else:
            self._add("gap", gap)

    def discard_samples(self) -> None:
        """Drop the unsent samples, which a viewer who has sought or changed channels no longer wants."""
        self._items = OrderedDict((key, item) for key, item in self._items.items() if isinstance(item, str))
        self._batches.clear()

    async def get(self) -> bytes | str:
        while not self._items:
            self._filled.clear()
            await self._filled.wait()
        if self._overflowed:
            raise Overflow
        key, item = self._items.popitem(last=False)
        if isinstance(item, Samples):
            assert isinstance(key, int)
            return self._batches.pop(key).frame
        return dumps(item) if isinstance(item, Gap) else item
