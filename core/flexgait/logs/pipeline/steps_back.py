"""Mending a clock's small steps back, where the even pace of the rows around shows what happened."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from flexgait.logs.base.findings import Findings, Place
from flexgait.logs.base.timing import RESET_S, usual_step
from flexgait.logs.pipeline.one_clock import Samples
from flexgait.table import Floats

_CALM_STEPS = 8  # even ones, on each side of what is mended
_LONGEST_RUN = 64  # of the steps from the first uneven one to the last
_REMEMBERED_ROWS = 1024  # among which a row that was sent twice is found
_MOST_DRIFT = 1e-3  # a clock that is set back by more than this share of its time does not keep its pace


def _is_even(steps: Floats, usual: float) -> NDArray[np.bool_]:
    return np.abs(steps - usual) < usual / 2


class StepsBack:
    """Follows one stream. What is not certain stays as it is: resets, and steps back among holes or jitter.

    Args:
        where: names a row of some samples.
    """

    def __init__(self, findings: Findings, where: Callable[[Samples, int], str]) -> None:
        self._findings, self._where = findings, where
        self._shift_s, self._rows = 0.0, 0

    def mended(self, parts: Iterable[Samples]) -> Iterator[Samples]:
        """The same rows. The last few of a part wait for the next if they are uneven."""
        before: Samples | None = None  # the last rows that were given, then those that wait
        waiting = 0
        for part in parts:
            part = part._replace(time=part.time + self._shift_s)
            given = len(before.time) - waiting if before else 0
            time = np.r_[before.time, part.time] if before else part.time
            runs, usual = _uneven_runs(time)
            runs = [(first, last) for first, last in runs if first >= max(given - 1, _CALM_STEPS)]
            runs = [(first, last) for first, last in runs if last - first <= _LONGEST_RUN]
            waits = bool(runs) and runs[-1][1] + _CALM_STEPS >= len(time)
            waiting_from = runs.pop()[0] + 1 if waits else len(time)
            runs = [(first, last) for first, last in runs if (np.diff(time[first : last + 1]) < 0).any()]
            if runs or waiting or waits or len(part.time) < _REMEMBERED_ROWS:
                part = (before or part.rows(slice(0))).followed_by(part)
                for first, last in runs:
                    self._mend(part, first, last, usual)
                ready = part.rows(slice(given, waiting_from))
            else:
                ready = part
            waiting = len(time) - waiting_from
            before = part.rows(np.arange(len(part.time))[-_REMEMBERED_ROWS:])
            self._rows += len(ready.time)
            if len(ready.time):
                yield ready
        if before and waiting:
            yield before.rows(slice(-waiting, None))

    def _mend(self, samples: Samples, first: int, last: int, usual: float) -> None:
        """The rows up to `first`, and from `last` on, keep an even pace."""
        time, rows = samples.time, slice(first, last + 1)
        steps = np.diff(time[rows])
        if not (np.abs(steps) <= RESET_S).all():
            return
        back = first + 1 + int((steps < 0).argmax())
        where, excess = self._where(samples, back), float((steps - usual).sum())
        order = first + np.argsort(time[rows])
        if (order[0], order[-1]) == (first, last) and _is_even(np.diff(time[order]), usual).all():
            for each in (time, samples.values, samples.places):
                each[rows] = each[order]
            how = "rows that came out of order were put in order"
        elif abs(excess) < usual / 2:
            time[rows] = np.linspace(time[first], time[last], last - first + 1)
            how = "stray times were put between those around them"
        elif (
            excess < 0
            and self._may_shift(-excess, (self._rows + back) * usual)
            and not _is_resent(samples, back)
        ):
            time[last:] -= excess
            time[rows] = np.linspace(time[first], time[last], last - first + 1)
            self._shift_s -= excess
            how = f"the clock was set back, so all later times were moved on by {-excess:.3g} s"
        else:
            return
        self._findings.add_many("retimed", 1, [Place(where, float(time[back]), how)])

    def _may_shift(self, by_s: float, elapsed_s: float) -> bool:
        return self._shift_s + by_s <= RESET_S + _MOST_DRIFT * elapsed_s


def _uneven_runs(time: Floats) -> tuple[list[tuple[int, int]], float]:
    """The first and last row of each run of uneven steps that has calm around it, and the usual step."""
    usual = usual_step(time)
    uneven = np.flatnonzero(~_is_even(np.diff(time), usual))
    if not len(uneven):
        return [], usual
    ends = np.diff(uneven) > _CALM_STEPS
    firsts, lasts = uneven[np.r_[True, ends]], uneven[np.r_[ends, True]] + 1
    return list(zip(firsts.tolist(), lasts.tolist(), strict=True)), usual


def _is_resent(samples: Samples, row: int) -> bool:
    """Whether this row and its time came before. Then the clock is right, and the rows are too many."""
    earlier = np.flatnonzero(samples.time[:row] == samples.time[row])
    return any(np.array_equal(samples.values[each], samples.values[row], equal_nan=True) for each in earlier)
