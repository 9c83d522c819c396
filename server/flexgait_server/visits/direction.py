"""Which way a course is going, by the patient's own effort.

Speed and step length are the robot's, and the patient's share moves with the gait and the assistance. The
effort in N.m does neither, so it alone is judged: for each leg, and only between walks that are alike. The
test is Mann and Kendall's, summed over the kinds of walk (Hirsch, Slack and Smith 1982), with Sen's slope.
"""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise
from statistics import median

from flexgait.training import SIDES
from flexgait_server.visits.digest import Stretch
from flexgait_server.visits.schemas import Direction, Way
from flexgait_server.visits.work import LegWork, joined, weighted_mean

_FEWEST_VISITS, _RECENT_VISITS, _STALE_VISITS, _FEWEST_SWINGS = 4, 5, 2, 2
_SURE = 1.96  # standard deviations: chance gives as much in one course of twenty
_LIKELY = 1.645  # in one of ten, and all that four visits can show: the change must then be twice the least
_LEAST_NM, _LEAST_SHARE = 2.0, 0.15  # a change must exceed both
_OTHER_DOSE = 1.5  # times the steps: a mean over that many more may show only tiredness
_NM = "\N{NO-BREAK SPACE}N\N{MIDDLE DOT}m"
_CANNOT_TELL = "The data cannot tell"

Visits = Sequence[Sequence[Stretch]]
"""The active stretches of each visit, oldest first."""


@dataclass(frozen=True)
class _Point:
    visit: int
    effort_nm: float
    swings: int


@dataclass(frozen=True)
class _Trend:
    """One leg's. `sign` is 0 unless the change is both sure and large enough to matter."""

    sign: int
    change_nm: float
    is_even: bool
    dose_ratio: float
    visits: frozenset[int]


def _likeness(stretch: Stretch) -> Hashable:
    each = stretch.settings
    return each.gait, each.resistance, each.controller, each.robot, each.size


def _series(visits: Visits, side: str) -> list[list[_Point]]:
    """One for each kind of walk that was done in two visits or more."""
    series: defaultdict[Hashable, list[_Point]] = defaultdict(list)
    for number, stretches in enumerate(visits):
        for kind in dict.fromkeys(map(_likeness, stretches)):
            leg: LegWork = getattr(joined([each.work for each in stretches if _likeness(each) == kind]), side)
            if leg.effort_nm is not None and leg.steps >= _FEWEST_SWINGS:
                series[kind].append(_Point(number, leg.effort_nm, leg.steps))
    return [points for points in series.values() if len(points) > 1]


def _sign(value: float) -> int:
    return (value > 0) - (value < 0)


def _trend(series: Sequence[Sequence[_Point]]) -> _Trend | None:
    """None if too few visits are alike for any change to be sure."""
    pairs = [pair for points in series for pair in combinations(points, 2)]
    spread = math.sqrt(sum(n * (n - 1) * (2 * n + 5) / 18 for n in map(len, series)))
    visits = frozenset(point.visit for points in series for point in points)
    if len(visits) < _FEWEST_VISITS or len(pairs) - 1 < _LIKELY * spread:
        return None
    score = sum(_sign(b.effort_nm - a.effort_nm) for a, b in pairs)
    spanned = {n for points in series for a, b in pairwise(points) for n in range(a.visit, b.visit)}
    change_nm = len(spanned) * median((b.effort_nm - a.effort_nm) / (b.visit - a.visit) for a, b in pairs)
    efforts = [[point.effort_nm for point in points] for points in series]
    range_nm = max(map(max, efforts)) - min(map(min, efforts))  # a slope may overshoot all that was seen
    least_nm = max(_LEAST_NM, _LEAST_SHARE * median(abs(each) for row in efforts for each in row))
    is_sure = abs(score) - 1 >= _SURE * spread and abs(change_nm) >= least_nm
    is_clear = is_sure or (abs(score) == len(pairs) and abs(change_nm) >= 2 * least_nm)
    return _Trend(
        sign=_sign(score) if is_clear else 0,
        change_nm=min(max(change_nm, -range_nm), range_nm),
        is_even=all(max(row) - min(row) < 2 * least_nm for row in efforts),
        dose_ratio=math.prod(points[-1].swings / points[0].swings for points in series),
        visits=visits,
    )


def _trends(visits: Visits) -> dict[str, _Trend]:
    return {side: trend for side in SIDES if (trend := _trend(_series(visits, side)))}


def _signs(trends: Mapping[str, _Trend]) -> set[int]:
    return {trend.sign for trend in trends.values()} - {0}


def _of_leg(side: str, trend: _Trend | None) -> str:
    if trend is None or not trend.sign:
        return f"{'showed no clear change' if trend else 'is not known'} in the {side} leg"
    return f"{'rose' if trend.sign > 0 else 'fell'} by {abs(trend.change_nm):.0f}{_NM} in the {side} leg"


def _assistance(stretches: Iterable[Stretch]) -> float | None:
    legs = (leg for each in stretches for leg in (each.work.left, each.work.right))
    return weighted_mean((leg.assistance_nm, leg.steps) for leg in legs)


def _meanwhile(visits: Visits) -> str:
    """How the assistance changed, as the end of a sentence. That moves the share, even at a steady effort."""
    kind = _likeness(visits[-1][-1])
    first, last = (_assistance(each for each in visits[n] if _likeness(each) == kind) for n in (0, -1))
    if first is None or last is None or abs(last - first) < _LEAST_NM:
        return ""
    return f", while the assistance went from {first:z.0f} to {last:z.0f}{_NM}"


def _what_happened(visits: Visits, trends: Mapping[str, _Trend]) -> str:
    sides = sorted(SIDES, key=lambda side: side not in trends or not trends[side].sign)
    one, other = (_of_leg(side, trends.get(side)) for side in sides)
    if len(trends) > 1 and len({trend.sign for trend in trends.values()}) == 1:
        other = other.partition(" ")[2]
    return f"the patient's own effort {one} and {other}{_meanwhile(visits)}"


def _judged(visits: Visits, trends: Mapping[str, _Trend], when: str) -> Direction:
    signs, told = _signs(trends), _what_happened(visits, trends)
    if not signs:
        if all(trend.is_even for trend in trends.values()):
            sentence = f"No change: {when} the patient's own effort held steady{_meanwhile(visits)}."
            return Direction(way="steady", sentence=sentence)
        return _unknown(f"{when} the patient's own effort went up and down, with no clear direction")
    if all(trend.dose_ratio**-trend.sign >= _OTHER_DOSE for trend in trends.values() if trend.sign):
        return _unknown(f"{when} {told}, but the walks also got much {'shorter' if 1 in signs else 'longer'}")
    way: Way = "mixed" if len(signs) > 1 else "improving" if 1 in signs else "declining"
    return Direction(way=way, sentence=f"{way.capitalize()}: {when} {told}.")


def _unknown(why: str) -> Direction:
    return Direction(way="unknown", sentence=f"{_CANNOT_TELL}: {why}.")


def _has_turned(whole: Mapping[str, _Trend], lately: Mapping[str, _Trend]) -> bool:
    """One leg's late rise does not hide the other's long fall."""
    signs = {side: trend.sign for side, trend in lately.items()}
    hides_a_fall = any(trend.sign < 0 and not signs.get(side) for side, trend in whole.items())
    return not hides_a_fall and any(signs.get(side, 0) not in (0, each.sign) for side, each in whole.items())


def _fall(visits: Visits, usual: slice) -> str | None:
    """Of each leg whose last effort is far below the median of the `usual` ones of those before it."""
    falls = {}
    for side in SIDES:
        for *earlier, last in _series(visits, side):
            usual_nm = median(point.effort_nm for point in earlier[usual])
            if last.visit == len(visits) - 1 and usual_nm - last.effort_nm > max(usual_nm / 3, 2 * _LEAST_NM):
                falls[side] = f"from {usual_nm:z.0f} to {last.effort_nm:z.0f}{_NM} in the {side} leg"
    return f"the effort fell {' and '.join(falls.values())}" if falls else None


def _with_late_fall(direction: Direction, visits: Visits) -> Direction:
    """One bad visit bends no trend, and yet must not pass under "Improving", or for want of a trend.

    Patients tire, so a fall within one visit is told only if there is nothing else to tell.
    """
    fall = _fall(visits, slice(-3, None))
    if fall and direction.way in ("improving", "steady"):
        sentence = f"Mixed: the patient had been {direction.way}, but at the last visit {fall}."
        return Direction(way="mixed", sentence=sentence, has_dropped=True)
    within = _fall([[each] for each in visits[-1]], slice(1))
    if direction.way != "unknown" or not (fall or within):
        return direction
    told = f"at the last visit {fall}" if fall else f"within the last visit {within}"
    return Direction(way="unknown", sentence=f"{direction.sentence} But {told}.", has_dropped=True)


def _of_course(active: Visits) -> Direction:
    """A late turn counts for more than the whole."""
    if not (whole := _trends(active)):
        return _unknown(f"it takes at least {_FEWEST_VISITS} visits with active walks of the same kind")
    if _has_turned(whole, lately := _trends(recent := active[-_RECENT_VISITS:])):
        return _judged(recent, lately, f"over the last {_RECENT_VISITS} active visits,")
    count = len(frozenset.union(*(trend.visits for trend in whole.values())))
    return _judged(active, whole, f"over {count} visits, comparing like with like,")


def direction_of(visits: Sequence[Sequence[Stretch]]) -> Direction:
    """From the stretches of each finished visit, oldest first."""
    active = [[each for each in stretches if each.settings.mode == "active"] for stretches in visits]
    if not any(active):
        return _unknown("the patient's own effort is judged in active walks, and there has been none")
    if (passive := next(n for n, each in enumerate(reversed(active)) if each)) >= _STALE_VISITS:
        return _unknown(f"the last {passive} visits had no active walk, in which effort is judged")
    active = [stretches for stretches in active if stretches]
    return _with_late_fall(_of_course(active), active)
