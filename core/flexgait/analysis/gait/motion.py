"""All that is found in the rows which show what the feet carry."""

import math
from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from flexgait.analysis.gait.alerts import ClearanceWatch, MotionWatch
from flexgait.analysis.gait.falls import Falls
from flexgait.analysis.gait.findings import Alert, Step
from flexgait.analysis.gait.postures import PostureFinder
from flexgait.analysis.gait.steps import StepFinder
from flexgait.analysis.gait.walker import Walker
from flexgait.table import Floats, Table

LONG_HOLE_S = 0.25  # the observer starts again after one,
_SETTLING_S = 1.0  # and takes this long to be believed
TICKS = 1e6  # a second's: durations are added up as whole numbers, which no chunking rounds differently


def ticks_between(time: Floats, last_s: float) -> Floats:
    """From each row's predecessor; 0 where the time goes back. Their sum gathers no rounding."""
    whole_s = np.floor(np.append(last_s, time))
    ticks = np.diff(whole_s) * TICKS + np.diff(np.rint((np.append(last_s, time) - whole_s) * TICKS))
    return np.where(ticks > 0, ticks, 0.0)


class Motion:
    """Postures, steps and alerts.

    Attributes:
        covered: in TICKS.
        last_s: the time of the newest row, at which the newest posture ends.
        restarts: for each time that the clock went back, how many postures and steps had come before.
        steps, alerts: for the caller to take away. Each alert comes with its time on the caller's clock.
    """

    def __init__(self, walker: Walker, falls: Falls) -> None:
        self._walker, self._finder = walker, StepFinder(walker)
        self._watch, self._clearance = MotionWatch(walker, falls), ClearanceWatch()
        self._postures = PostureFinder(walker)
        self.last_s, self._trusted_from = math.nan, -math.inf
        self._last_offset = 0.0
        self.covered = 0
        self.postures = self._postures.found
        self.restarts: list[tuple[int, int]] = []
        self.steps: list[Step] = []
        self.alerts: list[tuple[float, Alert]] = []

    def add(self, rows: Table, elapsed: Floats) -> None:
        time, before = rows["time"], np.append(self.last_s, rows["time"][:-1])
        unbroken = (time >= before) & (time - before <= self._walker.hole_s)
        self.covered += int(ticks_between(time, self.last_s)[unbroken].sum())
        self.last_s = float(time[-1])
        breaks = (time < before) | (time - before > LONG_HOLE_S)
        for start, end in pairwise(sorted({0, *np.flatnonzero(breaks).tolist(), len(rows)})):
            if breaks[start]:
                self._take(self._finder.break_off())
                self._postures.break_off(float(before[start]))
                self._trusted_from = elapsed[start] + _SETTLING_S
                if time[start] < before[start]:
                    self.restarts.append((len(self.postures), self._finder.count))
            part, clock = rows.rows(slice(start, end)), elapsed[start:end]
            self._last_offset, trusted = clock[0] - part["time"][0], clock >= self._trusted_from
            carried = self._postures.add(part, clock, trusted)
            self._take(self._finder.add(part, carried.by_seat))
            self._tell(self._watch.add(part, clock, trusted, carried))

    def finish(self, end_s: float) -> None:
        """`end_s` is the time of the log's last row, usable or not."""
        self._take(self._finder.break_off())
        if self._postures.finish():
            self._tell(self._watch.fall_at_the_end(self.last_s))
        if end_s - self.last_s > LONG_HOLE_S:
            self._postures.break_off(self.last_s)
        self.last_s = max(self.last_s, end_s)

    def _take(self, found: list[tuple[float, Step]]) -> None:
        for known_s, step in found:
            self.steps.append(step)
            self._tell(self._clearance.add(known_s, step))

    def _tell(self, alerts: Iterable[Alert]) -> None:
        self.alerts += [(each.time_s + self._last_offset, each) for each in alerts]
