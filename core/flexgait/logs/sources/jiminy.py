"""Logs of the Jiminy simulator, in its binary and HDF5 formats (telemetry version 1).

Jiminy itself is not imported: it brings its own build of Pinocchio, and loads a log whole.
"""

import mmap
import re
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from flexgait.errors import LogError
from flexgait.logs.base.extras import require
from flexgait.logs.base.findings import Findings
from flexgait.logs.base.limits import MOST_LINE_CHARACTERS, check_columns, check_values, chunk_rows
from flexgait.logs.sources.base import Piece, Source, numbered

BINARY_MARK = b"StartConstants\0"  # after the version, an int32
HDF5_MAGIC = b"\x89HDF\r\n\x1a\n"
TIME = "Global.Time"

_VERSION = 1
_ROW_MARK = b"StartLine"
_COLUMNS_MARK = b"\0StartColumns\0" + TIME.encode() + b"\0"
_DATA_MARK = b"\0StartData\0"


def _check_version(version: int) -> None:
    if version != _VERSION:
        raise LogError(f"This Jiminy log has telemetry version {version}; only version {_VERSION} is read.")


def _piece(columns: dict[str, Any], tick_s: float, rows_before: int) -> Piece:
    if TIME in columns:  # a division gives the nearest float to 0.01; a product may not
        columns[TIME] = columns[TIME] / (1 / tick_s)
    return numbered(pa.table(columns), rows_before)


class JiminyBinarySource(Source):
    """Constants, names, then rows: a mark, the time in ticks, the int64 variables, the float64 ones."""

    format = "Jiminy binary log"
    is_si = True

    def __init__(self, path: Path) -> None:
        super().__init__()
        self._path = path
        with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
            _check_version(int.from_bytes(data[:4], "little"))
            columns_at = data.find(_COLUMNS_MARK)
            data_at = data.find(_DATA_MARK, columns_at, columns_at + MOST_LINE_CHARACTERS)
            constants = data[max(columns_at - 1000, 0) : columns_at + 1]
            tick = re.search(rb"Global\.TIME_UNIT=([-+.e\d]+)\0", constants)
            integers = re.search(rb"NumIntEntries=(\d+)\0", constants)
            if columns_at < 0 or data_at < 0 or not tick or not integers or not float(tick[1]) > 0:
                raise LogError("The header of this Jiminy log is cut short or damaged.")
            names = data[columns_at + 1 : data_at].decode(errors="replace").split("\0")[1:]
        check_columns(len(names))
        self.names, self._tick_s, self._start = tuple(names), float(tick[1]), data_at + len(_DATA_MARK)
        kinds = ["<i8" if position < int(integers[1]) else "<f8" for position in range(len(names))]
        self._row = np.dtype([(" mark", f"S{len(_ROW_MARK)}"), *zip(names, kinds, strict=True)])

    def read(self, names: Sequence[str], findings: Findings, vital: Collection[str] = ()) -> Iterator[Piece]:
        size, done = self._path.stat().st_size, 0
        with self._path.open("rb") as file:
            file.seek(self._start)
            while content := file.read(self._row.itemsize * chunk_rows(len(self.names))):
                self.progress = file.tell() / size
                rows = np.frombuffer(content, self._row, len(content) // self._row.itemsize)
                marked = rows[" mark"] == _ROW_MARK
                rows = rows if marked.all() else rows[: marked.argmin()]
                if len(rows):
                    yield _piece({name: rows[name].copy() for name in names}, self._tick_s, done)
                done += len(rows)
                if rows.nbytes < len(content):
                    findings.add("truncated", f"row {done + 1}")
                    return


class JiminyHdf5Source(Source):
    """`Global.Time` in ticks, and `variables/NAME/value`."""

    format = "Jiminy HDF5 log"
    is_si = True

    def __init__(self, path: Path) -> None:
        super().__init__()
        self._path, self._h5py = path, require("h5py", "jiminy", "Reading a Jiminy HDF5 log")
        with self._h5py.File(path, "r") as file:
            if not {TIME, "variables"} <= set(file):
                raise LogError(f"This HDF5 file is not a Jiminy log: it has no {TIME} and variables.")
            _check_version(int(file.attrs["VERSION"]))
            variables = self._member(file, "variables")
            check_columns(len(variables) + 1)
            self.names = (TIME, *variables)
            check_values(len(self._member(file, TIME)) * len(self.names), path.stat().st_size)

    def _member(self, group: Any, *path: str) -> Any:
        """A member that lies in this very file: HDF5 can point to others."""
        for name in path:
            if not isinstance(group.get(name, getlink=True), self._h5py.HardLink):
                raise LogError(f"{name} is missing from this Jiminy log, or points to another file.")
            group = group[name]
        if isinstance(group, self._h5py.Dataset):
            if group.is_virtual or group.external:
                raise LogError(f"{group.name} points to another file.")
            if group.ndim != 1 or group.dtype.kind not in "iufb":
                raise LogError(f"{group.name} does not hold one number for each time.")
            check_values(max(group.chunks or [0]), self._path.stat().st_size)  # a chunk is unpacked whole
        return group

    def read(self, names: Sequence[str], findings: Findings, vital: Collection[str] = ()) -> Iterator[Piece]:
        with self._h5py.File(self._path, "r") as file:
            time = self._member(file, TIME)
            tick_s, step = float(time.attrs["unit"]), chunk_rows(len(names))
            paths = {name: [TIME] if name == TIME else ["variables", name, "value"] for name in names}
            sets = {name: self._member(file, *path) for name, path in paths.items()}
            for first in range(0, len(time), step):
                columns = {name: np.asarray(each[first : first + step], float) for name, each in sets.items()}
                self.progress = min((first + step) / len(time), 1.0)
                yield _piece(columns, tick_s, first)
