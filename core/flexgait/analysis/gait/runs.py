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
        self._holds, self._since, self._open = False, -math.inf, False

    def beginnings(self, elapsed: Floats, condition: Flags) -> list[int]:
        """The rows at which an episode begins. `elapsed` is a clock that never goes back."""
        rows = []
        for holds, span in runs(condition):
            if holds != self._holds:
                self._holds, self._since = holds, elapsed[span.start]
            due = self._since + self._waits_s[holds]
            if holds != self._open and elapsed[span.stop - 1] >= due:
                self._open = holds
                if holds:
                    rows.append(span.start + int(np.searchsorted(elapsed[span], due)))
        return rows
