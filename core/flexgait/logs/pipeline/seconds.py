"""From a file's own clock to seconds."""

import math
import statistics
from datetime import UTC, datetime

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from flexgait.logs.base.limits import MOST_DAYS
from flexgait.logs.base.units import TICKS_PER_SECOND
from flexgait.logs.mapping.clock import as_ticks
from flexgait.logs.rules import TimeRule
from flexgait.logs.sources.base import Piece, as_floats
from flexgait.table import Floats

_DATES_S = (1e8, 4e9)  # since 1970: no device runs for three years, so such a time is a date
_FIRST_TIMES = 17
_COUNTER_WRAPS = (2**16, 2**32)


def _near_the_middle(ticks: list[float | None], reach: float) -> list[float]:
    """The times that can serve as an origin: a wild first one would cost all others their digits."""
    known = [each for each in ticks if each is not None and math.isfinite(each)]
    middle = statistics.median_low(known[:_FIRST_TIMES]) if known else 0
    return [each for each in known if abs(each - middle) <= reach]


class Seconds:
    """Turns a time column into seconds. Dates count from the first sample, so that no digit is lost.

    Args:
        rule: a complete one.
        first: the first values of the time column, if there is one.
    """

    def __init__(self, rule: TimeRule, first: pa.ChunkedArray | None) -> None:
        self._column, self._is_counter = rule.stamps or rule.column, bool(rule.rate_hz)
        self._per_second = rule.rate_hz or TICKS_PER_SECOND[rule.unit or "ns"]
        self._rows, self._previous, self._wrapped = 0, math.nan, 0.0
        known = [] if first is None else as_ticks(first).to_pylist()
        known = _near_the_middle(known, MOST_DAYS * 86400 * self._per_second)
        start = next(filter(None, known), 0)
        may_be_date = rule.unit != "s" and not rule.rate_hz
        is_date = may_be_date and _DATES_S[0] < start / self._per_second < _DATES_S[1]
        if self._is_counter:
            start = next(iter(known), 0)
        self._origin = int(start) if is_date or self._is_counter else 0
        self.zero_is = f"{datetime.fromtimestamp(start / self._per_second, UTC)}" if is_date else None

    def of(self, piece: Piece) -> Floats:
        if self._column is None:
            self._rows += len(piece.places)
            return np.arange(self._rows - len(piece.places), self._rows) / self._per_second
        column = as_ticks(piece.columns[self._column])
        if pa.types.is_integer(column.type) and abs(self._origin) < 2**63:
            ticks = as_floats(pc.subtract(column.cast(pa.int64(), safe=False), self._origin))
        else:
            ticks = as_floats(column) - float(self._origin)
        return (self._unwrapped(ticks) if self._is_counter else ticks) / self._per_second

    def _unwrapped(self, ticks: Floats) -> Floats:
        known = np.isfinite(ticks)
        if not known.any():
            return ticks
        falls = -np.diff(ticks[known], prepend=self._previous)
        wraps = sum(size * ((falls > 0.99 * size) & (falls < size)) for size in _COUNTER_WRAPS)
        added = self._wrapped + np.cumsum(wraps, dtype=np.float64)
        self._previous, self._wrapped = ticks[known][-1], added[-1]
        ticks[known] += added
        return ticks
