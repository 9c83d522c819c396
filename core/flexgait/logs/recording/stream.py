"""The running form of a recording: an Arrow IPC stream whose batches carry a CRC32."""

import io
import mmap
import os
import zlib
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from flexgait.logs.base.arrow import to_matrix
from flexgait.logs.recording import index
from flexgait.logs.recording.index import Blocks
from flexgait.logs.recording.layout import STREAM, STREAM_INDEX, Header
from flexgait.logs.recording.ownership import has_writer
from flexgait.table import Floats

_MESSAGE_MARK = b"\xff\xff\xff\xff"
_MESSAGE_PREFIX_BYTES = 8
_BUFFER_ALIGNMENT = 8
_BLOCKS_PER_READ = 64

CUT_OFF = "The recording was cut off"


class CheckedBatch(NamedTuple):
    """A batch that passed its check, with its bytes and their offset in the stream."""

    arrow: pa.RecordBatch
    values: Floats
    offset: int
    content: bytes


def checksum(values: Floats) -> int:
    """CRC32 of the samples as float64, column after column. It owes nothing to Arrow's layout."""
    return zlib.crc32(np.ascontiguousarray(values.T, dtype="<f8").data)


def preamble(header: Header) -> bytes:
    return bytes(header.schema.serialize())


def encode(header: Header, values: Floats) -> tuple[bytes, Floats]:
    """Rows as one message of the stream, and the values that the message will give back."""
    with np.errstate(over="ignore"):
        narrow = np.ascontiguousarray(values.T, dtype=np.float32)
    wide = {"time", *header.exact}
    columns = [values[:, i].copy() if name in wide else narrow[i] for i, name in enumerate(header.names)]
    arrays = [
        pa.Array.from_buffers(kind, len(values), [None, pa.py_buffer(column)])
        for kind, column in zip(header.schema.types, columns, strict=True)
    ]
    batch = pa.RecordBatch.from_arrays(arrays, schema=header.schema)
    stored = to_matrix(batch)
    sink = io.BytesIO()
    with pa.ipc.new_stream(sink, header.schema) as writer:
        writer.write_batch(batch, custom_metadata={"crc32": str(checksum(stored))})
        return sink.getvalue()[len(preamble(header)) :], stored


def _decode(data: mmap.mmap, offset: int, start: bytes) -> CheckedBatch | None:
    try:
        message = pa.ipc.read_message(pa.py_buffer(data).slice(offset))
        if message.type != "record batch":
            return None
        content = data[offset : offset + _MESSAGE_PREFIX_BYTES + message.metadata.size + message.body.size]
        batch, notes = pa.ipc.open_stream(start + content).read_next_batch_with_custom_metadata()
        batch.validate(full=True)
        values = to_matrix(batch)
        whole = len(values) > 0 and int(notes[b"crc32"]) == checksum(values)
    except (
        pa.ArrowException,
        OSError,
        EOFError,
        StopIteration,
        AttributeError,
        KeyError,
        TypeError,
        ValueError,
    ):
        return None
    return CheckedBatch(batch, values, offset, content) if whole else None


def scan(file: io.BufferedReader, header: Header, offset: int = 0) -> Iterator[CheckedBatch]:
    """Every whole batch from `offset` on, stepping over whatever is damaged."""
    if os.fstat(file.fileno()).st_size <= offset:
        return
    start = preamble(header)
    data = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    while (offset := data.find(_MESSAGE_MARK, offset)) >= 0:
        if batch := _decode(data, offset, start):
            yield batch
            offset += batch.arrow.nbytes  # short of its end: the length that it states may be damaged
            data.madvise(mmap.MADV_DONTNEED)  # keeps resident memory flat
        else:
            offset += 1


def losses(header: Header, whole: Blocks, listed: Blocks, size: int | None) -> list[str]:
    """What a stream has lost, in sentences.

    Args:
        whole: its whole batches. Bytes between or after them are a loss.
        listed: records of its index. One that names none of those batches is a loss too.
        size: of the stream, in bytes; None while its end is being written.
    """
    ends = np.append(len(preamble(header)), whole["place"] + whole["size"])
    lost = np.append(whole["place"] > ends[:-1], size not in (None, ends[-1]))
    lost[np.searchsorted(whole["start"], np.setdiff1d(listed["start"], whole["start"]))] = True
    sentences = []
    for gap in np.flatnonzero(lost):
        after = f"after {whole['end'][gap - 1]:.3f} s" if gap else "at the start"
        if gap < len(whole):
            sentences.append(f"Damaged samples are left out {after}, up to {whole['start'][gap]:.3f} s.")
        else:
            sentences.append(f"{CUT_OFF} {after}.")
    return sentences


def _runs(blocks: Blocks) -> list[Blocks]:
    """Adjoining blocks, some seconds at a time."""
    apart = blocks["place"][1:] != (blocks["place"] + blocks["size"])[:-1]
    full = np.arange(1, len(blocks)) % _BLOCKS_PER_READ == 0
    return np.split(blocks, np.flatnonzero(apart | full) + 1) if len(blocks) else []


class StreamStore:
    """Reads a stream, also while it grows and after compaction has unlinked it."""

    def __init__(self, folder: Path, header: Header, damage: dict[str, None]) -> None:
        self._folder, self._header, self._damage = folder, header, damage
        self._file = (folder / STREAM).open("rb")
        self._size = 0
        self._indexed = self._unmet = self.blocks = index.no_blocks(len(header.names))

    def __del__(self) -> None:
        if hasattr(self, "_file"):
            self._file.close()

    def is_current(self) -> bool:
        return os.fstat(self._file.fileno()).st_nlink > 0

    def refresh(self) -> None:
        """Take in what was appended: from the index, then from the stream where the index ends."""
        self._size = os.fstat(self._file.fileno()).st_size
        added = listed = index.load(self._folder / STREAM_INDEX, len(self._header.names), len(self._indexed))
        while len(added) and self._content(added[-1]) is None:
            added = added[:-1]
        self._unmet = listed[len(added) :]
        if len(added):
            self._indexed = np.concatenate([self._indexed, added]) if len(self._indexed) else added
        end = int(self._indexed["place"][-1] + self._indexed["size"][-1]) if len(self._indexed) else 0
        time_column = self._header.names.index("time")
        tail = [
            index.summarize(batch.values, time_column, batch.offset, batch.content)
            for batch in scan(self._file, self._header, end)
        ]
        self.blocks = np.concatenate([self._indexed, *tail]) if tail else self._indexed

    def losses(self) -> list[str]:
        """As of the last `refresh`."""
        growing, at_rest = (losses(self._header, self.blocks, self._unmet, end) for end in (None, self._size))
        try:
            is_cut = at_rest != growing and not has_writer(self._folder)
        except FileNotFoundError:  # erased since
            return []
        return at_rest if is_cut and os.fstat(self._file.fileno()).st_size == self._size else growing

    def _content(self, block: np.void) -> bytes | None:
        content = os.pread(self._file.fileno(), int(block["size"]), int(block["place"]))
        return content if zlib.crc32(content) == block["content_crc"] else None

    def read(self, blocks: Blocks, names: Sequence[str]) -> Iterator[Floats]:
        """These columns of these blocks, several adjoining blocks at a time."""
        for run in _runs(blocks):
            parts = []
            for block in run:
                if (content := self._content(block)) is None:
                    span = f"{block['start']:.3f} s to {block['end']:.3f} s"
                    self._damage[f"The samples from {span} are damaged."] = None
                else:
                    batch = pa.ipc.read_record_batch(pa.py_buffer(content), self._header.schema)
                    parts.append(to_matrix(batch.select(names)))
            if parts:
                yield np.concatenate(parts)

    def skim(self, blocks: Blocks, names: Sequence[str]) -> Iterator[Floats]:
        """Like `read`, but it fetches these columns alone, and checks only their extremes, by the index."""
        columns = [self._header.names.index(name) for name in names]
        widths = np.array([kind.byte_width for kind in self._header.schema.types])
        for run in _runs(blocks):
            values = self._fetch(run, columns, widths).T
            starts = np.cumsum(run["rows"], dtype=np.intp) - run["rows"]
            has_gaps = run["missing"][:, columns].any()  # without any, the faster pair will do
            gathers = (np.fmin, np.fmax) if has_gaps else (np.minimum, np.maximum)
            with np.errstate(over="ignore", invalid="ignore"):
                extremes = [gather.reduceat(values, starts).astype(np.float32) for gather in gathers]
            if np.array_equal(extremes, [run["low"][:, columns], run["high"][:, columns]], equal_nan=True):
                yield values
            else:
                yield from self.read(run, names)

    def _fetch(self, run: Blocks, columns: list[int], widths: NDArray[np.intp]) -> Floats:
        """Shape (columns, rows). A batch ends with its columns, one after another, each padded."""
        sizes = np.outer(widths, run["rows"])
        padded = -(-sizes // _BUFFER_ALIGNMENT) * _BUFFER_ALIGNMENT
        offsets = run["place"] + run["size"] - np.cumsum(padded[::-1], axis=0)[::-1]
        values = np.full((len(columns), run["rows"].sum()), np.nan)
        read = partial(os.pread, self._file.fileno())
        for into, column in zip(values, columns, strict=True):
            content = b"".join(map(read, sizes[column].tolist(), offsets[column].tolist()))
            if len(content) == sizes[column].sum():
                into[:] = np.frombuffer(content, f"<f{widths[column]}")
        return values
