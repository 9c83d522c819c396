"""Choosing a reader by a file's first bytes, whatever its name."""

from contextlib import ExitStack
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory

import pyarrow as pa

from flexgait.errors import LogError
from flexgait.logs.base import limits
from flexgait.logs.base.findings import Findings
from flexgait.logs.base.wording import listed
from flexgait.logs.recording.layout import HEADER
from flexgait.logs.rules import TextRule
from flexgait.logs.sources import jiminy, parquet
from flexgait.logs.sources.bags import mcap_file, ros1_file, ros2_database
from flexgait.logs.sources.bags.container import ZSTD_MAGIC, Container
from flexgait.logs.sources.bags.decoding import is_export
from flexgait.logs.sources.bags.exported import ExportedSource
from flexgait.logs.sources.bags.parts import other_parts, parts_of
from flexgait.logs.sources.bags.source import BagSource
from flexgait.logs.sources.base import Source
from flexgait.logs.sources.recorded import RecordedSource
from flexgait.logs.sources.text import TextSource

_CONTAINERS: dict[bytes, type[Container]] = {
    mcap_file.MAGIC: mcap_file.McapFile,
    ros1_file.MAGIC: ros1_file.Ros1File,
    ros2_database.MAGIC: ros2_database.Ros2Database,
}
_COMPRESSIONS = {b"\x1f\x8b": "gzip", ZSTD_MAGIC: "zstd"}
_REFUSED = {
    b"PK\x03\x04": "It is a zip archive or a spreadsheet. Unpack it, or save the sheet as CSV.",
    b"\xd0\xcf\x11\xe0": "It is a spreadsheet. Save the sheet as CSV.",
    b"MATLAB ": "It is a MATLAB file. Save it with writetable or parquetwrite.",
    b"#ROSBAG V1": "It is a ROS bag of format 1. Convert it with `rosbag fix`.",
    b"rosbag2_bagfile_information": "It only describes a ROS 2 bag. Give its folder, or its .mcap or .db3.",
}


def _head(path: Path) -> bytes:
    if not path.is_file():
        raise LogError("It is not a regular file." if path.exists() else "There is no such file.")
    if path.stat().st_size > limits.MOST_FILE_BYTES:
        raise limits.BeyondLimit(f"It is larger than the limit of {limits.MOST_FILE_BYTES >> 30} GB.")
    with path.open("rb") as file:
        return file.read(64)


def _unpacked(path: Path, held: ExitStack, notes: list[str]) -> Path:
    """The file itself, or a temporary copy of what it holds if it is compressed."""
    head = _head(path)
    compression = next((name for magic, name in _COMPRESSIONS.items() if head.startswith(magic)), None)
    if compression is None:
        return path
    allowance = limits.Allowance(limits.most_unpacked(path.stat().st_size), "bytes")
    plain = Path(held.enter_context(TemporaryDirectory())) / path.name
    with pa.input_stream(str(path), compression) as packed, plain.open("wb") as file:
        while True:
            try:
                part = packed.read(1 << 16)
            except OSError:
                notes.append(f"{path.name} is cut short or damaged, and was unpacked as far as it is whole.")
                return plain
            if not part:
                return plain
            allowance.spend(file.write(part))


def _container(path: Path) -> Container | None:
    head = _head(path)
    for magic, reader in _CONTAINERS.items():
        if head.startswith(magic):
            return reader(path)
    return None


def _bag(containers: list[Container]) -> Source:
    first = containers[0]
    topics = first.topics() or [message.topic for message in islice(first.messages(Findings()), 1)]
    if len(containers) == len({*topics}) == 1 and is_export(topics[-1]):
        return ExportedSource(first, topics[-1])
    return BagSource(containers)


def _folder(path: Path, held: ExitStack, notes: list[str]) -> Source:
    if (path / HEADER).exists():
        return RecordedSource(path)
    containers = []
    for part in parts_of(path, notes):
        if container := _container(_unpacked(part, held, notes)):
            containers.append(container)
        else:
            notes.append(f"{part.name} is empty or damaged, and is left out.")
    if not containers:
        raise LogError("This folder holds neither a ROS bag nor a recording.")
    return _bag(containers)


def _file(path: Path, text: TextRule) -> Source:
    head = _head(path)
    if container := _container(path):
        return _bag([container])
    if head.startswith(parquet.MAGIC):
        return parquet.ParquetSource(path)
    if head.startswith(jiminy.HDF5_MAGIC):
        return jiminy.JiminyHdf5Source(path)
    if head[4:].startswith(jiminy.BINARY_MARK):
        return jiminy.JiminyBinarySource(path)
    for magic, advice in _REFUSED.items():
        if head.startswith(magic):
            raise LogError(advice)
    try:
        return TextSource(path, text)
    except LogError:
        if head and path.suffix.lower() in (".parquet", ".mcap", ".bag", ".db3"):
            raise LogError(f"It does not start as a {path.suffix} file does.") from None
        raise


def open_source(path: Path, text: TextRule, held: ExitStack) -> Source:
    """Open a file or a folder. Temporary files last as long as `held`."""
    notes: list[str] = []
    source = _folder(path, held, notes) if path.is_dir() else _file(_unpacked(path, held, notes), text)
    if others := other_parts(path):
        notes.append(f"To read it as one log with {listed(others, 3)}, give their folder.")
    source.notes += notes
    return source
