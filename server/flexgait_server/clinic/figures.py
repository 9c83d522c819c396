"""A session's figures in the report's words and units."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from flexgait.analysis.gait import Activity, GaitMetrics

MISSING = "\N{EN DASH}"


@dataclass(frozen=True)
class Figure:
    """`name` is a field of `GaitMetrics` or `SideMetrics`."""

    name: str
    title: str
    unit: str = ""
    scale: float = 1.0
    digits: int = 0

    def text(self, value: float | None) -> str:
        if value is None:
            return MISSING
        return f"{value * self.scale:z.{self.digits}f}\N{NO-BREAK SPACE}{self.unit}".strip()

    def of(self, metrics: object) -> str:
        return self.text(getattr(metrics, self.name))

    def is_uncertain(self, metrics: GaitMetrics) -> bool:
        """It is given though it may be wrong, and so belongs in no trend."""
        return any(self.name in doubt.uncertain for doubt in metrics.doubts)


STEPS = Figure("steps", "Steps")
DISTANCE = Figure("distance_m", "Distance", "m", digits=1)
RISES, TURNS = Figure("rises", "Rises"), Figure("turns", "Turns")
SPEED = Figure("speed_m_s", "Speed", "m/s", digits=2)
CADENCE = Figure("cadence_per_min", "Cadence", "/min")
LENGTH_SYMMETRY = Figure("length_symmetry", "Symmetry of step length", "%", 100)
TIME_SYMMETRY = Figure("time_symmetry", "Symmetry of step time", "%", 100)

SIDE_FIGURES = (
    STEPS,
    Figure("length_m", "Step length", "mm", 1000),
    Figure("width_m", "Step width", "mm", 1000),
    Figure("step_time_s", "Step time", "s", digits=2),
    Figure("double_support_share", "Time on both feet", "%", 100),
    Figure("clearance_m", "Toe clearance, mean", "mm", 1000),
    Figure("lowest_clearance_m", "Toe clearance, lowest", "mm", 1000),
    Figure("scuffs", "Scuffs"),
    Figure("patient_share", "Patient's share of the effort", "%", 100),
    Figure("assistance_nm", "Assistance delivered", "N\N{MIDDLE DOT}m"),
    Figure("override_share", "Safety filter stepped in, of the swing", "%", 100),
)
"""A figure that neither side has is left out."""

_WAYS = {"forward": "forward", "back": "backward", "left": "to the left", "right": "to the right"}


def distances(activities: Sequence[Activity]) -> str:
    """The distance by direction, as a sentence. It is empty unless some of it was not forward."""
    metres = {
        way: sum(each.distance_m or 0.0 for each in activities if each.direction == direction)
        for direction, way in _WAYS.items()
        if any(each.direction == direction for each in activities)
    }
    parts = (f"{DISTANCE.text(total)} {way}" for way, total in metres.items())
    return f"Walked {', '.join(parts)}." if metres.keys() - {"forward"} else ""


def clock(seconds: float | None) -> str:
    """A duration as 4:05 or 1:04:05."""
    if seconds is None:
        return MISSING
    minutes, rest = divmod(math.floor(max(seconds, 0)), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{rest:02}" if minutes >= 60 else f"{minutes}:{rest:02}"


def coverage(share: float | None) -> str:
    """Rounded down, so that a session with a hole never shows 100 %."""
    return MISSING if share is None else f"{math.floor(1e3 * share + 1e-6) / 10:g}\N{NO-BREAK SPACE}%"
