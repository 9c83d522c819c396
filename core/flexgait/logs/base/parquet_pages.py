"""Reading what is whole of a Parquet row group."""

from collections.abc import Sequence

import pyarrow as pa
import pyarrow.parquet as pq

LABELS_KEY = b"flexgait.labels"  # in a file's metadata: the words of each column of words, as JSON


def read_group(file: pq.ParquetFile, group: int, names: Sequence[str]) -> tuple[pa.Table, list[str]]:
    """These columns of a row group, and the names of those that are damaged and so left empty."""
    rows = file.metadata.row_group(group).num_rows

    def attempt(wanted: Sequence[str]) -> pa.Table | None:
        try:
            table = file.read_row_group(group, columns=list(wanted), use_threads=False).select(list(wanted))
        except (pa.ArrowException, OSError):
            return None
        return table if table.num_rows == rows else None

    if (whole := attempt(names)) is not None:
        return whole, []
    found = {name: attempt([name]) for name in names}
    empty = pa.nulls(rows, pa.float64())
    columns = {name: empty if part is None else part[0] for name, part in found.items()}
    return pa.table(columns), [name for name, part in found.items() if part is None]
