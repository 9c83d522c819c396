"""Reading a recording, running or finished."""

import math
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from flexgait.errors import LogError
from flexgait.logs.base.files import PathLike
from flexgait.logs.base.timing import hole_threshold
from flexgait.logs.recording.compacted import ParquetStore
from flexgait.logs.recording.envelope import Buckets, Envelope
from flexgait.logs.recording.index import Blocks, pick, usual_step
from flexgait.logs.recording.layout import Header
from flexgait.logs.recording.stream import StreamStore
from flexgait.table import Floats, Table

_MOST_BUCKETS = 100_000


class Recording:
    """A session's samples. While a `Recorder` appends, each call sees all that is written so far.

    Times are in s, on the recording's own clock. A range includes both of its ends.
    """

    def __init__(self, folder: PathLike) -> None:
        self._folder = Path(folder)
        self._header = Header.load(self._folder)
        self._damage = dict.fromkeys(self._header.damage)
        self._no_rows = Table(self.names, np.empty((0, len(self.names))), self.labels)
        self._lock = threading.Lock()
        self._opened: StreamStore | ParquetStore | None = None

    @property
    def names(self) -> tuple[str, ...]:
        return self._header.names

    @property
    def labels(self) -> dict[str, tuple[str, ...]]:
        return self._header.labels

    @property
    def metadata(self) -> dict[str, Any]:
        return self._header.metadata

    @property
    def rows(self) -> int:
        return int(self._store().blocks["rows"].sum())

    @property
    def start_s(self) -> float:
        """The earliest time; 0 if there are no samples."""
        blocks = self._store().blocks
        return float(blocks["start"].min()) if len(blocks) else 0.0

    @property
    def end_s(self) -> float:
        """The latest time; 0 if there are no samples."""
        blocks = self._store().blocks
        return float(blocks["end"].max()) if len(blocks) else 0.0

    @property
    def step_s(self) -> float:
        """The usual time between samples; 0 if there are under two."""
        return usual_step(self._store().blocks)

    @property
    def finished(self) -> bool:
        """Whether it has been compacted. If not, it is running or waits for `recover`."""
        return isinstance(self._store(), ParquetStore)

    @property
    def damage(self) -> tuple[str, ...]:
        """What is cut off or left out, and what the reads made so far found damaged, in sentences."""
        losses = []
        with suppress(LogError):  # each read raises it
            store = self._store()
            losses = store.losses() if isinstance(store, StreamStore) else []
        return tuple(self._damage | dict.fromkeys(losses))

    def _store(self) -> StreamStore | ParquetStore:
        with self._lock:
            if self._opened is None or not self._opened.is_current():
                try:
                    self._opened = StreamStore(self._folder, self._header, self._damage)
                except FileNotFoundError:
                    self._opened = ParquetStore(self._folder, self._header, self._damage)
                    self._damage |= dict.fromkeys(Header.load(self._folder).damage)  # as compaction found it
            self._opened.refresh()
            return self._opened

    def _shape(self, names: Sequence[str] | None) -> Table:
        return self._no_rows if names is None else self._no_rows.select(names)

    def chunks(
        self, names: Sequence[str] | None = None, start: float | None = None, end: float | None = None
    ) -> Iterator[Table]:
        """These columns (all by default) over this range, some seconds at a time."""
        shape, store = self._shape(names), self._store()
        start, end = -math.inf if start is None else start, math.inf if end is None else end
        blocks = store.blocks
        touched = (blocks["end"] >= start) & (blocks["start"] <= end)
        return _read(store.read, pick(blocks, touched), shape, start, end)

    def read(
        self, names: Sequence[str] | None = None, start: float | None = None, end: float | None = None
    ) -> Table:
        """These columns (all by default) over this range, as one table."""
        return Table.concatenate([self._shape(names), *self.chunks(names, start, end)])

    def envelope(
        self, names: Sequence[str], start: float | None = None, end: float | None = None, buckets: int = 1000
    ) -> Envelope:
        """Minimum and maximum of these columns in each of `buckets` equal parts of the range.

        Wide ranges come from the index, which places an extreme to within one bucket.
        """
        if not 1 <= buckets <= _MOST_BUCKETS:
            raise LogError(f"An envelope has 1 to {_MOST_BUCKETS:,} buckets, not {buckets}.")
        columns, store = self._no_rows.positions(names), self._store()
        blocks = store.blocks
        first, last = blocks["start"], blocks["end"]
        start = first.min(initial=math.inf) if start is None else start
        end = last.max(initial=-math.inf) if end is None else end
        touched = (last >= start) & (first <= end)
        if not touched.any() or end < start:
            return Envelope(tuple(names), np.empty(0), np.empty((0, len(names))), np.empty((0, len(names))))
        start, end = max(start, first.min()), min(end, last.max())
        hole_s = hole_threshold(usual_step(blocks))
        gathered = Buckets(start, end, buckets, len(names), hole_s)
        summarized = (first >= start) & (last <= end) & (last - first <= gathered.width)
        if summarized.sum() * 2 < touched.sum():  # the samples must be read anyway
            summarized[:] = False
        low, high, missing = (blocks[field][:, columns][summarized] for field in ("low", "high", "missing"))
        broken = missing | (blocks["longest_step"][summarized] > hole_s)[:, None]
        gathered.add_spans(first[summarized], last[summarized], low, high, broken)
        gathered.mark_holes(first[touched], last[touched])
        fetch = store.skim if isinstance(store, StreamStore) else store.read
        rest = pick(blocks, touched & ~summarized)
        for chunk in _read(fetch, rest, self._shape(["time", *names]), start, end):
            gathered.add_samples(chunk.values[:, 0], chunk.values[:, 1:])
        return gathered.envelope(tuple(names))


def _read(
    fetch: Callable[[Blocks, Sequence[str]], Iterator[Floats]],
    blocks: Blocks,
    shape: Table,
    start: float,
    end: float,
) -> Iterator[Table]:
    stored = list(dict.fromkeys([*shape.names, "time"]))
    columns = [stored.index(name) for name in shape.names]
    for values in fetch(blocks, stored):
        time = values[:, stored.index("time")]
        inside = (time >= start) & (time <= end)
        if inside.any():
            values = values if inside.all() else values[inside]
            values = values if tuple(stored) == shape.names else values[:, columns]
            yield Table(shape.names, np.ascontiguousarray(values), shape.labels)
