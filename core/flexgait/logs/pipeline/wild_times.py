"""Taking wild time stamps out of a stream of samples, so that each costs only its own row."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from flexgait.logs.base.findings import Findings, Place
from flexgait.logs.base.timing import RESET_S
from flexgait.logs.pipeline.one_clock import Samples
from flexgait.table import Floats

_LONGEST_RUN = 8  # of wild stamps in a row. A longer run is a jump of the clock
_APART_S = 60.0  # at either end, a shorter gap may be a true hole
_MOST_HELD_ROWS = 1 << 16


class WildTimes:
    """Follows one stream. Wild times become NaN, and are reported, as are those that are missing.

    A few stamps are wild if the clock leaves for them and then goes on from where it was, or if they lie
    at either end of the stream and far from the rest.

    Args:
        where: names a row of some samples.
    """

    def __init__(self, findings: Findings, usual_step_s: float, where: Callable[[Samples, int], str]) -> None:
        self._findings, self._where = findings, where
        self._jump_s = max(RESET_S, 2 * (_LONGEST_RUN + 1) * usual_step_s)
        self._apart_s = max(_APART_S, self._jump_s)
        self._previous = math.nan  # the last sound time
        self._held: Samples | None = None

    def sift(self, samples: Samples) -> Iterator[Samples]:
        """Give the rows, but for the last few if only the next can tell whether they are wild."""
        known = np.isfinite(samples.time)
        missing = np.flatnonzero(~known)
        places = (Place(self._where(samples, int(row))) for row in missing)
        self._findings.add_many("no_time", len(missing), places)
        samples = samples._replace(time=np.where(known, samples.time, np.nan))
        if self._held:
            samples = self._held.followed_by(samples)
        return self._settle(samples, len(samples.time) - len(known) > _MOST_HELD_ROWS)

    def finish(self) -> Iterator[Samples]:
        return self._settle(self._held, is_last=True) if self._held else iter(())

    def _settle(self, samples: Samples, is_last: bool) -> Iterator[Samples]:
        timed = np.flatnonzero(np.isfinite(samples.time))
        with np.errstate(over="ignore"):
            wild, judged = self._judge(samples.time[timed], is_last)
        places = (Place(self._where(samples, int(row))) for row in timed[wild])
        self._findings.add_many("wild_time", len(wild), places)
        samples.time[timed[wild]] = np.nan
        if len(sound := np.delete(timed[:judged], wild)):
            self._previous = samples.time[sound[-1]]
        end = timed[judged] if judged < len(timed) else len(samples.time)
        self._held = samples.rows(slice(end, None)) if judged < len(timed) else None
        if end:
            yield samples.rows(slice(end))

    def _judge(self, time: Floats, is_last: bool) -> tuple[list[int], int]:
        """The positions of the wild times, and how many of the times can be judged yet."""
        first, previous = 0, self._previous
        if math.isnan(previous):
            if len(time) <= 2 * _LONGEST_RUN and not is_last:
                return [], 0
            first = self._first_sound(time[: 2 * _LONGEST_RUN + 1])
        wild, done = list(range(first)), first
        jumps = first + np.flatnonzero(np.abs(np.diff(time[first:], prepend=previous)) > self._jump_s)
        for start in jumps.tolist():
            if start < done:
                continue
            away = time[start : start + _LONGEST_RUN + 1] - (time[start - 1] if start else previous)
            if (is_back := (away >= 0) & (away <= self._jump_s)).any():
                wild += range(start, done := start + int(is_back.argmax()))
                done += 1
            elif len(away) <= _LONGEST_RUN:
                if not is_last:
                    return wild, start
                is_few = len(away) < start or not math.isnan(previous)
                if is_few and (np.abs(away) > self._apart_s).all():
                    return [*wild, *range(start, len(time))], len(time)
        return wild, len(time)

    def _first_sound(self, time: Floats) -> int:
        """Of a stream's first times, the first that is near the middle one, if most of them are."""
        if len(time) < 3:
            return 0
        is_near = np.abs(time - np.sort(time)[len(time) // 2]) <= self._apart_s
        return int(is_near.argmax()) if 2 * is_near.sum() > len(time) else 0
