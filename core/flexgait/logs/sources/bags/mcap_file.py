"""The MCAP container (https://mcap.dev/spec).

Of a file that was cut short, `rosbags` reads nothing. `mcap` loses the whole chunk that holds the cut, which
may be all of a short log, and it sets no limit on what a chunk unpacks to.
"""

import io
import struct
import zlib
from collections.abc import Iterator
from typing import BinaryIO

from flexgait.logs.base.findings import Findings
from flexgait.logs.base.limits import MOST_HEADER_FIELDS, Allowance
from flexgait.logs.sources.bags.container import Container, Message, Topic, inflate, read_record, ros2_type

MAGIC = b"\x89MCAP0\r\n"

_FOOTER, _SCHEMA, _CHANNEL, _MESSAGE, _CHUNK, _STATISTICS, _DATA_END = 2, 3, 4, 5, 6, 11, 15
_WANTED = {_SCHEMA, _CHANNEL, _MESSAGE, _CHUNK, _STATISTICS}
_RECORD = struct.Struct("<BQ")  # opcode, length
_MESSAGE_HEAD = struct.Struct("<HIQQ")  # channel, sequence, log time, publish time
_CHUNK_HEAD = struct.Struct("<QQQI")  # first time, last time, plain size, CRC of the plain bytes
_STATISTICS_HEAD = struct.Struct("<QHIIIIQQI")  # totals and times, then the size of the counts
_FOOTER_RECORD = struct.Struct("<BQQQI8s")  # opcode, length, summary start, its offsets, CRC, magic


def _records(file: BinaryIO, size: int) -> Iterator[tuple[int, bytes, bool]]:
    """Each record's opcode and content, and whether it is whole."""
    while len(head := file.read(_RECORD.size)) == _RECORD.size:
        opcode, length = _RECORD.unpack(head)
        if opcode in _WANTED:
            content = read_record(file, length, size)
            yield opcode, content, len(content) == length
        elif opcode and length <= size:
            file.seek(length, io.SEEK_CUR)
            yield opcode, b"", True
        else:
            return


def _text(fields: BinaryIO) -> str:
    return fields.read(_number(fields, 4)).decode(errors="replace")


def _number(fields: BinaryIO, size: int) -> int:
    return int.from_bytes(fields.read(size), "little")


class _Catalogue:
    """The schemas and channels met so far."""

    def __init__(self) -> None:
        self._types: dict[int, str] = {}
        self.channels: dict[int, Topic] = {}

    def learn(self, opcode: int, content: bytes) -> None:
        fields = io.BytesIO(content)
        number = _number(fields, 2)
        if opcode == _SCHEMA:
            self._types[number] = ros2_type(_text(fields))
        elif opcode == _CHANNEL:
            kind, name, encoding = self._types.get(_number(fields, 2), ""), _text(fields), _text(fields)
            end = min(_number(fields, 4) + fields.tell(), len(content))
            metadata = {}
            for _ in range(MOST_HEADER_FIELDS):
                if fields.tell() >= end:
                    break
                key = _text(fields)
                metadata[key] = _text(fields)
            self.channels[number] = Topic(name, kind, encoding, metadata)


class McapFile(Container):
    format = "MCAP"

    def _summary(self) -> tuple[_Catalogue, dict[int, int]]:
        """The channels that the end of the file lists, and their message counts."""
        catalogue, counts = _Catalogue(), {}
        with self._path.open("rb") as file:
            file.seek(max(self.size - _FOOTER_RECORD.size, 0))
            opcode, _, start, _, _, magic = _FOOTER_RECORD.unpack(file.read().ljust(_FOOTER_RECORD.size))
            if opcode == _FOOTER and magic == MAGIC and 0 < start < self.size:
                file.seek(start)
                for opcode, content, _ in _records(file, self.size):
                    catalogue.learn(opcode, content)
                    if opcode == _STATISTICS and len(pairs := content[_STATISTICS_HEAD.size :]) % 10 == 0:
                        counts = dict(struct.iter_unpack("<HQ", pairs))
        return catalogue, counts

    def topics(self) -> list[Topic] | None:
        catalogue, counts = self._summary()
        return [topic for number, topic in catalogue.channels.items() if counts.get(number)] or None

    def messages(self, findings: Findings) -> Iterator[Message]:
        catalogue, _ = self._summary()
        for opcode, content in self._unchunked(findings):
            if opcode != _MESSAGE:
                catalogue.learn(opcode, content)
            elif len(content) >= _MESSAGE_HEAD.size:
                channel, _, received_ns, _ = _MESSAGE_HEAD.unpack_from(content)
                if topic := catalogue.channels.get(channel):
                    yield Message(topic, received_ns, content[_MESSAGE_HEAD.size :])

    def _unchunked(self, findings: Findings) -> Iterator[tuple[int, bytes]]:
        unpacked, records = self._allowances()
        with self._path.open("rb") as file:
            start = file.seek(len(MAGIC))
            for opcode, content, whole in _records(file, self.size):
                if opcode in (_DATA_END, _FOOTER):
                    return
                self.progress = min(file.tell() / self.size, 1.0)
                if opcode == _CHUNK:
                    if (plain := _chunk_content(content, whole, unpacked)) is None:
                        findings.add("damaged", f"byte {start:,} of {self._path.name}", "a chunk is left out")
                    else:
                        for code, record, is_whole in _records(io.BytesIO(plain), len(plain)):
                            records.spend(1)
                            if is_whole:
                                yield code, record
                elif whole:
                    yield opcode, content
                start = min(file.tell(), self.size)
        findings.add("truncated", f"byte {start:,} of {self._path.name}")


def _chunk_content(content: bytes, whole: bool, allowance: Allowance) -> bytes | None:
    """A chunk's records, as far as they go; None if it is whole and fails its checks."""
    fields = io.BytesIO(content)
    _, _, size, crc = _CHUNK_HEAD.unpack(fields.read(_CHUNK_HEAD.size).ljust(_CHUNK_HEAD.size))
    compression, length = _text(fields), _number(fields, 8)
    packed = fields.read(min(length, len(content)))
    plain = inflate(packed, compression, allowance) if packed else b""
    return None if whole and (len(plain) != size or crc not in (0, zlib.crc32(plain))) else plain
