"""Hostile logs, of one IMU."""

import gzip
import sqlite3
import struct
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import zstandard

from benchmarks.hostile import Case
from flexgait.table import Floats, axes

IMU = (*axes("gyro.shank"), *axes("accel.shank"))
ROWS, STEP_S = 3000, 0.005
_TIME = np.arange(ROWS, dtype=np.float64) * STEP_S
_HEADER = ",".join(["time", *IMU]).encode() + b"\n"
_MCAP = b"\x89MCAP0\r\n"

Writer = Callable[[Path], object]


def _imu(time: Floats) -> dict[str, Any]:
    noise = np.random.default_rng(0).normal(0, 0.01, (6, len(time))).round(2)
    return {"time": time, **dict(zip(IMU, noise + np.c_[[0, 0, 0, 0, 0, 9.81]], strict=True))}


def _shifted(rows: int | slice, by_s: float) -> Writer:
    time = _TIME.copy()
    time[rows] += by_s
    return lambda path: pq.write_table(pa.table(_imu(time)), path)


def _with_columns(make: Callable[[], dict[str, Any]], **options: Any) -> Writer:
    return lambda path: pq.write_table(pa.table(_imu(_TIME) | make()), path, compression="zstd", **options)


def _text(words: int, length: int, columns: int = 1) -> Writer:
    def make() -> dict[str, Any]:
        values = [f"{word:04}".ljust(length, "x") for word in range(words)]
        column = pa.DictionaryArray.from_arrays(np.arange(ROWS) % words, values)
        return {f"comment{number}": column for number in range(columns)}

    return _with_columns(make, dictionary_pagesize_limit=1 << 30, write_statistics=False, store_schema=False)


def _lists(values: int) -> pa.Array:
    return pa.ListArray.from_arrays(values * np.arange(ROWS + 1), pa.nulls(values * ROWS, pa.bool_()))


def _constant(rows: int, step_us: int) -> Writer:
    def write(path: Path) -> None:
        count = min(rows, 500_000)
        still = {name: pa.DictionaryArray.from_arrays(np.zeros(count, "i1"), [9.81]) for name in IMU}
        schema = pa.table({"time_us": np.arange(count), **still}).schema
        options = {"use_dictionary": list(IMU), "column_encoding": {"time_us": "DELTA_BINARY_PACKED"}}
        with pq.ParquetWriter(path, schema, compression="zstd", **options) as writer:
            for first in range(0, rows, count):
                writer.write_table(pa.table({"time_us": step_us * (first + np.arange(count)), **still}))

    return write


def _packed(make: Callable[[], bytes]) -> Writer:
    return lambda path: path.write_bytes(gzip.compress(make(), 6))


def _short_rows(path: Path) -> None:
    header = b",".join(b"c%d" % number for number in range(4000))
    path.write_bytes(_HEADER[:-1] + b"," + header + b"\n" + b"0,0\n" * 500_000)


def _record(opcode: int, content: bytes) -> bytes:
    return struct.pack("<BQ", opcode, len(content)) + content


def _string(text: bytes) -> bytes:
    return struct.pack("<I", len(text)) + text


def _mcap(make: Callable[[], bytes], chunks: int = 1) -> Writer:
    """One JSON channel, and so many Zstandard chunks of these records."""

    def write(path: Path) -> None:
        channel = _record(4, struct.pack("<HH", 1, 0) + _string(b"/imu") + _string(b"json") + _string(b""))
        packed = zstandard.compress(plain := make())
        head = struct.pack("<QQQI", 0, 0, len(plain), 0) + _string(b"zstd") + struct.pack("<Q", len(packed))
        path.write_bytes(_MCAP + channel + _record(6, head + packed) * chunks)

    return write


def _message(content: bytes) -> bytes:
    return _record(5, struct.pack("<HIQQ", 1, 0, 0, 0) + content)


def _computed_messages(path: Path) -> None:
    with closing(sqlite3.connect(path)) as database:
        database.executescript(
            """CREATE TABLE topics (id, name, type, serialization_format);
            INSERT INTO topics VALUES (1, '/imu', 'sensor_msgs/msg/Imu', 'cdr');
            CREATE TABLE messages (topic_id, timestamp, size, data AS (zeroblob(size)));
            INSERT INTO messages VALUES (1, 0, 900000000)"""
        )


def _unwritten_hdf5(rows: int, *width: int) -> Writer:
    def write(path: Path) -> None:
        with h5py.File(path, "w") as file:
            file.attrs["VERSION"] = 1
            file.create_dataset("Global.Time", (rows,), "i8", chunks=True).attrs["unit"] = 1e-6
            for name in IMU:
                file.create_dataset(f"variables/{name}/value", (rows, *width), "f8", chunks=True)

    return write


_YEAR_S = 365 * 86400
_DELTA = {"use_dictionary": False, "column_encoding": {"comment": "DELTA_BYTE_ARRAY"}}
_FOR_ITS_SIZE = "limit for its size"

LOGS = {
    "one time of 1.8e19": Case(_shifted(1500, 1.8e19), None),
    "the first time 1.8e19": Case(_shifted(0, 1.8e19), None),
    "the last time 1.8e19": Case(_shifted(-1, 1.8e19), None),
    "one time of -1e308": Case(_shifted(1500, -1e308), None),
    "a hole of six days": Case(_shifted(slice(1500, None), 6 * 86400), None),
    "1e300 added from a row on": Case(_shifted(slice(2500, None), 1e300), "row 2501 the time is beyond"),
    "1e300 taken off from a row on": Case(_shifted(slice(2500, None), -1e300), "row 2501 the time is beyond"),
    "a jump of 50 years": Case(_shifted(slice(2500, None), 50 * _YEAR_S), "row 2501 .* over 7 days"),
    "Parquet: a word of 5 million characters": Case(_text(1, 5_000_000), "cell of over 1,048,576"),
    "Parquet: 200 words of 30,000 characters": Case(_text(200, 30_000), _FOR_ITS_SIZE),
    "Parquet: 1000 columns of one long word": Case(_text(1, 2000, 1000), _FOR_ITS_SIZE),
    "Parquet: long words as deltas": Case(
        _with_columns(lambda: {"comment": pa.repeat("x" * 20_000, ROWS)}, **_DELTA), _FOR_ITS_SIZE
    ),
    "Parquet: wide lists": Case(_with_columns(lambda: {"points": _lists(5000)}), None),
    "Parquet: lists under a column's name": Case(
        _with_columns(lambda: {"a.b": np.zeros(ROWS), "a": pa.StructArray.from_arrays([_lists(500)], ["b"])}),
        "more than one column",
    ),
    "Parquet: 60 million rows at one time": Case(_constant(60_000_000, 0), _FOR_ITS_SIZE),
    "Parquet: 60 million rows at 1 MHz": Case(_constant(60_000_000, 1), _FOR_ITS_SIZE),
    "Parquet: 2 million rows at 1 kHz": Case(_constant(2_000_000, 1000), _FOR_ITS_SIZE),
    "Parquet: 500,000 rows at one time": Case(_constant(500_000, 0), "20,000 samples a second"),
    "Parquet: 500,000 rows at 1 MHz": Case(_constant(500_000, 1), "20,000 samples a second"),
    "CSV: 100 MB packed": Case(_packed(lambda: _HEADER + b"0,0,0,0,0,0,9.8\n" * 6_000_000), _FOR_ITS_SIZE),
    "CSV: 8 million empty lines packed": Case(
        _packed(lambda: _HEADER + b"0,0,0,0,0,0,9.8\n" + b"\n" * 8_000_000), None
    ),
    "CSV: short rows under a wide header": Case(_short_rows, "far shorter than the header"),
    "MCAP: 50 GB of zeros": Case(_mcap(lambda: _record(128, bytes(50 << 20)), 1000), _FOR_ITS_SIZE),
    "MCAP: 20 million empty records": Case(_mcap(lambda: _record(128, b"") * 1_000_000, 20), _FOR_ITS_SIZE),
    "MCAP: a message of 20 million numbers": Case(
        _mcap(lambda: _message(b"[" + b"0," * 20_000_000 + b"0]")), _FOR_ITS_SIZE
    ),
    "MCAP: a message of 2 million numbers": Case(
        _mcap(lambda: _message(b"[" + b"0," * 2_000_000 + b"0]")), "100,000 values"
    ),
    "ROS 2: computed messages": Case(_computed_messages, "computed columns"),
    "HDF5: 10 billion unwritten rows": Case(_unwritten_hdf5(10**10), _FOR_ITS_SIZE),
    "HDF5: a million unwritten numbers a row": Case(_unwritten_hdf5(ROWS, 10**6), "one number for each time"),
}
