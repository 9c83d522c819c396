"""Conditions that hold for a while."""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from flexgait.table import Floats

Flags = NDArray[np.bool_]


def runs(flags: Flags) -> Iterator[tuple[bool, slice]]:
    """Each stretch of equal values, with its rows."""
    if len(flags):
        edges = [0, *(np.flatnonzero(flags[1:] != flags[:-1]) + 1).tolist(), len(flags)]
        for start, end in pairwise(edges):
            yield bool(flags[start]), slice(start, end)


class Episodes:
    """An episode begins when a condition has held for `hold_s`, and ends when it has not for `quiet_s`."""

    def __init__(self, hold_s: float, quiet_s: float) -> None:
        self._waits_s = {True: hold_s, False: quiet_s}
        self._holds, self._since, self.is_open = False, -math.inf, False

    def beginnings(self, elapsed: Floats, condition: Flags) -> list[int]:
        """The rows at which an episode begins. `elapsed` is a clock that never goes back."""
        rows = []
        for holds, span in runs(condition):
            if holds != self._holds:
                self._holds, self._since = holds, elapsed[span.start]
            due = self._since + self._waits_s[holds]
            if holds != self.is_open and elapsed[span.stop - 1] >= due:
                self.is_open = holds
                if holds:
                    rows.append(span.start + int(np.searchsorted(elapsed[span], due)))
        return rows


class Spell:
    """For how long a condition has held, sample by sample."""

    def __init__(self) -> None:
        self.since_s = math.nan

    def lasted(self, time_s: float, holds: bool) -> float:
        """NaN, which passes no comparison, if it does not hold."""
        if not holds:
            self.since_s = math.nan
        elif math.isnan(self.since_s):
            self.since_s = time_s
        return time_s - self.since_s
