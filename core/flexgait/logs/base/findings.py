"""What was wrong in a log: counted in full, and located for the first few of each kind."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice
from typing import Literal

from flexgait.logs.base.wording import counted

Kind = Literal[
    "bad_value",
    "no_time",
    "wild_time",
    "repeat",
    "step_back",
    "retimed",
    "reset",
    "hole",
    "skipped",
    "damaged",
    "truncated",
]

_NOUNS: dict[Kind, tuple[str, str]] = {
    "bad_value": ("row", " with a missing or infinite value"),
    "no_time": ("row", " without a time"),
    "wild_time": ("row", " left out for a time far from that of the rows around it"),
    "repeat": ("repeated time", ""),
    "step_back": ("step", " back in time"),
    "retimed": ("step", " back in time mended"),
    "reset": ("clock reset", ""),
    "hole": ("hole", ""),
    "skipped": ("unreadable part", " left out"),
    "damaged": ("damaged part", ""),
    "truncated": ("file", " cut short, read as far as it is whole"),
}
_MOST_PLACES = 20
_PLACES_SHOWN = 3


@dataclass(frozen=True)
class Place:
    """Where a fault lies.

    Attributes:
        where: in the file's own terms, such as `line 812` or `/imu message 40`.
        time_s: on the clock of the tables that the log gives, if known.
        detail: such as the column, or the length of the hole.
    """

    where: str
    time_s: float | None = None
    detail: str = ""

    def __str__(self) -> str:
        time = "" if self.time_s is None else f"{self.time_s:.3f} s"
        notes = ", ".join(filter(None, (time, self.detail)))
        return f"{self.where} ({notes})" if notes else self.where


@dataclass(frozen=True)
class Finding:
    """All faults of one kind. `places` holds the first 20; `str` gives a sentence."""

    kind: Kind
    count: int
    places: tuple[Place, ...]

    def __str__(self) -> str:
        noun, rest = _NOUNS[self.kind]
        shown = "; ".join(map(str, self.places[:_PLACES_SHOWN]))
        lead = ", first at" if self.count > _PLACES_SHOWN else ":"
        return f"{counted(self.count, noun)}{rest}{lead} {shown}."


class Findings:
    """Collects faults while a log is read."""

    def __init__(self) -> None:
        self._by_kind: dict[Kind, Finding] = {}

    def add(self, kind: Kind, where: str, detail: str = "") -> None:
        self.add_many(kind, 1, [Place(where, None, detail)])

    def add_many(self, kind: Kind, count: int, places: Iterable[Place]) -> None:
        if count:
            known = self._by_kind.get(kind, Finding(kind, 0, ()))
            kept = (*known.places, *islice(places, _MOST_PLACES - len(known.places)))
            self._by_kind[kind] = Finding(kind, known.count + count, kept)

    def all(self) -> tuple[Finding, ...]:
        return tuple(self._by_kind[kind] for kind in _NOUNS if kind in self._by_kind)
