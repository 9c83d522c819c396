"""Small charts of visits, or of sessions, as the geometry that a report draws."""

from collections.abc import Sequence
from dataclasses import dataclass
from zoneinfo import ZoneInfo

from flexgait.training import SIDES
from flexgait_server.reports.figures import EFFORT, SHARE, Figure
from flexgait_server.visits.schemas import Summary

Values = dict[int, float]
"""By the index of the visit."""

_ALTER_THE_SHARE = ("Assistance", "Resistance", "Step length")


@dataclass(frozen=True)
class Line:
    """`look` is left, right, total or unlike. Points are percentages from the left and from the top."""

    look: str
    points: list[tuple[float, float]]


@dataclass(frozen=True)
class Chart:
    """`marks` are where the settings changed, as percentages from the left."""

    title: str
    top: str
    bottom: str
    first: str
    last: str
    lines: list[Line]
    marks: list[float]


def _chart(
    figure: Figure, series: Sequence[tuple[str, Values]], summaries: Sequence[Summary], zone: ZoneInfo
) -> Chart | None:
    if not (values := [value for _, each in series for value in each.values()]):
        return None
    top = 1.0 if figure is SHARE else max(*values, 10**-figure.digits / figure.scale)
    bottom = min(*values, 0)

    def across(index: float) -> float:
        return round(100 * (index + 0.5) / len(summaries), 2)

    def down(value: float) -> float:
        return round(100 * (top - value) / (top - bottom), 2)

    first, last = (each.started_at.astimezone(zone) for each in (summaries[0], summaries[-1]))
    is_one_day = first.date() == last.date()
    first_text, last_text = (
        f"{each:%H:%M}" if is_one_day else f"{each.day} {each:%b}" for each in (first, last)
    )
    places = {
        n - (0 if change.midway else 0.5) for n, each in enumerate(summaries) for change in each.changes
    }
    return Chart(
        title=figure.title + (f" ({figure.unit})" if figure.unit else ""),
        top=figure.bare(top),
        bottom=figure.bare(bottom),
        first=first_text,
        last=last_text,
        lines=[Line(look, [(across(n), down(value)) for n, value in each.items()]) for look, each in series],
        marks=sorted(map(across, places)),
    )


def total_chart(figure: Figure, summaries: Sequence[Summary], zone: ZoneInfo) -> Chart | None:
    """None if it has no value to show. One that may be wrong is left out."""
    given = {
        n: getattr(each, figure.name) for n, each in enumerate(summaries) if figure.name not in each.uncertain
    }
    values = {index: value for index, value in given.items() if value is not None}
    return _chart(figure, [("total", values)], summaries, zone)


def work_chart(figure: Figure, summaries: Sequence[Summary], zone: ZoneInfo) -> Chart | None:
    """Of active walks. A line joins like walks only. But for the effort, earlier kinds are grey."""
    walks = [
        (n, walk) for n, each in enumerate(summaries) for walk in each.walks[::-1] if walk.mode == "active"
    ]
    spans, alter_it = [0], _ALTER_THE_SHARE if figure is SHARE else ("Resistance",)
    for each in summaries:
        spans.append(spans[-1] + any(change.title in alter_it for change in each.changes))
    series: dict[tuple[str, str, int], Values] = {}
    for index, walk in walks:
        for side in SIDES:
            if (value := getattr(getattr(walk, side), figure.name)) is not None:
                series.setdefault((side, walk.title, spans[index + 1]), {})[index] = value
    looks = [
        side if figure is EFFORT or title == walks[-1][1].title else "unlike" for side, title, _ in series
    ]
    return _chart(figure, list(zip(looks, series.values(), strict=True)), summaries, zone)
