"""What every file format gives: columns under the file's own names, in its own units."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from flexgait.logs.base.findings import Findings
from flexgait.logs.base.limits import PREVIEW_ROWS

TABLE = ""  # the one stream of a file that is a table


class Piece(NamedTuple):
    """Consecutive rows of one stream.

    Attributes:
        places: each row's number in the file.
        ordinals: its number among the samples, lost ones included, if the file holds other lines too.
    """

    stream: str
    columns: pa.Table
    places: NDArray[np.int64]
    ordinals: NDArray[np.int64] | None = None


def numbered(columns: pa.Table, rows_before: int) -> Piece:
    return Piece(TABLE, columns, np.arange(columns.num_rows) + rows_before + 1)


class Source(ABC):
    """An open file. A table has one stream of rows; a bag has one for each topic.

    Attributes:
        format: its name, for people.
        names: the columns.
        notes: how the file was read, in sentences.
        labels: the words of a column, where the file lists them.
        is_si: whether the format itself fixes SI units.
        keeps_names: whether Flexgait wrote it, so that its names need no interpreting.
        title: the lines above a text table's header.
        rate_hz: the rate, where the file states it outside its columns.
        progress: the share of the file that the running `read` has passed.
    """

    format: str
    names: tuple[str, ...]
    place_word = "row"
    is_si = False
    keeps_names = False
    title = ""
    rate_hz: float | None = None
    progress = 0.0

    def __init__(self) -> None:
        self.notes: list[str] = []
        self.labels: dict[str, tuple[str, ...]] = {}

    @abstractmethod
    def read(self, names: Sequence[str], findings: Findings, vital: Collection[str] = ()) -> Iterator[Piece]:
        """These columns from the start. Text where a number belongs is an error in the `vital` ones."""

    def stream_of(self, name: str) -> str:
        return TABLE

    def origin_of(self, name: str) -> str:
        """What comes before the colon in the name of a bag's column."""
        return TABLE

    def where(self, stream: str, place: int) -> str:
        return f"{self.place_word} {place}"

    @cached_property
    def preview(self) -> dict[str, pa.Table]:
        """The first rows of each stream."""
        first = next(self.read(self.names, Findings()), None)
        empty = pa.table({name: pa.array([], pa.float64()) for name in self.names})
        return {TABLE: first.columns.slice(0, PREVIEW_ROWS) if first else empty}

    def first_values(self, name: str) -> pa.ChunkedArray:
        return self.preview[self.stream_of(name)][name]


def is_text(column: pa.ChunkedArray) -> bool:
    return bool(pa.types.is_string(column.type))


def as_floats(column: pa.ChunkedArray) -> NDArray[np.float64]:
    """A column as numbers. Nulls, words and dates are NaN."""
    if is_text(column) or pa.types.is_temporal(column.type):
        return np.full(len(column), np.nan)
    return np.asarray(column.cast(pa.float64(), safe=False).to_numpy(), dtype=np.float64)
