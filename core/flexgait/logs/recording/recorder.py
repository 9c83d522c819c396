"""Appending to a recording without ever waiting for the disk, and recovering one after a crash."""

import os
import threading
import time
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any, BinaryIO, Self

import numpy as np

from flexgait.errors import LogError, MissingColumns
from flexgait.logs.base.files import PathLike, cause, replacing, sync
from flexgait.logs.recording import index, stream
from flexgait.logs.recording.compacted import compact
from flexgait.logs.recording.layout import HEADER, STREAM, STREAM_INDEX, Header
from flexgait.logs.recording.ownership import own
from flexgait.logs.recording.reader import Recording
from flexgait.table import Floats, Table

_SYNC_S = 1.0
_WAKE_BYTES = 8 << 20
_MOST_WAITING_BYTES = 64 << 20  # over half a minute of a 1 kHz session


def recover(folder: PathLike) -> Recording:
    """Finish a recording that a crash left behind, keeping every whole batch. A finished one stays as it is.

    Raises:
        LogError: there is no recording, its recorder still runs, or the disk is full. In the last two
            cases `Recording(folder)` reads it all the same.
    """
    folder = Path(folder)
    Header.load(folder)
    with own(folder):
        if (folder / STREAM).exists():
            compact(folder)
    return Recording(folder)


class Recorder:
    """Writes a recording. A thread of its own writes every 0.25 s and syncs every second.

    Args:
        folder: made if need be. It must not hold a recording.
        names: the columns, `time` among them.
        labels: the words of each column of words.
        metadata: anything that JSON can hold, such as the profile and the tuning.
        exact: columns to keep as float64, like `time`. The others are stored as float32.
    """

    def __init__(
        self,
        folder: PathLike,
        names: Sequence[str],
        labels: Mapping[str, Sequence[str]] | None = None,
        metadata: Mapping[str, Any] | None = None,
        exact: Iterable[str] = (),
    ) -> None:
        words = {name: tuple(each) for name, each in (labels or {}).items()}
        header = Header(tuple(names), words, tuple(exact), dict(metadata or {}))
        if "time" not in header.names:
            raise MissingColumns(["time"], "a recording")
        if len(set(header.names)) < len(header.names):
            raise LogError("The columns of a recording need different names.")
        self._begin(Path(folder), header, resuming=False)

    @classmethod
    def resume(cls, folder: PathLike) -> Self:
        """Go on with a recording, interrupted or finished. `durable_rows` says how many rows it holds."""
        recorder = cls.__new__(cls)
        recorder._begin(Path(folder), Header.load(Path(folder)), resuming=True)
        return recorder

    def _begin(self, folder: Path, header: Header, resuming: bool) -> None:
        self._folder, self._header = folder, header
        try:
            with ExitStack() as held:
                folder.mkdir(parents=True, exist_ok=True)
                held.enter_context(own(folder))
                rows = _reopen(folder, header) if resuming else _create(folder, header)
                self._stream = held.enter_context((folder / STREAM).open("ab", buffering=0))
                self._index = held.enter_context((folder / STREAM_INDEX).open("ab", buffering=0))
                self._held = held.pop_all()
        except OSError as error:
            raise LogError(f"The recording {folder.name} cannot be started: {cause(error)}.") from error
        self._appended = self._durable = self._flush_to = rows
        self._waiting: list[Floats] = []
        self._waiting_bytes = 0
        self._closing = False
        self._failure: Exception | None = None
        self._changed = threading.Condition()
        self._thread = threading.Thread(target=self._run, name="recorder", daemon=True)
        self._thread.start()

    @property
    def durable_rows(self) -> int:
        """How many rows are synced to the disk, and so would outlast a power cut."""
        return self._durable

    def append(self, table: Table) -> None:
        """Queue rows. It waits only if the disk has fallen 64 MB behind.

        Raises:
            LogError: writing has failed, for example on a full disk. What was written before is kept.
        """
        names = self._header.names
        values = table.values.copy() if table.names == names else table.select(names).values
        if not np.isfinite(values[:, names.index("time")]).all():
            raise LogError("Every row of a recording needs a finite time.")
        with self._changed:
            self._changed.wait_for(lambda: self._waiting_bytes < _MOST_WAITING_BYTES or self._failure)
            self._raise_failure()
            if self._closing:
                raise LogError("The recording is closed.")
            if len(values):
                self._waiting.append(values)
                self._waiting_bytes += values.nbytes
                self._appended += len(values)
            if self._waiting_bytes >= _WAKE_BYTES:
                self._changed.notify_all()

    def flush(self) -> None:
        """Wait until every row appended so far is on the disk."""
        with self._changed:
            target = self._flush_to = self._appended
            self._changed.notify_all()
            self._changed.wait_for(lambda: self._durable >= target or self._failure)
            self._raise_failure()

    def close(self, *, finish: bool = True) -> None:
        """Write what is left, then compact. With `finish=False` the stream stays, for `resume`."""
        with self._changed:
            if self._closing:
                return
            self._closing = True
            self._changed.notify_all()
        self._thread.join()
        with self._held:
            self._raise_failure()
            if finish:
                compact(self._folder)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _raise_failure(self) -> None:
        if self._failure:
            raise LogError(
                f"Recording stopped: {cause(self._failure)}. The samples written until then are kept."
            ) from self._failure

    def _is_urgent(self) -> bool:
        return self._closing or self._flush_to > self._durable or self._waiting_bytes >= _WAKE_BYTES

    def _run(self) -> None:
        closing, synced_at = False, time.monotonic()
        try:
            while not closing:
                with self._changed:
                    self._changed.wait_for(self._is_urgent, index.BLOCK_S)
                    taken, self._waiting, self._waiting_bytes = self._waiting, [], 0
                    closing, written = self._closing, self._appended
                    asked = closing or self._flush_to > self._durable
                    self._changed.notify_all()
                if taken:
                    _write_rows(self._stream, self._index, self._header, np.concatenate(taken))
                # Rather a beat early than a beat late.
                due = time.monotonic() - synced_at > _SYNC_S - index.BLOCK_S / 2
                if written > self._durable and (asked or due):
                    synced_at = time.monotonic()
                    os.fsync(self._stream.fileno())
                    with self._changed:
                        self._durable = written
                        self._changed.notify_all()
        except Exception as error:  # handed to the appending thread, which raises it
            with self._changed:
                self._failure = error
                self._changed.notify_all()


def _write_all(file: BinaryIO, content: bytes) -> None:
    rest = memoryview(content)
    while rest:
        rest = rest[file.write(rest) :]


def _write_rows(stream_file: BinaryIO, index_file: BinaryIO, header: Header, values: Floats) -> None:
    time_column = header.names.index("time")
    for rows in index.split_in_blocks(values, time_column):
        content, stored = stream.encode(header, rows)
        block = index.summarize(stored, time_column, stream_file.tell(), content)
        _write_all(stream_file, content)
        _write_all(index_file, index.encode(block))


def _create(folder: Path, header: Header) -> int:
    if (folder / HEADER).exists():
        raise LogError(f"{folder.name} already holds a recording.")
    (folder / STREAM).write_bytes(stream.preamble(header))
    sync(folder / STREAM)
    header.save(folder)
    sync(folder.parent)
    return 0


def _reopen(folder: Path, header: Header) -> int:
    """Leave a stream that ends on a whole batch, with its index. Returns the rows that it holds."""
    start, time_column = stream.preamble(header), header.names.index("time")
    if not (folder / STREAM).exists():
        with replacing(folder / STREAM) as draft, draft.open("wb") as file:
            file.write(start)
            for chunk in Recording(folder).chunks():
                for values in index.split_in_blocks(chunk.values, time_column):
                    file.write(stream.encode(header, values)[0])
    rows, end = 0, 0
    with (
        (folder / STREAM).open("rb") as file,
        replacing(folder / STREAM_INDEX) as draft,
        draft.open("wb") as blocks,
    ):
        for batch in stream.scan(file, header):
            block = index.summarize(batch.values, time_column, batch.offset, batch.content)
            blocks.write(index.encode(block))
            rows, end = rows + len(batch.values), batch.offset + len(batch.content)
    if rows:
        os.truncate(folder / STREAM, end)
    else:
        (folder / STREAM).write_bytes(start)
    sync(folder / STREAM)
    return rows
