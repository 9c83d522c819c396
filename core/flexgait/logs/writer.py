"""Writing tables to a file that appears whole or not at all."""

import csv
import io
import json
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, Self

import numpy as np
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet as pq

from flexgait.errors import LogError
from flexgait.logs.base.arrow import transposed
from flexgait.logs.base.files import PathLike, cause, replacing
from flexgait.logs.base.mcap_samples import McapSink
from flexgait.logs.base.parquet_pages import LABELS_KEY
from flexgait.table import Floats, Table

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_BATCH_ROWS = 8192


def _inert(text: str) -> str:
    """Text that no spreadsheet takes for a formula. The reader drops the apostrophe again."""
    return f"'{text}" if text.startswith(_FORMULA_STARTS) else text


def _words(numbers: Floats, words: list[str]) -> pa.Array:
    unknown = ~np.isin(numbers, np.arange(len(words)))
    positions = pa.array(np.where(unknown, 0, numbers).astype(int), mask=unknown)
    return pa.array(words, pa.string()).take(positions)


def _to_arrow(table: Table, for_spreadsheets: bool) -> pa.Table:
    arrays = []
    for name, column in zip(table.names, transposed(table.values), strict=True):
        if name in table.labels:
            arrays.append(_words(column, [_inert(w) if for_spreadsheets else w for w in table.labels[name]]))
        else:
            arrays.append(pa.array(column, from_pandas=for_spreadsheets))
    return pa.table(arrays, names=list(table.names))


class _CsvSink:
    def __init__(self, path: Path, first: Table) -> None:
        header = io.StringIO()
        csv.writer(header, lineterminator="\n").writerow(map(_inert, first.names))
        self._file = path.open("wb")
        self._file.write(header.getvalue().encode())

    def write(self, table: Table) -> None:
        options = pyarrow.csv.WriteOptions(include_header=False)
        pyarrow.csv.write_csv(_to_arrow(table, for_spreadsheets=True), self._file, options)

    def close(self) -> None:
        self._file.close()


class _ParquetSink:
    """Plain encoding: dictionaries and statistics of noisy numbers cost much and save nothing."""

    def __init__(self, path: Path, first: Table) -> None:
        schema = _to_arrow(first.rows(slice(0)), for_spreadsheets=False).schema
        self._writer = pq.ParquetWriter(
            path,
            schema,
            compression="snappy",
            use_dictionary=list(first.labels),
            write_statistics=["time"],
            write_page_checksum=True,
        )
        self._labels = first.labels

    def write(self, table: Table) -> None:
        self._labels = table.labels
        self._writer.write_table(_to_arrow(table, for_spreadsheets=False))

    def close(self) -> None:
        self._writer.add_key_value_metadata({LABELS_KEY: json.dumps(dict(self._labels))})
        self._writer.close()


_Sink = _CsvSink | _ParquetSink | McapSink
_SINKS: dict[str, type[_Sink]] = {".csv": _CsvSink, ".parquet": _ParquetSink, ".mcap": McapSink}


class TableWriter:
    """Writes tables end to end, in the format that the path's suffix names.

    Use it in a `with` block. The file appears when the block ends well; until then, and after an error,
    an older file of that name stays as it was.
    """

    def __init__(self, path: PathLike) -> None:
        self._path = Path(path)
        if self._path.suffix.lower() not in _SINKS:
            raise LogError(f"Cannot write {self._path.name}: the name must end in .csv, .parquet or .mcap.")
        if self._path.is_dir():
            raise LogError(f"Cannot write {self._path}: it is a folder.")
        self._held = ExitStack()
        self._sink: _Sink | None = None
        self._names: tuple[str, ...] = ()
        self._waiting: list[Table] = []
        self._waiting_rows = 0
        with self._explaining():
            self._path.parent.mkdir(parents=True, exist_ok=True)
            self._draft = self._held.enter_context(replacing(self._path))
            self._draft.touch()

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise LogError(f"Cannot write {self._path}: {cause(error)}.") from error

    def write(self, table: Table) -> None:
        """Add rows. Every table must have the columns of the first."""
        with self._explaining():
            if self._sink is None:
                self._sink = _SINKS[self._path.suffix.lower()](self._draft, table)
                self._held.callback(self._sink.close)
                self._names = table.names
            if table.names != self._names:
                raise LogError("Tables with different columns cannot go in one file.")
            if len(table) >= _BATCH_ROWS and not self._waiting:
                self._sink.write(table)
                return
            self._waiting.append(Table(table.names, table.values.copy(order="K"), table.labels))
            self._waiting_rows += len(table)
            if self._waiting_rows >= _BATCH_ROWS:
                self._drain()

    def _drain(self) -> None:
        if self._sink and self._waiting_rows:
            values = np.concatenate([table.values for table in self._waiting])
            self._sink.write(Table(self._names, values, self._waiting[-1].labels))
        self._waiting, self._waiting_rows = [], 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *details: Any) -> None:
        with self._explaining():
            if kind is not None:
                self._held.__exit__(kind, *details)
                return
            with self._held:
                if self._sink is None:
                    self.write(Table(("time",), np.empty((0, 1))))
                self._drain()
