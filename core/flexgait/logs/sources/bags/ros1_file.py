"""The ROS 1 bag container, format 2.0 (http://wiki.ros.org/Bags/Format/2.0).

`rosbags` needs the index at the file's end, so it reads nothing of a bag that was cut short.
"""

import io
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO, NamedTuple

from flexgait.errors import LogError
from flexgait.logs.base.findings import Findings
from flexgait.logs.base.limits import MOST_HEADER_FIELDS
from flexgait.logs.sources.bags.container import Container, Message, Topic, inflate, read_record, ros2_type

MAGIC = b"#ROSBAG V2.0\n"

_MESSAGE, _CHUNK, _CONNECTION = b"\x02", b"\x05", b"\x07"


class _Record(NamedTuple):
    header: dict[bytes, bytes]
    content: bytes
    whole: bool

    @property
    def kind(self) -> bytes | None:
        return self.header.get(b"op")


def _number(content: bytes) -> int:
    return int.from_bytes(content, "little")


def _fields(content: bytes) -> dict[bytes, bytes]:
    fields, at = {}, 0
    for _ in range(MOST_HEADER_FIELDS):
        if not (length := _number(content[at : at + 4])):
            break
        name, _, value = content[at + 4 : at + 4 + length].partition(b"=")
        fields[name] = value
        at += 4 + length
    return fields


def _records(file: BinaryIO, size: int) -> Iterator[_Record]:
    while header := _fields(read_record(file, _number(file.read(4)), size)):
        length = file.read(4)
        content = read_record(file, _number(length), size)
        yield _Record(header, content, len(length) == 4 and len(content) == _number(length))


def _topic(connection: _Record) -> Topic:
    kind = _fields(connection.content).get(b"type", b"").decode(errors="replace")
    return Topic(connection.header.get(b"topic", b"").decode(errors="replace"), ros2_type(kind), "ros1")


class Ros1File(Container):
    format = "ROS 1 bag"

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        with path.open("rb") as file:
            file.seek(len(MAGIC))
            header = next(_records(file, self.size), _Record({}, b"", False)).header
        if header.get(b"encryptor"):
            raise LogError("This bag is encrypted. Decrypt it with `rosbag decrypt`.")
        self._index_at = _number(header.get(b"index_pos", b""))
        self._connections = _number(header.get(b"conn_count", b""))

    def _indexed(self) -> dict[bytes | None, Topic]:
        if not 0 < self._index_at < self.size:
            return {}
        with self._path.open("rb") as file:
            file.seek(self._index_at)
            records = _records(file, self.size)
            return {r.header.get(b"conn"): _topic(r) for r in records if r.kind == _CONNECTION and r.whole}

    def topics(self) -> list[Topic] | None:
        topics = self._indexed()
        return list(topics.values()) if topics and len(topics) == self._connections else None

    def messages(self, findings: Findings) -> Iterator[Message]:
        topics = self._indexed()
        for record in self._unchunked(findings):
            if record.kind == _CONNECTION:
                topics[record.header.get(b"conn")] = _topic(record)
            elif record.kind == _MESSAGE and (topic := topics.get(record.header.get(b"conn"))):
                time = record.header.get(b"time", b"")
                yield Message(topic, _number(time[:4]) * 10**9 + _number(time[4:8]), record.content)

    def _unchunked(self, findings: Findings) -> Iterator[_Record]:
        unpacked, records = self._allowances()
        with self._path.open("rb") as file:
            start = file.seek(len(MAGIC))
            for record in _records(file, self.size):
                self.progress = file.tell() / self.size
                if record.kind == _CHUNK and record.content:
                    compression = record.header.get(b"compression", b"").decode(errors="replace")
                    plain = inflate(record.content, compression, unpacked)
                    if record.whole and len(plain) != _number(record.header.get(b"size", b"")):
                        findings.add("damaged", f"byte {start:,} of {self._path.name}", "a chunk is left out")
                    else:
                        for inner in _records(io.BytesIO(plain), len(plain)):
                            records.spend(1)
                            if inner.whole:
                                yield inner
                elif record.whole:
                    yield record
                start = file.tell()
                if start == self._index_at and record.whole:
                    return
        findings.add("truncated", f"byte {start:,} of {self._path.name}")
