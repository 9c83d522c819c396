"""Finding the faults of a clock: repeats, steps back, resets and holes."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from flexgait.logs.base.findings import Findings, Kind, Place
from flexgait.logs.base.limits import MOST_DAYS, MOST_RATE_HZ, MOST_TIME_S, BeyondLimit
from flexgait.table import Floats

_HOLE_STEPS = 5
_SHORTEST_HOLE_S = 0.02
RESET_S = 0.5  # a longer step back is a reset; a shorter one is a late sample


def hole_threshold(usual_step_s: float) -> float:
    """A step longer than this, in s, is a hole; a shorter one is jitter."""
    return max(_HOLE_STEPS * usual_step_s, _SHORTEST_HOLE_S)


def usual_step(time: Floats) -> float:
    """The median of the forward steps; 0 if there is none."""
    with np.errstate(over="ignore"):
        steps = np.diff(time[np.isfinite(time)])
    return float(np.median(steps[steps > 0])) if (steps > 0).any() else 0.0


class ClockLimits:
    """Refuses a clock that runs for too long, or that too many samples share."""

    def __init__(self) -> None:
        self._previous, self._passed_s = math.nan, 0.0
        self._excess = 0.0  # the samples that have come faster than the highest rate allows

    def check(self, time: Floats, where: Callable[[int], str]) -> None:
        """Take the next times: at least one, and all finite. `where` names a row of these."""
        if (beyond := np.abs(time) > MOST_TIME_S).any():
            raise BeyondLimit(
                f"At {where(int(beyond.argmax()))} the time is beyond the limit of {MOST_TIME_S:.0e} s. "
                "Check its unit and its clock."
            )
        steps = np.nan_to_num(np.diff(time, prepend=self._previous))
        steps[steps < -RESET_S] = 0.0
        passed_s = self._passed_s + np.cumsum(steps)
        if (beyond := passed_s > MOST_DAYS * 86400).any():
            raise BeyondLimit(
                f"At {where(int(beyond.argmax()))} the time has run for over {MOST_DAYS} days, which is the "
                "limit. Check its unit. If the clock jumped there, split the samples at that place."
            )
        excess = self._excess + np.cumsum(1 - MOST_RATE_HZ * steps)
        excess -= np.minimum.accumulate(excess).clip(max=0)
        if (beyond := excess > MOST_RATE_HZ).any():
            raise BeyondLimit(
                f"Up to {where(int(beyond.argmax()))} there are over {MOST_RATE_HZ:,} samples a second, "
                "which is the limit. Check the time's unit, and that its clock runs."
            )
        self._previous, self._passed_s, self._excess = time[-1], passed_s[-1], excess[-1]


class ClockCheck:
    """Follows one clock from chunk to chunk, and reports its faults.

    Args:
        steady: give times that never go back. After a reset they go on by one usual step, and a late
            sample takes the time of the one before it.
    """

    def __init__(self, findings: Findings, usual_step_s: float, steady: bool) -> None:
        self._findings, self._usual_step_s, self._steady = findings, usual_step_s, steady
        self._previous, self._limits = math.nan, ClockLimits()
        self._offset, self._latest = 0.0, -math.inf

    def follow(self, time: Floats, where: Callable[[int], str]) -> Floats:
        """Check the next times, and return them as the log will give them. `where` names a row of these."""
        timed = np.flatnonzero(np.isfinite(time))
        given = np.full(len(time), np.nan)
        if not len(timed):
            return given
        self._limits.check(time[timed], lambda row: where(int(timed[row])))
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
