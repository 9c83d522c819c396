"""What the robot was set to do at each moment of a session, and that in words."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import groupby

from sqlalchemy.orm import Session

from flexgait.training import SIDES, Assistance, Training, by_side
from flexgait_server.kit.jsonable import Json
from flexgait_server.sessions.tables import EventRow, SessionRow, events_of

Legs = tuple[float, ...]
"""N.m on the left and on the right."""

_GAITS = {"flat-foot": "flat feet", "foot-rolling": "rolling feet", "planned": "a planned gait"}
_NO_TORQUE = (0.0, 0.0)


@dataclass(frozen=True)
class Settings:
    """None is not known: a log says nothing, and a robot only what it reports.

    Attributes:
        gait: in words.
        robot, size: the robot's name, and the patient's measurements that it was given.
    """

    mode: str | None = None
    gait: str | None = None
    assistance: Legs | None = None
    as_needed: bool = False
    resistance: Legs = _NO_TORQUE
    controller: str | None = None
    tuning: int | None = None
    robot: str | None = None
    size: str | None = None

    @property
    def kind(self) -> str:
        """Such as "Active, flat feet". A patient's share in one kind of walk says nothing of another."""
        return f"{(self.mode or 'unknown mode').capitalize()}, {self.gait or 'gait not reported'}"

    def in_words(self) -> dict[str, str]:
        """By title, those that are known and that apply in this mode."""
        is_active = self.mode == "active"
        up_to = "as needed, up to " if self.as_needed else ""
        words = {
            "Mode": self.mode,
            "Gait": self.gait,
            "Assistance": up_to + _torques(self.assistance) if is_active and self.assistance else None,
            "Resistance": _torques(self.resistance) if is_active else None,
            "Compensation": self.controller and ("off" if self.controller == "rigid" else "on"),
            "Tuning": None if self.tuning is None else f"version {self.tuning}",
            "Robot": self.robot,
            "Measurements": self.size,
        }
        return {title: text for title, text in words.items() if text}


USUAL = {"Resistance": "0\N{NO-BREAK SPACE}N\N{MIDDLE DOT}m", "Compensation": "on"}


def _torques(legs: Legs) -> str:
    left, right = (f"{round(torque, 2):g}" for torque in legs)
    amount = left if left == right else f"left {left}, right {right}"
    return f"{amount}\N{NO-BREAK SPACE}N\N{MIDDLE DOT}m"


def differences(before: Mapping[str, str], after: Mapping[str, str]) -> dict[str, str]:
    """By title, each setting that is new, as a sentence. One that is as usual is not mentioned at first."""
    return {
        title: f"{title}: {text}" + (f" (was {before[title]})." if title in before else ".")
        for title, text in after.items()
        if text != before.get(title, USUAL.get(title))
    }


def _legs(torque: Assistance) -> Legs:
    return tuple(by_side(torque).get(side, 0.0) for side in SIDES)


def _size(measurements: Json) -> str:
    parts = {"height_m": "{:g} m", "mass_kg": "{:g} kg", "thigh_m": "thigh {:g} m", "shank_m": "shank {:g} m"}
    return ", ".join(
        form.format(measurements[name]) for name, form in parts.items() if measurements.get(name)
    )


def _at_the_start(session: SessionRow) -> Settings:
    known = Settings(robot=session.stored_robot, size=_size(session.measurements or {}) or None)
    if session.source != "simulator":
        return known
    options = session.options
    planned = options.get("gait_id") and f"planned gait {options['gait_id']}"
    return replace(
        known,
        mode=options.get("mode", Training.mode),
        gait=planned or _GAITS[options.get("gait", Training.gait)],
        assistance=_legs(options.get("assistance", Training.assistance)),
        as_needed=options.get("assist_as_needed", False),
        resistance=_legs(options.get("resistance", 0.0)),
        controller=options.get("controller", "compensated"),
    )


def _after(settings: Settings, event: EventRow) -> Settings:
    data = event.data
    if event.kind == "assistance":
        return replace(settings, assistance=_legs(data))
    if event.kind == "controller":
        return replace(settings, controller=data["controller"])
    return replace(
        settings,
        mode=data["mode"],
        gait=settings.gait or _GAITS.get(data.get("gait") or ""),
        as_needed=data["assist_as_needed"],
        resistance=_legs(data["resistance"]),
    )


def settings_over_time(db: Session, session: SessionRow) -> Iterator[tuple[float, Settings]]:
    """Each with the time from which it held. The first is from -inf. The tuning is left to the steps."""
    settings = _at_the_start(session)
    yield -math.inf, settings
    told = events_of(session.id).where(EventRow.kind.in_(["training", "assistance", "controller"]))
    time_s = -math.inf
    for at_s, together in groupby(db.scalars(told), lambda event: event.time_s):
        for event in together:
            settings = _after(settings, event)
        time_s = time_s if at_s is None else max(at_s, time_s)
        yield time_s, settings
