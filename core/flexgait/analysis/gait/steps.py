"""From landings to steps."""

from collections import deque
from collections.abc import Iterable
from typing import Any

import numpy as np

from flexgait.analysis.gait.contacts import BEARS, LEAVES, FootContacts, Landing
from flexgait.analysis.gait.directions import Stride, stride
from flexgait.analysis.gait.findings import Direction, Step
from flexgait.analysis.gait.footprints import departure, placement
from flexgait.analysis.gait.measures import MEASURES, StepSamples
from flexgait.analysis.gait.runs import Flags
from flexgait.analysis.gait.totals import FAILED
from flexgait.analysis.gait.walker import Walker
from flexgait.table import Floats, Table, axes

PAUSE_S = 2.0  # on both feet for longer, the walk has ended
_CHANGE_S = 1.0  # so it has after this long, if the next step goes another way
_TOGETHER_S = 0.06  # feet that land closer in time land together, which gives no step time
_LONGEST_STEP_S = 20.0  # of a step that takes longer, only this much is measured
_FIRST_TOUCH = 0.015  # of the weight, above what the foot's sensors read in the air
_CARRIES = 0.4  # of the weight: with less on the other foot, the robot is being lifted
_LEG_MOVES_M, _FOOT_MOVES_M = 0.015, 0.005  # by the encoders, and as estimated: less is rocking, not a step
_BOUNCE_S, _BOUNCE_RISE_M, _BOUNCE_TRAVEL_M = 0.25, 0.004, 0.02  # at most, from a touch to the last one


class StepFinder:
    """Finds steps in usable rows. Each is measured on its own rows, so chunking changes nothing."""

    def __init__(self, walker: Walker) -> None:
        self._walker, self.count = walker, 0
        self._recent: deque[Table] = deque()
        self._feet = (FootContacts(0), FootContacts(1))
        self._last_contact_s: float | None = None
        self._last_direction: Direction | None = None

    def add(self, rows: Table, seated: Flags) -> list[tuple[float, Step]]:
        """The steps that these rows complete, each with the time at which it was known.

        Where the robot is `seated`, its feet count as down, whatever they do.
        """
        time = rows["time"]
        while self._recent and self._recent[0]["time"][-1] < time[0] - _LONGEST_STEP_S:
            self._recent.popleft()
        self._recent.append(rows)
        shares = self._walker.shares(rows)
        shares[seated] = BEARS
        return self._steps(each for foot in (0, 1) for each in self._feet[foot].add(time, shares[:, foot]))

    def break_off(self) -> list[tuple[float, Step]]:
        """The rows end, or have a long hole: nothing is carried across."""
        found = self._steps(landing for foot in self._feet for landing in foot.finish())
        self._recent.clear()
        self._feet, self._last_contact_s = (FootContacts(0), FootContacts(1)), None
        return found

    def _steps(self, landings: Iterable[Landing]) -> list[tuple[float, Step]]:
        in_order = sorted(landings, key=lambda landing: landing.settled_s)
        return [(landing.settled_s, step) for landing in in_order if (step := self._step(landing))]

    def _between(self, start_s: float, end_s: float) -> Table:
        parts = [_between(rows, start_s, end_s) for rows in self._recent if rows.values[-1, 0] >= start_s]
        return Table.concatenate(parts)

    def _step(self, landing: Landing) -> Step | None:
        foot, last_s = landing.foot, self._last_contact_s
        if last_s is not None and landing.lifted_s - last_s > PAUSE_S:
            last_s = None
        begun_s = landing.lifted_s if last_s is None else min(last_s, landing.lifted_s)
        start_s = max(begun_s, landing.settled_s - _LONGEST_STEP_S)
        rows = self._between(start_s, landing.settled_s)
        swing = _between(rows, landing.lifted_s, landing.touches_s[-1])
        swing = swing.rows(swing["stance"] != foot)
        *scuffs, touched_s = _without_bounces(landing.touches_s, swing)
        swing = _between(swing, start_s, touched_s)
        if not self._is_a_swing(swing, foot):
            return None
        contact_s = self._first_touch(swing, foot)
        lift_off_s = landing.lifted_s if landing.seen_lifting else None
        whole, down = _between(rows, start_s, contact_s), _between(rows, contact_s, landing.settled_s)
        both_down = self._walker.shares(down).min(axis=1) > LEAVES
        landed = placement(down.rows(both_down if both_down.any() else slice(1)), self._walker.soles, foot)
        swing = _between(swing, start_s, contact_s)
        went = self._stride(swing, landing, landed)
        direction = went.direction if went else None
        changes = direction and self._last_direction and direction != self._last_direction
        if changes and last_s is not None and landing.lifted_s - last_s > _CHANGE_S:
            last_s, whole = None, _between(whole, landing.lifted_s, contact_s)
        self._last_direction = direction
        samples = StepSamples(foot, self._walker.soles, whole, swing, landed, lift_off_s, contact_s)

        intervals = np.diff(whole["time"])
        holes = intervals > self._walker.hole_s
        timed = not holes[-1:].any()  # else the foot came down somewhere in that hole
        self.count, self._last_contact_s = self.count + 1, contact_s if timed else None
        measures = [each for each in MEASURES if all(column in rows for column in each.columns)]
        figures: dict[str, Any] = {
            each.name: each.function(samples) for each in measures if each.is_known(samples)
        }
        is_whole = landed is not None and len(figures) == len(measures)
        if timed and lift_off_s is not None:
            figures["swing_time_s"] = contact_s - lift_off_s
            if last_s is not None and contact_s - last_s >= _TOGETHER_S:
                figures["step_time_s"] = contact_s - last_s
                figures["double_support_share"] = max(lift_off_s - last_s, 0.0) / (contact_s - last_s)
        side = self._walker.sides[foot]
        outward = [1.0, 1.0 if side == "left" else -1.0, 1.0]
        length_m, width_m, rise_m = [None] * 3 if landed is None else (landed[:3] * outward).tolist()
        is_felt = self._walker.shares(swing)[:, foot].min() > -LEAVES  # else a touch is only inferred
        return Step(
            number=self.count,
            side=side,
            lift_off_time_s=lift_off_s,
            contact_time_s=contact_s,
            length_m=length_m,
            width_m=width_m,
            rise_m=rise_m,
            scuffs=len(scuffs) if is_felt else 0,
            withheld=None if is_whole else FAILED,
            coverage=float(1 - intervals[holes].sum() / max(intervals.sum(), 1e-9)),
            **figures,
            **(went._asdict() if went else {}),
        )

    def _stride(self, swing: Table, landing: Landing, landed: Floats | None) -> Stride | None:
        if landed is None:
            return None
        left = departure(swing, self._walker.soles, landing.foot) if landing.seen_lifting else None
        return stride(left, landed)

    def _is_a_swing(self, swing: Table, foot: int) -> bool:
        if len(swing) < 3 or np.median(self._walker.shares(swing)[:, 1 - foot]) < _CARRIES:
            return False
        paths = ((_known(swing, "toe_rigid"), _LEG_MOVES_M), (_known(swing, "toe"), _FOOT_MOVES_M))
        return all(
            np.linalg.norm(np.ptp(path, axis=0)) >= least
            for path, least in paths
            if 2 * len(path) > len(swing)
        )

    def _first_touch(self, swing: Table, foot: int) -> float:
        """A soft landing begins before its load is unmistakable."""
        share = self._walker.shares(swing)[:, foot]
        last_in_air = np.flatnonzero(share <= np.median(share) + _FIRST_TOUCH)[-1]
        return float(swing["time"][min(last_in_air + 1, len(swing) - 1)])


def _without_bounces(touches_s: tuple[float, ...], swing: Table) -> tuple[float, ...]:
    """The foot lands with the first touch after which it neither rises nor goes on. Earlier ones scuff."""
    points = (name for name in ("swing", "toe_rigid") if swing.complete(axes(name)).all())
    point = next(points, None) if len(touches_s) > 1 else None
    for count, touch_s in enumerate(touches_s[:-1], 1):
        since = _between(swing, touch_s, touches_s[-1])
        if len(since) and touches_s[-1] - touch_s <= _BOUNCE_S:
            if point is None:
                return touches_s[:count]
            sole = since.vector(point)
            travelled = np.linalg.norm(sole[:, :2] - swing.vector(point, "xy")[0], axis=1)
            risen, onward = (values.max() - values[0] for values in (sole[:, 2], travelled))
            if risen <= _BOUNCE_RISE_M and onward <= _BOUNCE_TRAVEL_M:
                return touches_s[:count]
    return touches_s


def _known(rows: Table, vector: str) -> Floats:
    return rows.vector(vector)[rows.complete(axes(vector))]


def _between(rows: Table, start_s: float, end_s: float) -> Table:
    time = rows["time"]
    return rows.rows(slice(np.searchsorted(time, start_s), np.searchsorted(time, end_s, side="right")))
