"""Reading logs in bounded memory."""

from collections.abc import Iterator
from pathlib import Path
from typing import Self

import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet as pq

from flexgait.errors import LogError
from flexgait.logs.arrow import to_matrix
from flexgait.logs.files import PathLike, cause
from flexgait.table import Table


class Log:
    """An open log. Iterating gives its numeric columns, some thousands of rows at a time."""

    def __init__(self, path: PathLike) -> None:
        self._path = Path(path)
        self.progress = 0.0
        try:
            is_parquet = self._path.suffix == ".parquet"
            self._table = pq.read_table(self._path) if is_parquet else pyarrow.csv.read_csv(self._path)
        except (OSError, pa.ArrowException) as error:
            raise LogError(f"Cannot read {self._path.name}: {cause(error)}.") from error
        self.names = tuple(field.name for field in self._table.schema if pa.types.is_primitive(field.type))

    def __iter__(self) -> Iterator[Table]:
        for batch in self._table.select(self.names).to_batches(16384):
            self.progress += len(batch) / len(self._table)
            yield Table(self.names, to_matrix(batch).copy())

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        del self._table


def open_log(path: PathLike) -> Log:
    return Log(path)


def read_log(path: PathLike) -> Table:
    with open_log(path) as log:
        return Table.concatenate(list(log))
