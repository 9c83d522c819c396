"""A log that comes in chunks, cut into the same windows whatever their sizes."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from flexgait.table import Table

MARGIN = 8  # rows
_MOST_ROWS = 100_000
_RESET_S = 0.25


class Window(NamedTuple):
    """Its own rows, as they were cut, and up to MARGIN rows on either side."""

    before: list[Table]
    parts: list[Table]
    after: list[Table]

    @property
    def own(self) -> slice:
        """Of the rows that `gathered` gives."""
        start = sum(map(len, self.before))
        return slice(start, start + sum(map(len, self.parts)))

    def gathered(self, names: Sequence[str]) -> Table:
        """A copy of these columns with both margins, in which each column is contiguous."""
        tables = [*self.before, *self.parts, *self.after]
        positions, start = tables[0].positions(names), 0
        values = np.empty((len(names), sum(map(len, tables))))
        for table in tables:
            values[:, start : (start := start + len(table))] = table.values.T[positions]
        return Table(tuple(names), values.T)


def _split(tables: list[Table], last: int) -> tuple[list[Table], list[Table]]:
    """All but so many last rows, and those."""
    head, tail = list(tables), list[Table]()
    while head and last:
        table = head.pop()
        if len(table) > last:
            head.append(table.rows(slice(-last)))
            table = table.rows(slice(-last, None))
        tail.insert(0, table)
        last -= len(table)
    return head, tail


class Windows:
    """A window ends after `seconds`, or where the clock is reset."""

    def __init__(self, seconds: float) -> None:
        self._seconds, self._start_s, self._rows = seconds, math.nan, 0
        self._before: list[Table] = []
        self._waiting: list[Table] = []

    def add(self, chunk: Table) -> Iterator[Window]:
        while len(chunk):
            time = chunk["time"]
            if math.isnan(self._start_s):
                self._start_s = float(time[np.argmax(~np.isnan(time))])
            with np.errstate(over="ignore", invalid="ignore"):
                since_s = time - self._start_s  # to a huge time, a window's length would add nothing
            outside = np.flatnonzero((since_s >= self._seconds) | (since_s < -_RESET_S))
            last = min(outside[0] if len(outside) else len(chunk), _MOST_ROWS - self._rows - 1)
            self._waiting.append(chunk.rows(slice(last + 1)))
            self._rows += len(self._waiting[-1])
            if last >= len(chunk):
                return
            parts, self._waiting = _split(self._waiting, MARGIN)
            if parts:
                yield Window(self._before, parts, list(self._waiting))
                self._before = _split([*self._before, *parts], MARGIN)[1]
            chunk, self._start_s, self._rows = chunk.rows(slice(last + 1, None)), float(time[last]), 0

    def finish(self) -> Iterator[Window]:
        parts, self._waiting = self._waiting, []
        if parts:
            yield Window(self._before, parts, [])
