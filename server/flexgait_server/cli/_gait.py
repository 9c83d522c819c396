"""A session's figures, as rows of a title, a value and a unit."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from flexgait.analysis.gait import GaitMetrics

_ASSISTANCE = {"full": " (full assistance)", "partial": " (partial assistance)"}


def _numbers(scale: float, digits: int, *values: float | None) -> str:
    return " / ".join("-" if value is None else f"{scale * value:.{digits}f}" for value in values)


def gait_rows(metrics: "GaitMetrics") -> Iterator[tuple[str, str, str]]:
    left, right = metrics.left, metrics.right
    yield "Steps", str(metrics.steps), ""
    yield "Time upright / walking", _numbers(1, 1, metrics.upright_s, metrics.walking_s), "s"
    if not metrics.steps:
        return
    yield "Distance", _numbers(1, 2, metrics.distance_m), "m"
    yield "Speed", _numbers(1, 3, metrics.speed_m_s), "m/s"
    yield "Cadence", _numbers(1, 1, metrics.cadence_per_min), "steps/min"
    yield "Step length, left / right", _numbers(1e3, 0, left.length_m, right.length_m), "mm"
    yield (
        "Lowest toe clearance, left / right",
        _numbers(1e3, 0, left.lowest_clearance_m, right.lowest_clearance_m),
        "mm",
    )
    yield "Scuffs, left / right", f"{left.scuffs} / {right.scuffs}", ""
    title = f"Symmetry, length / time{_ASSISTANCE.get(metrics.assistance or '', '')}"
    yield title, _numbers(100, 0, metrics.length_symmetry, metrics.time_symmetry), "%"
