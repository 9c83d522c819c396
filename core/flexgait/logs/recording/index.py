"""One fixed-size record for each quarter second: where its samples lie, and their extremes."""

import os
import struct
import zlib
from functools import lru_cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from flexgait.table import Floats

Blocks = NDArray[np.void]

BLOCK_S = 0.25
_FEWEST_ROWS = 32
_MOST_ROWS = 2048
_CHECKSUM_BYTES = 4
_SEAL = struct.Struct("<qq")  # shorter than any record, so `load` passes over it


@lru_cache(maxsize=16)
def block_type(columns: int) -> np.dtype[np.void]:
    return np.dtype(
        [
            ("place", "<i8"),  # the batch's offset in the stream, or its row group in the Parquet file
            ("size", "<i8"),  # of the batch in the stream, in bytes
            ("content_crc", "<u4"),  # of those bytes
            ("rows", "<u4"),
            ("start", "<f8"),
            ("end", "<f8"),
            ("longest_step", "<f8"),
            ("low", "<f4", (columns,)),
            ("high", "<f4", (columns,)),
            ("missing", "?", (columns,)),
            ("record_crc", "<u4"),
        ]
    )


def no_blocks(columns: int) -> Blocks:
    return np.zeros(0, block_type(columns))


def split_in_blocks(values: Floats, time_column: int) -> list[Floats]:
    """Cut rows into equal runs of about `BLOCK_S`."""
    rows = len(values)
    steps = np.abs(np.diff(values[:, time_column]))
    wanted = round(min(rows * float(np.median(steps)) / BLOCK_S, rows)) if rows > 1 else 1
    return np.array_split(values, max(min(wanted, rows // _FEWEST_ROWS), -(-rows // _MOST_ROWS), 1))


def summarize(values: Floats, time_column: int, place: int, content: bytes = b"") -> Blocks:
    """The record of one block of rows."""
    time = values[:, time_column]
    finite = np.isfinite(values)
    usable = values if finite.all() else np.where(finite, values, np.nan)
    block = np.zeros(1, block_type(values.shape[1]))
    block["place"], block["size"], block["content_crc"] = place, len(content), zlib.crc32(content)
    block["rows"], block["start"], block["end"] = len(time), time.min(), time.max()
    block["longest_step"] = np.diff(time).max(initial=0.0)
    with np.errstate(over="ignore"):
        block["low"], block["high"] = np.fmin.reduce(usable), np.fmax.reduce(usable)
    block["missing"] = ~finite.all(axis=0)
    return block


def encode(block: Blocks) -> bytes:
    body = block.tobytes()[:-_CHECKSUM_BYTES]
    return body + zlib.crc32(body).to_bytes(_CHECKSUM_BYTES, "little")


def seal(path: Path, records: int, samples: Path) -> None:
    """End a finished index with its number of records and the size of the file that it describes."""
    with path.open("ab") as file:
        file.write(_SEAL.pack(records, samples.stat().st_size))


def is_sealed(path: Path, records: int, samples: Path) -> bool:
    """Whether so many records are all of the index, and the samples have the size that they had."""
    try:
        with path.open("rb") as file:
            file.seek(-_SEAL.size, os.SEEK_END)
            return file.read() == _SEAL.pack(records, samples.stat().st_size)
    except OSError:
        return False


def usual_step(blocks: Blocks) -> float:
    """The median, over the blocks, of the time between samples; 0 if there are under two samples."""
    intervals = blocks["rows"] - 1.0
    if not intervals.any():
        return float(np.median(np.diff(blocks["start"]))) if len(blocks) > 1 else 0.0
    # Each block's longest step may be a hole, and is left out unless it is the only one.
    spans = blocks["end"] - blocks["start"] - np.where(intervals > 1, blocks["longest_step"], 0.0)
    intervals -= intervals > 1
    return float(np.median(spans[intervals > 0] / intervals[intervals > 0]))


def pick(blocks: Blocks, wanted: NDArray[np.bool_]) -> Blocks:
    """`blocks[wanted]`, without a copy where they adjoin: an hour's records take 30 MB."""
    at = np.flatnonzero(wanted)
    return blocks[at[0] : at[-1] + 1] if len(at) and at[-1] - at[0] + 1 == len(at) else blocks[at]


def load(path: Path, columns: int, skip: int = 0) -> Blocks:
    """The records of an index after the first `skip`, up to the first that is torn or damaged."""
    record = block_type(columns)
    try:
        with path.open("rb", buffering=0) as file:
            file.seek(skip * record.itemsize)
            raw = np.frombuffer(file.read(), np.uint8)
    except OSError:
        return no_blocks(columns)
    raw = raw[: len(raw) - len(raw) % record.itemsize]
    blocks = raw.view(record)
    bodies = raw.reshape(-1, record.itemsize)[:, :-_CHECKSUM_BYTES]
    sound = np.array([zlib.crc32(body) for body in bodies], np.uint32) == blocks["record_crc"]
    return blocks if sound.all() else blocks[: sound.argmin()]
