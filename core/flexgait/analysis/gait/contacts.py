"""When a foot leaves the floor and when it lands, from its load alone."""

import math
from dataclasses import dataclass

import numpy as np

from flexgait.analysis.gait.runs import Flags, runs
from flexgait.table import Floats

TOUCHES, LEAVES, BEARS = 0.06, 0.04, 0.25  # of the weight
_FLICKER_S = 0.06  # a foot that is off the floor for less has not left it
SETTLES_S = 0.3  # a touch is a landing once it has lasted this long and bears weight,
_RESTS_S = 1.0  # or this long, however light


@dataclass(frozen=True)
class Landing:
    """`lifted_s` is the swing's first sample, which is its lift-off only if `seen_lifting`.

    `touches_s` are the times at which the foot came down. It stayed down after the last.
    """

    foot: int
    lifted_s: float
    seen_lifting: bool
    touches_s: tuple[float, ...]
    settled_s: float


class FootContacts:
    """Follows one foot through samples that have no long hole."""

    def __init__(self, foot: int) -> None:
        self._foot = foot
        self._touching: bool | None = None
        self._since, self._seen_changing = math.nan, False
        self._swing: tuple[float, bool] | None = None
        self._touched_s: float | None = None
        self._earlier_touches_s: list[float] = []
        self._newest = (math.nan, 0.0)

    def add(self, time: Floats, share: Floats) -> list[Landing]:
        """`share` is the foot's load over the weight."""
        landings = []
        for touching, rows in runs(self._with_hysteresis(share)):
            if touching != self._touching:
                self._since, self._seen_changing = float(time[rows.start]), self._touching is not None
                self._touching = touching
            if not touching:
                self._in_the_air(float(time[rows.stop - 1]))
            elif self._swing:
                self._touched_s = self._since if self._touched_s is None else self._touched_s
                lasted = time[rows] - self._touched_s
                settled = ((lasted >= SETTLES_S) & (share[rows] >= BEARS)) | (lasted >= _RESTS_S)
                if settled.any():
                    landings += self._land(float(time[rows][settled.argmax()]))
        self._newest = (float(time[-1]), float(share[-1]))
        return landings

    def finish(self) -> list[Landing]:
        """The samples end: a foot that has just come down and bears weight has landed."""
        time_s, share = self._newest
        return self._land(time_s) if share >= BEARS else []

    def _with_hysteresis(self, share: Floats) -> Flags:
        decided = (share > TOUCHES) | (share < LEAVES)
        last_decided = np.maximum.accumulate(np.where(decided, np.arange(len(share)), -1))
        return np.where(last_decided < 0, self._touching is not False, share[last_decided] > TOUCHES)

    def _in_the_air(self, until_s: float) -> None:
        if until_s - self._since < _FLICKER_S:
            return
        if self._swing is None:
            self._swing, self._earlier_touches_s = (self._since, self._seen_changing), []
        elif self._touched_s is not None:
            self._earlier_touches_s.append(self._touched_s)
            self._touched_s = None

    def _land(self, settled_s: float) -> list[Landing]:
        swing, touched_s = self._swing, self._touched_s
        self._swing = self._touched_s = None
        if swing is None or touched_s is None:
            return []
        return [Landing(self._foot, *swing, (*self._earlier_touches_s, touched_s), settled_s)]
