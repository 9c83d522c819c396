"""From a file's own clock to seconds."""

import math
import statistics
from datetime import UTC, datetime

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from flexgait.logs.base.limits import MOST_DAYS
from flexgait.logs.base.units import TICKS_PER_SECOND
from flexgait.logs.mapping.ticks import as_ticks, fraction_of, has_local_date, states_its_unit
from flexgait.logs.rules import TimeRule
from flexgait.logs.sources.base import Piece, as_floats, is_text
from flexgait.table import Floats

_DATES_S = (1e8, 4e9)  # since 1970: no device runs for three years, so such a time is a date
_FIRST_TIMES = 17
# Where a clock starts again, and the least share of that by which it then falls.
_COUNTER_WRAPS = {2.0**8: 0.75, 2.0**16: 0.99, 864e6: 0.99, 2.0**32: 0.99}  # 864e6 is a day of Xsens ticks
_MIDNIGHT = {86400e9: 0.99}


def _near_the_middle(ticks: list[float | None], reach: float) -> list[float]:
    """The times that can serve as an origin: a wild first one would cost all others their digits."""
    known = [each for each in ticks if each is not None and math.isfinite(each)]
    middle = statistics.median_low(known[:_FIRST_TIMES]) if known else 0
    return [each for each in known if abs(each - middle) <= reach]


class Seconds:
    """Turns a time column into seconds. Dates count from the first sample, so that no digit is lost.

    Args:
        rule: a complete one.
        first: the first rows of the stream that has the clock.

    Attributes:
        columns: those that it needs.
        zero_is: the date of the first sample, if the times count from that.
    """

    def __init__(self, rule: TimeRule, first: pa.Table) -> None:
        column = rule.stamps or rule.column
        fraction = fraction_of(column, first) if column and rule.unit == "s" else None
        self.columns = [name for name in (column, fraction) if name]
        unit = "ns" if fraction else rule.unit
        self._per_second = rule.rate_hz or TICKS_PER_SECOND[unit or "ns"]
        self._previous, self._wrapped = math.nan, 0.0
        known = self._ticks(first).to_pylist() if column else []
        known = [*filter(None, known)] if rule.stamps else known  # a stamp that is not set is zero
        known = _near_the_middle(known, MOST_DAYS * 86400 * self._per_second)
        start = next(filter(None, known), 0)
        self._origin, self._wraps = 0, dict[float, float]()
        self.zero_is: str | None = None
        if rule.rate_hz:
            self._origin, self._wraps = int(next(iter(known), 0)), _COUNTER_WRAPS
        elif unit != "s" and _DATES_S[0] < start / self._per_second < _DATES_S[1]:
            self._origin, self.zero_is = (
                int(start),
                f"{datetime.fromtimestamp(start / self._per_second, UTC)}",
            )
        elif column and states_its_unit(first[column]):
            self._wraps = _MIDNIGHT
            texts = first[column].drop_null()[:1].to_pylist() if is_text(first[column]) else []
            if texts and known and has_local_date(texts[0]):
                self._origin, self.zero_is = int(known[0]), texts[0].strip()

    def _ticks(self, columns: pa.Table) -> pa.ChunkedArray:
        if len(self.columns) == 1:
            return as_ticks(columns[self.columns[0]])
        whole, fraction = (columns[name].cast(pa.int64(), safe=False) for name in self.columns)
        return pc.add(pc.multiply(whole, 10**9), fraction)

    def of(self, piece: Piece) -> Floats:
        if not self.columns:
            return ((piece.places if piece.ordinals is None else piece.ordinals) - 1) / self._per_second
        column = self._ticks(piece.columns)
        if pa.types.is_integer(column.type) and abs(self._origin) < 2**63:
            ticks = as_floats(pc.subtract(column.cast(pa.int64(), safe=False), self._origin))
        else:
            ticks = as_floats(column) - float(self._origin)
        return (self._unwrapped(ticks) if self._wraps else ticks) / self._per_second

    def _unwrapped(self, ticks: Floats) -> Floats:
        known = np.isfinite(ticks)
        if not known.any():
            return ticks
        before = np.r_[self._previous, ticks[known][:-1]]
        falls, before = before - ticks[known], before + float(self._origin)
        wraps = sum(
            size * ((falls > share * size) & (falls < size) & (before < size))
            for size, share in self._wraps.items()
        )
        added = self._wrapped + np.cumsum(wraps, dtype=np.float64)
        self._previous, self._wrapped = ticks[known][-1], added[-1]
        ticks = ticks.copy()
        ticks[known] += added
        return ticks
