"""Minimum and maximum per bucket of time: what a plot needs so that no spike and no hole is lost."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from flexgait.table import Floats


@dataclass(frozen=True, eq=False)
class Envelope:
    """A recording's minima and maxima over buckets of time, as rows to draw: at most two for each bucket.

    A bucket that holds samples gives one row. Where it holds or precedes a hole, or a value that is
    not finite, a second row follows with NaN in the columns concerned, so that their line breaks.

    Attributes:
        names: the columns.
        time: shape (rows,), in s: the middle of the bucket's samples.
        low: shape (rows, columns), each column's minimum.
        high: shape (rows, columns), each column's maximum.
    """

    names: tuple[str, ...]
    time: Floats
    low: Floats
    high: Floats


class Buckets:
    """Gathers samples, and summaries of samples, in any order."""

    def __init__(self, start: float, end: float, count: int, columns: int, hole_s: float) -> None:
        self._start, self._count, self._hole_s = start, count, hole_s
        self.width = (end - start) / count or 1.0
        self._first, self._last = np.full((2, count), np.nan)
        self._low, self._high = np.full((2, count, columns), np.nan)
        self._broken = np.zeros((count, columns), bool)

    def _bucket(self, time: Floats) -> NDArray[np.intp]:
        return np.clip((time - self._start) / self.width, 0, self._count - 1).astype(np.intp)

    def add_samples(self, time: Floats, values: Floats) -> None:
        finite = np.isfinite(values)
        usable = values if finite.all() else np.where(finite, values, np.nan)
        self.add_spans(time, time, usable, usable, ~finite)
        self.mark_holes(time, time)

    def add_spans(
        self, first: Floats, last: Floats, low: Floats, high: Floats, broken: NDArray[np.bool_]
    ) -> None:
        """Add runs of samples, each to the bucket of its middle."""
        if not len(first):
            return
        bucket = self._bucket((first + last) / 2)
        runs = np.flatnonzero(np.diff(bucket, prepend=-1))
        for gather, into, added in (
            (np.fmin, self._first, first),
            (np.fmax, self._last, last),
            (np.fmin, self._low, low),
            (np.fmax, self._high, high),
            (np.logical_or, self._broken, broken),
        ):
            gather.at(into, bucket[runs], gather.reduceat(added, runs))

    def mark_holes(self, first: Floats, last: Floats) -> None:
        """Break the line wherever one of these consecutive spans ends long before the next begins."""
        before = np.flatnonzero(first[1:] - last[:-1] > self._hole_s)
        self._broken[self._bucket(last[before])] = True

    def envelope(self, names: tuple[str, ...]) -> Envelope:
        filled = np.flatnonzero(np.isfinite(self._first))
        first, last = self._first[filled], self._last[filled]
        # A mark on a bucket that stayed empty belongs to the filled one before it.
        broken = np.logical_or.reduceat(self._broken, filled) if len(filled) else self._broken[:0]
        broken[:-1][first[1:] - last[:-1] > max(self._hole_s, self.width)] = True
        rows = np.repeat(np.arange(len(filled)), 1 + broken.any(axis=1))
        is_break = np.diff(rows, prepend=-1) == 0
        blank = broken[rows] & is_break[:, None]
        low, high = (np.where(blank, np.nan, side[filled[rows]]) for side in (self._low, self._high))
        return Envelope(names, np.where(is_break, last[rows], (first + last)[rows] / 2), low, high)
