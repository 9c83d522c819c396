"""Finding the faults of a clock: repeats, steps back, resets and holes."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from flexgait.logs.findings import Findings, Kind, Place
from flexgait.table import Floats

_HOLE_STEPS = 5
_SHORTEST_HOLE_S = 0.02
RESET_S = 0.5  # a longer step back is a reset; a shorter one is a late sample


def hole_threshold(usual_step_s: float) -> float:
    """A step longer than this, in s, is a hole; a shorter one is jitter."""
    return max(_HOLE_STEPS * usual_step_s, _SHORTEST_HOLE_S)


def usual_step(time: Floats) -> float:
    """The median of the forward steps; 0 if there is none."""
    steps = np.diff(time[np.isfinite(time)])
    return float(np.median(steps[steps > 0])) if (steps > 0).any() else 0.0


class ClockCheck:
    """Follows one clock from chunk to chunk, and reports its faults.

    Args:
        steady: give times that never go back. After a reset they go on by one usual step, and a late
            sample takes the time of the one before it.
    """

    def __init__(self, findings: Findings, usual_step_s: float, steady: bool) -> None:
        self._findings, self._usual_step_s, self._steady = findings, usual_step_s, steady
        self._previous = math.nan
        self._offset, self._latest = 0.0, -math.inf

    def follow(self, time: Floats, where: Callable[[int], str]) -> Floats:
        """Check the next times, and return them as the log will give them. `where` names a row of these."""
        timed = np.flatnonzero(np.isfinite(time))
        untimed = np.flatnonzero(~np.isfinite(time))
        self._findings.add_many("no_time", len(untimed), (Place(where(int(row))) for row in untimed))
        given = np.full(len(time), np.nan)
        if not len(timed):
            return given
        steps = np.diff(time[timed], prepend=self._previous)
        self._previous = time[timed[-1]]
        self._usual_step_s = self._usual_step_s or usual_step(time)
        resets = steps < -RESET_S
        given[timed] = self._steadied(time[timed], steps, resets) if self._steady else time[timed]
        faults: tuple[tuple[Kind, NDArray[np.bool_], str], ...] = (
            ("repeat", steps == 0, ""),
            ("step_back", (steps < 0) & ~resets, "back by {:.4g} s"),
            ("reset", resets, "back by {:.4g} s"),
            ("hole", steps > hole_threshold(self._usual_step_s), "after {:.4g} s without a sample"),
        )
        for kind, found, detail in faults:
            places = (
                Place(where(int(row)), float(given[row]), detail.format(abs(step)))
                for row, step in zip(timed[found], steps[found], strict=True)
            )
            self._findings.add_many(kind, int(found.sum()), places)
        return given

    def _steadied(self, time: Floats, steps: Floats, resets: NDArray[np.bool_]) -> Floats:
        offsets = self._offset + np.cumsum(np.where(resets, self._usual_step_s - steps, 0.0))
        steady: Floats = np.maximum(np.maximum.accumulate(time + offsets), self._latest)
        self._offset, self._latest = offsets[-1], steady[-1]
        return steady
