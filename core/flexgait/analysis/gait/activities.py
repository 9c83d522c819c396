"""A session's activities, from its postures and its steps. Only those two are stored."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from flexgait.analysis.gait.findings import Activity, Doubt, GaitMetrics, Posture

_UPRIGHT = ("rising", "standing", "walking", "turning", "sitting_down")


def woven(
    postures: Sequence[Posture], bouts: Sequence[Activity], end_s: float, doubts: Sequence[Doubt] = ()
) -> list[Activity]:
    """Each posture lasts until the next, or until `end_s`, but gives way to the bouts of steps.

    The clock must not go back among them. A bout whose times are not known is left out.
    """
    bouts = [each for each in bouts if each.end_s > each.start_s]
    found, coming = list(bouts), 0
    for posture, until_s in zip(postures, [*(each.time_s for each in postures[1:]), end_s], strict=False):
        from_s = posture.time_s
        while from_s < until_s:
            while coming < len(bouts) and bouts[coming].end_s <= from_s:
                coming += 1
            to_s = min(bouts[coming].start_s, until_s) if coming < len(bouts) else until_s
            if to_s > from_s:
                found.append(_doubted(Activity(kind=posture.kind, start_s=from_s, end_s=to_s), doubts))
            from_s = bouts[coming].end_s if to_s < until_s else until_s
    return list(_joined(sorted(found, key=lambda each: each.start_s)))


def _doubted(activity: Activity, doubts: Sequence[Doubt]) -> Activity:
    for doubt in doubts:
        if activity.start_s <= doubt.span_s[1] and doubt.span_s[0] < activity.end_s:
            if "upright_s" in doubt.withheld:
                return replace(activity, kind="unknown", doubt=doubt.reason)
            if "rises" in doubt.uncertain:
                activity = replace(activity, doubt=doubt.reason)
    # A sensor that has shown one false fall goes on showing them.
    has_misled = any("fall" in doubt.alerts and doubt.span_s[0] <= activity.end_s for doubt in doubts)
    is_false = activity.kind == "fallen" and activity.doubt and has_misled
    return replace(activity, kind="unknown") if is_false else activity


def _joined(activities: Sequence[Activity]) -> Iterator[Activity]:
    """Like postures in a row are one."""
    last: Activity | None = None
    for each in activities:
        if last and not each.steps and (last.kind, last.doubt) == (each.kind, each.doubt):
            last = replace(last, end_s=each.end_s)
            continue
        if last:
            yield last
        last = each
    if last:
        yield last


def _rises(activities: Sequence[Activity]) -> list[Activity]:
    """An attempt that ends back on the seat, or on the floor, is no rise."""
    stands = ("standing", "walking", "turning")
    return [
        each
        for before, each, after in zip(activities, activities[1:], activities[2:], strict=False)
        if (before.kind, each.kind) == ("sitting", "rising") and after.kind in stands
    ]


def with_postures(
    metrics: GaitMetrics, activities: Sequence[Activity], from_s: float = -math.inf, to_s: float = math.inf
) -> GaitMetrics:
    """The totals of the steps, with those of these activities added. A rise counts where it ends."""

    def time_in(*kinds: str) -> float:
        spans = (min(a.end_s, to_s) - max(a.start_s, from_s) for a in activities if a.kind in kinds)
        return min(round(math.fsum(max(each, 0.0) for each in spans), 6), metrics.duration_s)

    upright_s = max(time_in(*_UPRIGHT), metrics.walking_s or 0.0)  # which rounding could put above it
    rises = sum(from_s < each.end_s <= to_s for each in _rises(activities))
    return replace(metrics, upright_s=upright_s, sitting_s=time_in("sitting"), rises=rises)
