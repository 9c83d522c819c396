"""Figures in the reports' words and units."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import ROUND_HALF_UP, Decimal, localcontext
from zoneinfo import ZoneInfo

from flexgait.analysis.gait import Activity

MISSING = "\N{EN DASH}"
_NM = "N\N{MIDDLE DOT}m"


@dataclass(frozen=True)
class Figure:
    """`name` is a field of `Summary`, `SideMetrics` or `LegWork`."""

    name: str
    title: str
    unit: str = ""
    scale: float = 1.0
    digits: int = 0

    def bare(self, value: float | None) -> str:
        """A half is rounded up, as the pages do."""
        if value is None:
            return MISSING
        with localcontext(rounding=ROUND_HALF_UP):
            return f"{Decimal(value * self.scale):z.{self.digits}f}"

    def text(self, value: float | None) -> str:
        return MISSING if value is None else f"{self.bare(value)}\N{NO-BREAK SPACE}{self.unit}".strip()

    def of(self, figures: object) -> str:
        return self.text(getattr(figures, self.name))

    def of_legs(self, left: object, right: object) -> str:
        """Such as "24 / 31 %"."""
        values = [getattr(leg, self.name) for leg in (left, right)]
        both = "\N{NO-BREAK SPACE}".join([self.bare(values[0]), "/", self.bare(values[1]), self.unit])
        return MISSING if values == [None, None] else both


STEPS = Figure("steps", "Steps")
DISTANCE = Figure("distance_m", "Distance", "m", digits=1)
UPRIGHT = Figure("upright_s", "Time upright", "min", 1 / 60, 1)
WALKING = Figure("walking_s", "Walking time", "min", 1 / 60, 1)
RISES, TURNS = Figure("rises", "Rises"), Figure("turns", "Turns")
SPEED = Figure("speed_m_s", "Speed, mean", "m/s", digits=2)
CADENCE = Figure("cadence_per_min", "Cadence, mean", "/min")
LENGTH_SYMMETRY = Figure("length_symmetry", "Symmetry of step length", "%", 100)
TIME_SYMMETRY = Figure("time_symmetry", "Symmetry of step time", "%", 100)

EFFORT = Figure("effort_nm", "Patient's effort", _NM)
SHARE = Figure("share", "Patient's share of the work", "%", 100)
ASSISTANCE = Figure("assistance_nm", "Assistance given", _NM)
WORK = (SHARE, EFFORT, ASSISTANCE)

SIDE_FIGURES = (
    STEPS,
    Figure("length_m", "Step length, mean", "mm", 1000),
    Figure("width_m", "Step width, mean", "mm", 1000),
    Figure("step_time_s", "Step time, mean", "s", digits=2),
    Figure("double_support_share", "Time on both feet, mean", "%", 100),
    Figure("clearance_m", "Toe clearance, mean", "mm", 1000),
    Figure("lowest_clearance_m", "Toe clearance, lowest", "mm", 1000),
    Figure("scuffs", "Scuffs"),
    Figure("override_share", "Safety filter, mean share of the swing", "%", 100),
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


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def day(when: date) -> str:
    return f"{when.day} {when:%b %Y}"


def moment(when: datetime, zone: ZoneInfo) -> str:
    local = when.astimezone(zone)
    return f"{day(local)}, {local:%H:%M %Z}"
