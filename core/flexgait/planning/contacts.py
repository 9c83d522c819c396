"""A contact sequence: which limb rests where, phase by phase. Feet point along x; contacts push up."""

import os
from collections.abc import Sequence
from itertools import pairwise
from typing import Annotated, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, ValidationError, model_validator

from flexgait.errors import GaitError
from flexgait.gait.planned import FEW, Entry, Number, Point, Swing, Tread, check_course, first_fault
from flexgait.model.legs import sole_placement
from flexgait.model.robot import Robot
from flexgait.table import Floats
from flexgait.text_files import parse_toml, read_text


class Phase(Entry):
    """`contacts` has the sole's origin of each foot that is down, and the point that each hand leans on."""

    duration: Annotated[Number, Field(ge=0.05)]
    contacts: dict[str, Point]
    on_toes: tuple[str, ...] = ()  # feet that keep only their front edge down


class ContactSequence(Entry):
    """Where the feet and hands touch in each phase. From `walking_contacts`, or a TOML file with these keys.

    Attributes:
        hands: for each contact that is not a foot, the link whose origin touches.
        toe_off: rad, by which a foot that is on its toes pitches.
        stride: makes the sequence cyclic: it ends as it began, moved by this much.
    """

    model_config = Entry.model_config | {"validate_by_name": True}

    version: Literal[1] = 1
    phases: Annotated[tuple[Phase, ...], Field(alias="phase", min_length=1), FEW]
    treads: Annotated[tuple[Tread, ...], Field(alias="tread"), FEW] = ()
    hands: dict[str, str] = Field(default_factory=dict, max_length=8)
    toe_off: Annotated[Number, Field(ge=0, le=1)] = 0.35
    stride: Point | None = None

    @model_validator(mode="after")
    def _hangs_together(self) -> Self:
        check_course(self.treads, self.starts[-1])
        for number, phase in enumerate(self.phases, start=1):
            feet = phase.contacts.keys() - self.hands.keys()
            if not feet > set(phase.on_toes):
                raise ValueError(
                    f"phase {number} needs a flat foot, and `on_toes` must name feet that are down"
                )
        for number, (before, phase) in enumerate(pairwise(self.phases), start=2):
            for name in before.contacts.keys() & phase.contacts.keys():
                if not np.allclose(before.contacts[name], phase.contacts[name], rtol=0, atol=1e-6):
                    raise ValueError(f"in phase {number}, {name!r} has moved without being lifted")
                if name in before.on_toes and name not in phase.on_toes:
                    raise ValueError(f"in phase {number}, {name!r} must stay on its toes or be lifted")
        return self

    @property
    def starts(self) -> Floats:
        """Of each phase, and then the end."""
        return np.cumsum([0.0, *(phase.duration for phase in self.phases)]).round(9)

    def with_durations(self, durations: Sequence[float]) -> Self:
        timed = zip(self.phases, durations, strict=True)
        phases = tuple(phase.model_copy(update={"duration": duration}) for phase, duration in timed)
        return self.model_copy(update={"phases": phases})

    def require_fit(self, robot: Robot) -> None:
        feet = [foot.name for foot in robot.feet]
        for hand, link in self.hands.items():
            if hand in feet or link not in robot.links:
                raise GaitError(
                    f"The hand {hand!r} needs a name of its own and a link of the URDF, not {link!r}."
                )
        for name in {name for phase in self.phases for name in phase.contacts} - {*feet, *self.hands}:
            raise GaitError(f"The contact {name!r} is neither a foot ({', '.join(feet)}) nor one of `hands`.")
        ends = (self.phases[0], self.phases[-1])
        if self.stride is None and any(end.on_toes or not end.contacts.keys() >= set(feet) for end in ends):
            raise GaitError("A contact sequence that is not cyclic must begin and end on two flat feet.")

    def swings(self, robot: Robot) -> tuple[Swing, ...]:
        """Those that begin and end within the sequence, in order."""
        found, starts = [], self.starts.tolist()
        for index, foot in enumerate(robot.feet):
            down = [number for number, phase in enumerate(self.phases) if foot.name in phase.contacts]
            found += [
                Swing.model_validate({"foot": index, "lift_off": starts[a + 1], "touchdown": starts[b]})
                for a, b in pairwise(down)
                if b > a + 1
            ]
        return tuple(sorted(found, key=lambda swing: swing.lift_off))


def load_contacts(path: str | os.PathLike[str]) -> ContactSequence:
    """Read a contact sequence from a TOML file."""
    text = read_text(path, "contact sequence", GaitError)
    try:
        return ContactSequence.model_validate(parse_toml(text, "contact sequence", GaitError))
    except ValidationError as error:
        raise GaitError(f"The contact sequence {path} is wrong: {first_fault(error)}.") from None


class Sole(NamedTuple):
    """A foot's rectangle, from its sole's origin."""

    heel: float
    toe: float
    right: float
    left: float

    @property
    def centre(self) -> Floats:
        return np.array([(self.heel + self.toe) / 2, (self.right + self.left) / 2, 0.0])

    def corners(self, on_toes: bool = False) -> Floats:
        ends = (self.toe,) if on_toes else (self.toe, self.heel)
        return np.array([(x, y, 0.0) for x in ends for y in (self.left, self.right)])


def soles_of(robot: Robot) -> dict[str, Sole]:
    soles = {}
    for foot in robot.feet:
        outline = np.array([sole_placement(foot).actInv(corner) for corner in foot.outline])
        (heel, right, _), (toe, left, _) = outline.min(axis=0).tolist(), outline.max(axis=0).tolist()
        if min(toe - heel, left - right) < 0.01:
            raise GaitError(f"To plan, the force sensors of the foot {foot.name!r} must span its sole.")
        soles[foot.name] = Sole(heel, toe, right, left)
    return soles


def contact_points(phase: Phase, soles: dict[str, Sole]) -> Floats:
    """The corners of the feet that are down, and the hands."""
    points = [
        np.add(place, soles[name].corners(name in phase.on_toes)) if name in soles else [place]
        for name, place in sorted(phase.contacts.items())
    ]
    return np.vstack(points)
