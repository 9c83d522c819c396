"""What a doubt does to steps, alerts and totals, however late it comes."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from flexgait.analysis.gait.contacts import SETTLES_S
from flexgait.analysis.gait.findings import Alert, Doubt, GaitMetrics, Step


def withhold(step: Step, doubts: Iterable[Doubt]) -> Step:
    """Without the figures that these doubts withhold while it was taken."""
    during = min(step.start_s, step.lift_off_time_s or step.start_s), step.contact_time_s + SETTLES_S
    for doubt in doubts:
        blanks: dict[str, Any] = {name: None for name in doubt.withheld if hasattr(step, name)}
        if blanks and doubt.overlaps(*during):
            step = replace(step, **blanks, withheld=doubt.reason)
    return step


def mark(alert: Alert, doubts: Iterable[Doubt]) -> Alert:
    for doubt in doubts:
        if alert.doubt is None and alert.kind in doubt.alerts and doubt.overlaps(alert.time_s, alert.time_s):
            return replace(alert, doubt=doubt.reason)
    return alert


def sound_alerts(alerts: Iterable[Alert], doubts: Sequence[Doubt]) -> list[Alert]:
    """For a log that nobody watched: those in no doubt, numbered anew."""
    sound = (alert for alert in alerts if mark(alert, doubts).doubt is None)
    return [replace(alert, number=number) for number, alert in enumerate(sound, 1)]


def qualify(metrics: GaitMetrics, doubts: Sequence[Doubt]) -> GaitMetrics:
    """For totals of steps that `withhold` has seen. It adds the doubts, and withholds what no step has."""
    given = {
        n for part in (metrics, metrics.left, metrics.right) for n, v in vars(part).items() if v is not None
    }
    matter = (each for each in doubts if each.alerts or given.intersection(each.withheld + each.uncertain))
    told = [replace(doubt, signals=()) for doubt in matter]
    blanks: dict[str, Any] = {name: None for each in told for name in each.withheld if hasattr(metrics, name)}
    return replace(metrics, **blanks, doubts=tuple(dict.fromkeys([*told, *metrics.doubts])))
