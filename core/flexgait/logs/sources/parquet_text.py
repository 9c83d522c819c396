"""Measuring a Parquet file's text before it is read: a value that is stored once may fill every row."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from flexgait.logs.base.limits import MOST_LINE_CHARACTERS, Allowance, BeyondLimit, most_unpacked

TEXT_AT_ONCE_BYTES = 32 << 20
_MEASURED_ROWS = 1 << 16


class TextGauge:
    """For one pass over these columns of text."""

    def __init__(self, path: Path, footer: pq.FileMetaData, names: Sequence[str]) -> None:
        self._path, self._footer = path, footer
        self._columns = [at for at in range(footer.num_columns) if footer.schema.column(at).path in names]
        most = most_unpacked(path.stat().st_size)
        self._stored, self._unpacked = Allowance(most, "bytes of text"), Allowance(most, "bytes of text")

    def widest_row(self, group: int) -> int:
        """The most bytes of text that a row of this group can hold."""
        return sum(self._longest(group, column) for column in self._columns)

    def _longest(self, group: int, column: int) -> int:
        chunk, longest = self._footer.row_group(group).column(column), 0
        name, stored = chunk.path_in_schema, max(chunk.total_uncompressed_size, 1)
        self._stored.spend(stored)
        # As a dictionary, a repeated value is unpacked once. Arrow cannot read the delta encodings so; their
        # values are no longer than all that is stored, which then sets how many are safe to read at once.
        is_delta = any(encoding.startswith("DELTA") for encoding in chunk.encodings)
        rows = min(max(4 * TEXT_AT_ONCE_BYTES // stored, 1), _MEASURED_ROWS) if is_delta else _MEASURED_ROWS
        with (
            suppress(pa.ArrowException, OSError),  # the reading itself reports damage
            pq.ParquetFile(
                self._path,
                metadata=self._footer,
                read_dictionary=None if is_delta else [name],
                page_checksum_verification=True,
            ) as file,
        ):
            for batch in file.iter_batches(rows, [group], [name], use_threads=False):
                lengths = _lengths(batch.column(name))
                longest = max(longest, pc.max(lengths).as_py() or 0)
                if longest > MOST_LINE_CHARACTERS:
                    raise BeyondLimit(
                        f"Column number {column + 1} has a cell of over {MOST_LINE_CHARACTERS:,} bytes, "
                        "which is the limit."
                    )
                self._unpacked.spend(pc.sum(lengths).as_py() or 0)
        return longest


def _lengths(values: pa.Array) -> pa.Array:
    if pa.types.is_dictionary(values.type):
        return _lengths(values.dictionary).take(values.indices)
    return pc.binary_length(values.cast(pa.large_string()))
