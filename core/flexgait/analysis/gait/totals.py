"""A session's figures, kept up to date step by step."""

import math
from collections import Counter, defaultdict, deque
from collections.abc import Iterable, Iterator

from flexgait.analysis.gait.bouts import Bouts, travel_of
from flexgait.analysis.gait.findings import Doubt, GaitMetrics, Side, SideMetrics, Step

_OVER_ALL_STEPS = ("double_support_share", "clearance_m", "toe_error_m")
_OVER_DRIVEN_STEPS = ("patient_share", "patient_effort_nm", "assistance_nm", "override_share")
DRIVEN = ("forward", "in_place", None)  # the robot leads all other steps, whatever its mode
_OVER_STEADY_STEPS = ("length_m", "step_time_s")
_IN_PLACE_M = 0.02  # steps that are shorter have no symmetry of length
_TAPER = 0.8  # of the two steps before it: a last step but one that is shorter helps to close the walk

FAILED = "A sensor had failed, so what rests on it is not known."
"""What a `Step` says of its figures that have no estimate."""


class _SideTotals:
    def __init__(self) -> None:
        self.steps = self.scuffs = 0
        self._lowest: float | None = None
        self._sums: defaultdict[str, float] = defaultdict(float)
        self._counts: Counter[str] = Counter()

    def add(self, step: Step) -> None:
        self.steps, self.scuffs = self.steps + 1, self.scuffs + step.scuffs
        if step.clearance_m is not None and (self._lowest is None or step.clearance_m < self._lowest):
            self._lowest = step.clearance_m
        self.average(step, _OVER_ALL_STEPS)
        if step.direction in DRIVEN:
            self.average(step, _OVER_DRIVEN_STEPS)
        if step.straight is not False:
            self.average(step, ["width_m"])

    def average(self, step: Step, names: Iterable[str]) -> None:
        for name in names:
            if (value := getattr(step, name)) is not None:
                self._sums[name] += value
                self._counts[name] += 1

    def metrics(self) -> SideMetrics:
        means = {name: self._sums[name] / count for name, count in self._counts.items()}
        return SideMetrics(steps=self.steps, scuffs=self.scuffs, lowest_clearance_m=self._lowest, **means)


def _symmetry(left: float | None, right: float | None, least: float = 0.0) -> float | None:
    if left is None or right is None:
        return None
    lesser, greater = sorted((left, right), key=abs)
    return max(lesser / greater, 0.0) if abs(greater) > least else None


class _Path:
    """The sum over walks in one direction of how far each led, and the time that they took."""

    def __init__(self) -> None:
        self._earlier_m = self._this_m = self.time_s = 0.0

    def add(self, travel_m: float | None, opens: bool, lasts_s: float = 0.0) -> None:
        if opens:
            self._earlier_m, self._this_m = self.length_m, 0.0
        if travel_m is not None:
            self._this_m, self.time_s = self._this_m + travel_m, self.time_s + lasts_s

    @property
    def length_m(self) -> float:
        return self._earlier_m + abs(self._this_m)


class _Steady:
    """Finds the steps of one walk that neither open nor close it. A long stride is closed in two steps."""

    def __init__(self) -> None:
        self._lengths: deque[float] = deque(maxlen=2)
        self._last: Step | None = None
        self._shortened: Step | None = None

    def before(self, step: Step) -> Iterator[Step]:
        """Those that this step, which is not the walk's first, shows to have been steady."""
        last, self._last = self._last, step
        shortened, self._shortened = self._shortened, None
        if shortened:
            yield shortened
        if last is None or last.straight is False:
            return
        if last.length_m is not None and abs(last.length_m) < _TAPER * min(self._lengths, default=0.0):
            self._shortened = last
        else:
            yield last
        if last.length_m is not None:
            self._lengths.append(abs(last.length_m))


class Totals:
    """A *walk* is a series of steps in one direction, with no pause or hole.

    A step whose direction is not known, as in a session that was stored without it, is taken to go straight
    ahead or back.

    Args:
        since_s: what lies before this time is no walking time.
    """

    def __init__(self, steps: Iterable[Step] = (), since_s: float = -math.inf) -> None:
        self.bouts = Bouts()
        self._sides: dict[Side, _SideTotals] = {"left": _SideTotals(), "right": _SideTotals()}
        self._last: Step | None = None
        self._steady, self._since_s = _Steady(), since_s
        self._path, self._timed_path, self._forward_path = _Path(), _Path(), _Path()
        self._walking_s = self._timed_s = 0.0
        self._timed_steps = self._measured = self._directed = self._withheld = self._failed = 0
        self._versions: dict[int, None] = {}
        for step in steps:
            self.add(step)

    def add(self, step: Step) -> None:
        last = self._last
        veers = bool(last and last.direction and step.direction and last.direction != step.direction)
        opens = step.step_time_s is None or veers
        self._sides[step.side].add(step)
        if opens or last is None:
            self._steady = _Steady()
        else:
            for steady in self._steady.before(step):
                self._sides[steady.side].average(steady, _OVER_STEADY_STEPS)
        self._last = step
        if step.step_time_s is not None:
            self._timed_steps, self._timed_s = self._timed_steps + 1, self._timed_s + step.step_time_s
        start_s, end_s = self.bouts.add(step)
        lasts_s = end_s - start_s
        if start_s == step.start_s:  # its own figure has not been rounded by a large clock
            lasts_s = step.step_time_s or step.swing_time_s or 0.0
        self._walking_s += lasts_s if start_s >= self._since_s else max(end_s - self._since_s, 0.0)
        timed_m = travel_of(step) if step.start_s < step.contact_time_s else None
        self._path.add(travel_of(step), opens)
        self._timed_path.add(timed_m, opens, lasts_s)
        self._forward_path.add(timed_m if step.direction == "forward" else None, opens, lasts_s)
        self._measured += step.length_m is not None
        self._directed += step.direction is not None
        self._withheld += step.withheld is not None
        self._failed += step.withheld == FAILED
        if step.tuning_version is not None:
            self._versions[step.tuning_version] = None

    def metrics(self) -> GaitMetrics:
        """All that follows from the steps. The figures that need the samples keep their defaults."""
        left, right = (side.metrics() for side in self._sides.values())
        steps = left.steps + right.steps
        timed = self._forward_path if self._forward_path.time_s else self._timed_path
        return GaitMetrics(
            steps=steps,
            walking_s=None if self._withheld and not self._walking_s else self._walking_s,
            distance_m=None if steps and not self._measured else self._path.length_m,
            turns=None if steps and not self._directed else self.bouts.turns,
            speed_m_s=timed.length_m / timed.time_s if timed.time_s else None,
            cadence_per_min=60 / (self._timed_s / self._timed_steps) if self._timed_s else None,
            length_symmetry=_symmetry(left.length_m, right.length_m, _IN_PLACE_M),
            time_symmetry=_symmetry(left.step_time_s, right.step_time_s),
            scuffs=left.scuffs + right.scuffs,
            tuning_versions=tuple(self._versions),
            left=left,
            right=right,
            doubts=(self._failure(steps),) if self._failed else (),
        )

    def _failure(self, steps: int) -> Doubt:
        which = "every step" if self._failed == steps else f"{self._failed} of the {steps} steps"
        reason = f"A sensor had failed during {which}. What rests on it is left out of the figures."
        return Doubt(reason=reason, uncertain=("distance_m", "turns") if self._measured < steps else ())
