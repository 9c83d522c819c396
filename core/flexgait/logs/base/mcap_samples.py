"""A table as MCAP: one ROS 2 message a row, in CDR, with a float64 field for each column."""

import json
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from flexgait.errors import LogError
from flexgait.logs.base.extras import require
from flexgait.table import Floats, Table

FORMAT_VERSION = 1
TOPIC = "/flexgait/samples"
TYPE = "flexgait_msgs/msg/Samples"
COLUMNS_KEY = "flexgait.columns"

_LITTLE_ENDIAN_CDR = (0, 1, 0, 0)
_LATEST_S = 2**31 - 1
_RULE = "=" * 80
_HEADER_DEFINITIONS = (
    f"{_RULE}\nMSG: std_msgs/Header\nbuiltin_interfaces/Time stamp\nstring frame_id\n"
    f"{_RULE}\nMSG: builtin_interfaces/Time\nint32 sec\nuint32 nanosec\n"
)


def message_type(columns: int) -> np.dtype[np.void]:
    return np.dtype(
        [
            ("encapsulation", "u1", (4,)),
            ("sec", "<i4"),
            ("nanosec", "<u4"),
            ("frame_id_bytes", "<u4"),
            ("frame_id", "u1", (4,)),  # empty: its closing zero, then padding up to the first float64
            ("values", "<f8", (columns,)),
        ]
    )


def _definition(names: Sequence[str]) -> str:
    """ROS allows lower-case letters, digits and single underscores in a field's name."""
    fields = {"header": "std_msgs/Header"}
    for name in names:
        field = re.sub(r"[^a-z0-9]+", "_", name.lower()).strip("_")
        field = field if field[:1].isalpha() else f"column_{field}".strip("_")
        while field in fields:
            field += f"_{len(fields)}"
        fields[field] = "float64"
    return "".join(f"{kind} {field}\n" for field, kind in fields.items()) + _HEADER_DEFINITIONS


class McapSink:
    def __init__(self, path: Path, first: Table) -> None:
        library = require("mcap.writer", "ros", "Writing MCAP")
        if "time" not in first:
            raise LogError("An MCAP file needs a time column.")
        self._file = path.open("wb")
        self._writer = library.Writer(self._file)
        self._writer.start(profile="ros2", library="flexgait")
        self._schema = self._writer.register_schema(TYPE, "ros2msg", _definition(first.names).encode())
        self._stamp_ns = self._shift_ns = 0
        self._open_channel(first)

    def _open_channel(self, table: Table) -> None:
        """A channel lists the words that its numbers stand for, so new words need a new one."""
        self._labels = dict(table.labels)
        described = {"format_version": FORMAT_VERSION, "names": table.names, "labels": self._labels}
        metadata = {"offered_qos_profiles": "", COLUMNS_KEY: json.dumps(described)}
        self._channel = self._writer.register_channel(TOPIC, "cdr", self._schema, metadata)

    def _stamps(self, time: Floats) -> NDArray[np.int64]:
        """In ns. MCAP has no time below zero, and players sort by time: a fall moves all later stamps on."""
        stamps = []
        for time_s in time.tolist():
            if abs(time_s) <= _LATEST_S:
                ticks = round(time_s * 1e9)
                self._shift_ns = max(self._shift_ns, self._stamp_ns - ticks)
                self._stamp_ns = min(ticks + self._shift_ns, _LATEST_S * 10**9)
            stamps.append(self._stamp_ns)
        return np.array(stamps, np.int64)

    def write(self, table: Table) -> None:
        if table.labels != self._labels:
            self._open_channel(table)
        time_ns = self._stamps(table["time"])
        messages = np.zeros(len(table), message_type(len(table.names)))
        messages["encapsulation"], messages["frame_id_bytes"] = _LITTLE_ENDIAN_CDR, 1
        messages["sec"], messages["nanosec"] = np.divmod(time_ns, 10**9)
        messages["values"] = table.values
        for stamp, message in zip(time_ns.tolist(), messages, strict=True):
            self._writer.add_message(self._channel, stamp, message.tobytes(), stamp)

    def close(self) -> None:
        with self._file:
            self._writer.finish()
