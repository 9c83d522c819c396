"""A planned gait and its file. Points are in the plan's frame: x along the walk, z up from its start."""

import json
import os
from collections.abc import Sequence
from itertools import pairwise
from typing import Annotated, Literal, Self, TypeVar

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from flexgait.errors import GaitError
from flexgait.gait.stature import measure_stature
from flexgait.model.robot import Robot
from flexgait.table import Floats
from flexgait.text_files import read_text

FORMAT, VERSION = "flexgait-gait", 1
LONGEST_S = 300.0
_MOST_BYTES = 32 << 20  # the longest gait of twelve joints takes 8 MB
_MOST_VALUES, _MOST_KEYS = 2_000_000, 10_000
_SAME_SIZE = 0.005  # m
_FASTEST = 5.0  # m/s or rad/s: a point that moves faster has jumped

Number = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=-1e6, le=1e6)]
Point = tuple[Number, Number, Number]
Wrench = tuple[Number, Number, Number, Number, Number, Number]
T = TypeVar("T")
Rows = Annotated[list[T], Field(fail_fast=True)]
FEW = Field(max_length=1000, fail_fast=True)  # of swings, treads or phases


class Entry(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class Tread(Entry):
    """From `start` along x up to the next tread, the floor is at `height`."""

    start: Number
    height: Number


class Swing(Entry):
    foot: Literal[0, 1]
    lift_off: Number
    touchdown: Number


class Demands(Entry):
    """What a gait must keep to, besides the robot's joint and torque limits.

    Attributes:
        clearance: m, of the whole sole above the floor from 30 to 70 % of each swing.
        cop_margin: m, from each foot's CoP to the edges of its sole. On its toes, to the sides only.
        friction: the floor's coefficient.
    """

    clearance: Annotated[Number, Field(ge=0, le=0.5)] = 0.035
    cop_margin: Annotated[Number, Field(ge=0, le=0.5)] = 0.02
    friction: Annotated[Number, Field(gt=0, le=2)] = 0.6


class Wearer(Entry):
    height_m: Number
    mass_kg: Number
    thigh_m: Number | None = None
    shank_m: Number | None = None


class Samples(Entry):
    """One row every `period_s`. Pairs are in the order of the robot's feet."""

    com: Rows[Point]
    cop: Rows[Point]  # the contact points' mean, weighted by their vertical forces
    root: Rows[Point]  # it stays upright
    soles: Rows[tuple[Point, Point]]
    pitches: Rows[tuple[Number, Number]]  # toe down is positive
    wrenches: Rows[tuple[Wrench, Wrench]]  # the floor's force, then its moment about the sole's origin
    angles: Rows[Rows[Number]]
    torques: Rows[Rows[Number]]


class PlannedGait(Entry):
    """A walk from rest to rest. `flexgait.planning.plan_gait` makes one, and `load_gait` reads one."""

    format: Literal["flexgait-gait"] = "flexgait-gait"
    version: Literal[1] = 1
    patient: Wearer | None = None  # if it is for the built-in exoskeleton
    joints: Annotated[tuple[str, ...], FEW]
    feet: tuple[str, str]
    leg_length: Number
    root_height: Number  # on straight legs
    demands: Demands
    treads: Annotated[tuple[Tread, ...], FEW]
    swings: Annotated[tuple[Swing, ...], FEW]
    period_s: Annotated[Number, Field(ge=0.001, le=0.1)]
    samples: Samples

    @model_validator(mode="after")
    def _hangs_together(self) -> Self:
        if len({len(rows) for _, rows in self.samples}) > 1 or len(self.samples.com) < 4:
            raise ValueError("its samples must be equally long, with four rows or more")
        if any(len(row) != len(self.joints) for row in (*self.samples.angles, *self.samples.torques)):
            raise ValueError("each row of angles and of torques needs a value for every joint")
        check_course(self.treads, self.duration_s)
        events = [0.0, *(t for swing in self.swings for t in (swing.lift_off, swing.touchdown))]
        if any(b - a < self.period_s for a, b in pairwise([*events, self.duration_s])):
            raise ValueError("its swings must follow each other, with both feet down before and after each")
        for name in ("com", "root", "soles", "pitches"):
            if np.abs(np.diff(self.array(name), axis=0)).max() > _FASTEST * self.period_s:
                raise ValueError(f"its samples of {name} jump")
        if not (self.array("wrenches")[:, :, 2].sum(axis=1) > 0).all():
            raise ValueError("the floor must carry the robot throughout")
        if not (self.array("com")[:, 2] > self.array("soles")[:, :, 2].max(axis=1)).all():
            raise ValueError("the CoM must stay above the feet")
        return self

    @property
    def duration_s(self) -> float:
        return self.period_s * (len(self.samples.com) - 1)

    @property
    def times(self) -> Floats:
        return self.period_s * np.arange(len(self.samples.com), dtype=np.float64)

    def array(self, name: str) -> Floats:
        """One field of `samples`."""
        return np.array(getattr(self.samples, name))

    def require_fit(self, robot: Robot) -> None:
        """Raise unless the robot has the build that this gait was planned for. Its mass may differ."""
        stature = measure_stature(robot)
        if (self.joints, self.feet) != (robot.joints, tuple(foot.name for foot in robot.feet)):
            raise GaitError(
                f"The gait was planned for other joints or feet than the robot {robot.name!r} has."
            )
        sizes = (self.leg_length - stature.leg_length, self.root_height - stature.root_height)
        if max(map(abs, sizes)) > _SAME_SIZE:
            raise GaitError(
                f"The gait was planned for legs of {self.leg_length:.3f} m and hips at "
                f"{self.root_height:.3f} m; these are {stature.leg_length:.3f} m and "
                f"{stature.root_height:.3f} m. Plan it again for this patient."
            )

    def __repr__(self) -> str:
        return f"<PlannedGait: {len(self.swings)} swings in {self.duration_s:.1f} s>"


def check_course(treads: Sequence[Tread], duration_s: float) -> None:
    if duration_s > LONGEST_S:
        raise ValueError(f"it lasts over {LONGEST_S:g} s")
    if any(later.start <= tread.start for tread, later in pairwise(treads)):
        raise ValueError("each tread must start beyond the one before it")


def floor_under(treads: Sequence[Tread], x: Floats) -> Floats:
    heights = np.array([0.0, *(tread.height for tread in treads)])
    return np.asarray(heights[np.searchsorted([tread.start for tread in treads], x, side="right")])


def swing_phases(swings: Sequence[Swing], times: Floats) -> tuple[NDArray[np.int64], Floats]:
    """At each time the foot that swings, or -1, and how far through its swing it is."""
    feet, phases = np.full(len(times), -1), np.zeros(len(times))
    for swing in swings:
        within = (times >= swing.lift_off) & (times < swing.touchdown)
        feet[within] = swing.foot
        phases[within] = (times[within] - swing.lift_off) / (swing.touchdown - swing.lift_off)
    return feet, phases


def first_fault(error: ValidationError) -> str:
    fault = error.errors()[0]
    place = ".".join(map(str, fault["loc"]))
    return f"{place}: {fault['msg'].lower()}" if place else fault["msg"].removeprefix("Value error, ")


def load_gait(path: str | os.PathLike[str]) -> PlannedGait:
    """Read a file that `flexgait plan` wrote."""
    text = read_text(path, "gait file", GaitError, _MOST_BYTES)
    if text.count(",") + text.count("[") > _MOST_VALUES or text.count(":") > _MOST_KEYS:
        raise GaitError(
            f"{path} has over {_MOST_VALUES:,} values or {_MOST_KEYS:,} keys, a gait file's limits."
        )
    try:
        document = json.loads(text)
    except (ValueError, RecursionError):
        raise GaitError(f"{path} is not a gait file, or is cut short: it is not JSON.") from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise GaitError(f"{path} is not a gait file. Make one with `flexgait plan`, without --centroidal.")
    if document.get("version") != VERSION:
        raise GaitError(f"{path} has the version {document.get('version')!r}; this release reads {VERSION}.")
    try:
        return PlannedGait.model_validate(document)
    except ValidationError as error:
        raise GaitError(f"The gait file {path} is damaged: {first_fault(error)}.") from None
