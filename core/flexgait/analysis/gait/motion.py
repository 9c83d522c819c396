"""All that is found in the rows which show what the feet carry."""

import math
from collections import deque
from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from flexgait.analysis.gait.alerts import ClearanceWatch, MotionWatch
from flexgait.analysis.gait.falls import Falls
from flexgait.analysis.gait.findings import Alert, Step
from flexgait.analysis.gait.runs import Flags, runs
from flexgait.analysis.gait.steps import StepFinder
from flexgait.analysis.gait.totals import WalkingTime
from flexgait.analysis.gait.walker import Walker
from flexgait.table import Floats, Table

LONG_HOLE_S = 0.25  # the observer starts again after one,
_SETTLING_S = 1.0  # and takes this long to be believed
TICKS = 1e6  # a second's: durations are added up as whole numbers, which no chunking rounds differently
_MOST_LAPSES = 1000


def ticks_between(time: Floats, last_s: float) -> Floats:
    """From each row's predecessor; 0 where the time goes back. Their sum gathers no rounding."""
    whole_s = np.floor(np.append(last_s, time))
    ticks = np.diff(whole_s) * TICKS + np.diff(np.rint((np.append(last_s, time) - whole_s) * TICKS))
    return np.where(ticks > 0, ticks, 0.0)


class Motion:
    """Steps, alerts, and the time upright.

    Attributes:
        covered, upright: in TICKS. A robot that walks is upright, also while both feet are in the air.
        steps, alerts: for the caller to take away. Each alert comes with its time on the caller's clock.
    """

    def __init__(self, walker: Walker, falls: Falls) -> None:
        self._walker, self._finder, self._walking = walker, StepFinder(walker), WalkingTime()
        self._watch, self._clearance = MotionWatch(walker, falls), ClearanceWatch()
        self._last_s, self._trusted_from = math.nan, -math.inf
        self._last_offset = 0.0
        self._lapses: deque[tuple[float, float]] = deque(maxlen=_MOST_LAPSES)  # not counted as upright
        self.covered = self.upright = 0
        self.steps: list[Step] = []
        self.alerts: list[tuple[float, Alert]] = []

    def add(self, rows: Table, elapsed: Floats) -> None:
        self._walker.learn(rows)
        time, before = rows["time"], np.append(self._last_s, rows["time"][:-1])
        unbroken = (time >= before) & (time - before <= self._walker.hole_s)
        covered = np.where(unbroken, ticks_between(time, self._last_s), 0)
        self._last_s = time[-1]
        stands = unbroken & self._walker.is_borne(rows) & ~self._walker.is_down(rows)
        self.covered += int(covered.sum())
        self.upright += int(covered[stands].sum())
        breaks = (time < before) | (time - before > LONG_HOLE_S)
        for start, end in pairwise(sorted({0, *np.flatnonzero(breaks).tolist(), len(rows)})):
            if breaks[start]:
                self.break_off()
                self._trusted_from = elapsed[start] + _SETTLING_S
            part, clock = rows.rows(slice(start, end)), elapsed[start:end]
            self._last_offset = clock[0] - part["time"][0]
            self._note_lapses(before[start:end], time[start:end], ~stands[start:end] & ~breaks[start:end])
            self._take(self._finder.add(part))
            self._tell(self._watch.add(part, clock, clock >= self._trusted_from))

    def break_off(self) -> None:
        self._take(self._finder.break_off())
        self._lapses.clear()

    def _note_lapses(self, before: Floats, time: Floats, lapses: Flags) -> None:
        for is_lapse, rows in runs(lapses & np.isfinite(before)):
            if is_lapse:
                goes_on = self._lapses and self._lapses[-1][1] == before[rows.start]
                start_s = self._lapses.pop()[0] if goes_on else float(before[rows.start])
                self._lapses.append((start_s, float(time[rows.stop - 1])))

    def _take(self, found: list[tuple[float, Step]]) -> None:
        for known_s, step in found:
            start_s, end_s = self._walking.claim(step)
            while self._lapses and self._lapses[0][1] < start_s:
                self._lapses.popleft()
            overlaps = (min(end, end_s) - max(start, start_s) for start, end in self._lapses)
            self.upright += sum(round(each * TICKS) for each in overlaps if each > 0)
            self.steps.append(step)
            self._tell(self._clearance.add(known_s, step))

    def _tell(self, alerts: Iterable[Alert]) -> None:
        self.alerts += [(each.time_s + self._last_offset, each) for each in alerts]
