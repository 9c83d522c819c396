"""Parquet files."""

import json
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from flexgait.errors import LogError
from flexgait.logs.base.findings import Findings
from flexgait.logs.base.limits import MOST_RECORD_BYTES, check_columns, check_values, chunk_rows
from flexgait.logs.base.parquet_pages import LABELS_KEY, read_group
from flexgait.logs.base.wording import listed
from flexgait.logs.sources.base import Piece, Source, numbered
from flexgait.logs.sources.parquet_text import TEXT_AT_ONCE_BYTES, TextGauge

MAGIC = b"PAR1"
_READ_AT_ONCE_BYTES = 64 << 20  # a larger row group is read page by page, which is slower


def _plain(kind: pa.DataType) -> pa.DataType | None:
    """The type that a column is read as, or None if it is not read."""
    types = pa.types
    if types.is_dictionary(kind):
        return _plain(kind.value_type)
    if types.is_string(kind) or types.is_large_string(kind) or types.is_string_view(kind):
        return pa.string()
    if types.is_integer(kind) or kind == pa.float32():
        return kind
    if types.is_timestamp(kind) or types.is_duration(kind) or types.is_time(kind):
        return kind
    if types.is_floating(kind) or types.is_boolean(kind) or types.is_decimal(kind) or types.is_null(kind):
        return pa.float64()
    return None


def _paths(field: pa.Field) -> Iterator[str]:
    """The names that select this column or a part of it."""
    yield field.name
    for inner in field.flatten() if pa.types.is_struct(field.type) else ():
        yield from _paths(inner)


class ParquetSource(Source):
    format = "Parquet"

    def __init__(self, path: Path) -> None:
        super().__init__()
        self._path = path
        with path.open("rb") as file:
            file.seek(-len(MAGIC), 2)
            if file.read() != MAGIC:
                raise LogError(
                    "This Parquet file is cut short: the footer that describes its columns is gone."
                )
        self._footer = pq.read_metadata(path)
        check_columns(self._footer.num_columns)
        schema = self._footer.schema.to_arrow_schema()
        every_name = Counter(name for field in schema for name in _paths(field))
        if repeated := sorted({name for name in schema.names if every_name[name] > 1}):
            raise LogError(f"It has more than one column named {listed(repeated)}.")
        self._types = {field.name: kind for field in schema if (kind := _plain(field.type)) is not None}
        self.names = tuple(self._types)
        groups = map(self._footer.row_group, range(self._footer.num_row_groups))
        check_values(sum(abs(group.num_rows) for group in groups) * len(self.names), path.stat().st_size)
        if unread := [name for name in schema.names if name not in self._types]:
            self.notes.append(f"Columns of lists, structures, bytes or days are not read: {listed(unread)}.")
        with suppress(KeyError, TypeError, ValueError, AttributeError):
            stored = json.loads(self._footer.metadata[LABELS_KEY])
            self.labels = {name: tuple(map(str, words)) for name, words in stored.items()}

    def read(self, names: Sequence[str], findings: Findings, vital: Collection[str] = ()) -> Iterator[Piece]:
        return _gathered(self._pieces(names, findings), chunk_rows(len(names)) // 2)

    def _pieces(self, names: Sequence[str], findings: Findings) -> Iterator[Piece]:
        schema = pa.schema([(name, self._types[name]) for name in names])
        rows_before, groups = 0, map(self._footer.row_group, range(self._footer.num_row_groups))
        fits = all(group.total_byte_size <= _READ_AT_ONCE_BYTES for group in groups)
        text = TextGauge(self._path, self._footer, [each.name for each in schema if each.type == pa.string()])
        with pq.ParquetFile(
            self._path,
            metadata=self._footer,
            page_checksum_verification=True,
            pre_buffer=False,
            buffer_size=0 if fits else 1 << 16,
        ) as file:
            for group in range(file.num_row_groups):
                done = rows_before
                for table in _whole_parts(file, group, names, text.widest_row(group), findings, rows_before):
                    self.progress = (done + table.num_rows) / max(self._footer.num_rows, 1)
                    table = table if table.schema.equals(schema) else table.cast(schema, safe=False)
                    yield numbered(table, done)
                    done += table.num_rows
                rows_before += self._footer.row_group(group).num_rows


def _gathered(pieces: Iterator[Piece], fewest_rows: int) -> Iterator[Piece]:
    """Join small row groups: whatever follows has a cost for each piece, beside that for each row."""
    for first in pieces:
        some, rows, size = [first], len(first.places), first.columns.get_total_buffer_size()
        while rows < fewest_rows and size < TEXT_AT_ONCE_BYTES and (piece := next(pieces, None)):
            some.append(piece)
            rows, size = rows + len(piece.places), size + piece.columns.get_total_buffer_size()
        columns = pa.concat_tables(each.columns for each in some)
        yield Piece(first.stream, columns, np.concatenate([each.places for each in some]))


def _whole_parts(
    file: pq.ParquetFile,
    group: int,
    names: Sequence[str],
    text_bytes: int,
    findings: Findings,
    rows_before: int,
) -> Iterator[pa.Table]:
    """`text_bytes` is the most text that a row holds."""
    rows, done = file.metadata.row_group(group).num_rows, 0
    at_once = min(chunk_rows(len(names)), max(TEXT_AT_ONCE_BYTES // max(text_bytes, 1), 1))
    with suppress(pa.ArrowException, OSError):
        for batch in file.iter_batches(at_once, [group], list(names), use_threads=False):
            if (done := done + batch.num_rows) > rows:
                raise LogError("It holds more rows than its footer says.")
            yield pa.Table.from_batches([batch]).select(list(names))
    if done < rows:
        where = f"rows {rows_before + done + 1} to {rows_before + rows}"
        if rows * (8 * len(names) + text_bytes) > MOST_RECORD_BYTES:
            findings.add("damaged", where, "left out")
            return
        table, lost = read_group(file, group, names)
        findings.add("damaged", where, listed(lost))
        yield table.slice(done)
