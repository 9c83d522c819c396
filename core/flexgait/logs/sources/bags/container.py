"""What the containers of messages have in common."""

import bz2
import io
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import BinaryIO, NamedTuple

from flexgait.errors import LogError
from flexgait.logs.base.extras import require
from flexgait.logs.base.findings import Findings
from flexgait.logs.base.limits import MOST_RECORD_BYTES, Allowance, BeyondLimit

ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"
_INFLATE_BYTES = 1 << 16
_MOST_CHUNK_GROWTH = 1000  # more than for other files: topics that are not read may hold blank images
_ALWAYS_READ_RECORDS = 100_000


@dataclass(frozen=True)
class Topic:
    """A topic, with its type spelled as in ROS 2, and its encoding: `cdr`, `ros1`, `json` or another."""

    name: str
    type: str
    encoding: str
    metadata: Mapping[str, str] = field(default_factory=dict, compare=False)


class Message(NamedTuple):
    topic: Topic
    received_ns: int
    content: bytes


class Container(ABC):
    format: str

    def __init__(self, path: Path) -> None:
        self._path, self.size, self.progress = path, path.stat().st_size, 0.0

    @abstractmethod
    def topics(self) -> list[Topic] | None:
        """The topics that have messages, or None if the file has no index that tells."""

    @abstractmethod
    def messages(self, findings: Findings) -> Iterator[Message]:
        """Every whole message, in the file's order."""

    def _allowances(self) -> tuple[Allowance, Allowance]:
        """For one pass: the bytes that its chunks may unpack to, and its records."""
        unpacked = Allowance(max(_MOST_CHUNK_GROWTH * self.size, MOST_RECORD_BYTES), "bytes")
        return unpacked, Allowance(max(self.size, _ALWAYS_READ_RECORDS), "records")


def ros2_type(type_name: str) -> str:
    package, _, name = type_name.partition("/")
    return f"{package}/msg/{name}" if name and "/" not in name else type_name


def _too_large() -> BeyondLimit:
    return BeyondLimit(f"It has a chunk or message of over {MOST_RECORD_BYTES >> 20} MB, which is the limit.")


def read_record(file: BinaryIO, length: int, file_size: int) -> bytes:
    """The next `length` bytes, or as many as the file has left."""
    left = max(file_size - file.tell(), 0)
    if length <= left and length > MOST_RECORD_BYTES:
        raise _too_large()
    return file.read(min(length, left, MOST_RECORD_BYTES))


def inflate(content: bytes, compression: str, allowance: Allowance) -> bytes:
    """As much of a chunk as can be decompressed."""
    if compression in ("", "none"):
        return content
    errors: tuple[type[Exception], ...]
    if compression == "bz2":
        reader, errors = bz2.BZ2File(io.BytesIO(content)), ()
    elif compression == "lz4":
        reader, errors = require("lz4.frame", "ros", "Reading an LZ4 bag").open(io.BytesIO(content)), ()
    elif compression == "zstd":
        zstandard = require("zstandard", "ros", "Reading a Zstandard bag")
        reader, errors = zstandard.ZstdDecompressor().stream_reader(content), (zstandard.ZstdError,)
    else:
        raise LogError(f"Its compression, {compression[:20]!r}, is not known.")
    plain = io.BytesIO()
    try:
        while plain.tell() <= MOST_RECORD_BYTES and (part := reader.read1(_INFLATE_BYTES)):
            allowance.spend(plain.write(part))
    except (OSError, EOFError, RuntimeError, *errors):
        return plain.getvalue()
    if plain.tell() > MOST_RECORD_BYTES:
        raise _too_large()
    return plain.getvalue()
