"""A session's figures, kept up to date step by step."""

from collections import Counter, defaultdict
from collections.abc import Iterable

from flexgait.analysis.gait.findings import GaitMetrics, Side, SideMetrics, Step

_OVER_ALL_STEPS = (
    "width_m",
    "double_support_share",
    "clearance_m",
    "toe_error_m",
    "patient_share",
    "patient_effort_nm",
    "assistance_nm",
    "override_share",
)
_OVER_STEADY_STEPS = ("length_m", "step_time_s")
_IN_PLACE_M = 0.02  # steps that are shorter have no symmetry of length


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


class Totals:
    """A *walk* is a series of steps with no pause or hole. A *steady* step neither opens nor closes one."""

    def __init__(self, steps: Iterable[Step] = ()) -> None:
        self._sides: dict[Side, _SideTotals] = {"left": _SideTotals(), "right": _SideTotals()}
        self._last: Step | None = None
        self._earlier_walks_m = self._this_walk_m = self._walking_s = self._timed_s = 0.0
        self._timed_steps = 0
        self._versions: dict[int, None] = {}
        for step in steps:
            self.add(step)

    def add(self, step: Step) -> None:
        last, self._last = self._last, step
        self._sides[step.side].add(step)
        if step.step_time_s is None:
            self._earlier_walks_m, self._this_walk_m = self._earlier_walks_m + abs(self._this_walk_m), 0.0
        else:
            self._timed_steps, self._timed_s = self._timed_steps + 1, self._timed_s + step.step_time_s
            if last and last.step_time_s is not None:
                self._sides[last.side].average(last, _OVER_STEADY_STEPS)
        self._this_walk_m += step.length_m
        self._walking_s += step.step_time_s or step.swing_time_s or self._usual_step_s()
        if step.tuning_version is not None:
            self._versions[step.tuning_version] = None

    def _usual_step_s(self) -> float:
        return self._timed_s / self._timed_steps if self._timed_steps else 0.0

    def metrics(self) -> GaitMetrics:
        """All that follows from the steps. The figures that need the samples keep their defaults."""
        left, right = (side.metrics() for side in self._sides.values())
        distance_m = self._earlier_walks_m + abs(self._this_walk_m)
        return GaitMetrics(
            steps=left.steps + right.steps,
            walking_s=self._walking_s,
            distance_m=distance_m,
            speed_m_s=distance_m / self._walking_s if self._walking_s else None,
            cadence_per_min=60 / self._usual_step_s() if self._timed_s else None,
            length_symmetry=_symmetry(left.length_m, right.length_m, _IN_PLACE_M),
            time_symmetry=_symmetry(left.step_time_s, right.step_time_s),
            scuffs=left.scuffs + right.scuffs,
            tuning_versions=tuple(self._versions),
            left=left,
            right=right,
        )
