"""The robot profile as it is written: a TOML file beside a URDF."""

from collections import Counter
from collections.abc import Collection
from typing import Annotated, Any

import tomli_w
from pydantic import BaseModel, BeforeValidator, ConfigDict, FailFast, Field, ValidationError

from flexgait.errors import ProfileError
from flexgait.model.patient import SegmentName
from flexgait.text_files import lower_keys, parse_toml

MOST_IMUS = MOST_SEGMENTS = 64
MOST_FORCE_SENSORS = 512  # in one foot
MOST_LOCKED = 200  # names and patterns

Name = Annotated[str, Field(min_length=1, max_length=200)]
Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Positive = Annotated[Number, Field(gt=0)]
NotNegative = Annotated[Number, Field(ge=0)]
Point = tuple[Number, Number, Number]
ORIGIN = (0.0, 0.0, 0.0)


class _Entry(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class FlexibilityEntry(_Entry):
    name: Name
    joint: Name
    stiffness: tuple[Positive, Positive, Positive] | None = None
    damping: tuple[NotNegative, NotNegative, NotNegative] | None = None


class ImuEntry(_Entry):
    name: Name
    link: Name
    xyz: Point = ORIGIN
    rpy: Point = ORIGIN
    delay: Annotated[Number, Field(ge=-1, le=1)] | None = None


class FootEntry(_Entry):
    name: Name
    link: Name
    sole: Point
    toe: Point
    force_sensors: Annotated[dict[Name, Point], Field(min_length=1)]


class SegmentEntry(_Entry):
    """A link that carries a segment of the patient, whose proximal joint lies at `xyz`."""

    body: Annotated[SegmentName, BeforeValidator(lambda name: str(name).lower())]
    link: Name
    xyz: Point = ORIGIN


class MotorEntry(_Entry):
    """What a URDF cannot say of a drive: its rotor inertia and viscous friction, at the joint."""

    joint: Name
    armature: NotNegative = 0.0
    damping: NotNegative = 0.0


def _listed(names: Any) -> Any:
    return [names] if isinstance(names, str) else names


class Profile(_Entry):
    name: Name
    urdf: Annotated[str, Field(min_length=1)]
    locked: Annotated[tuple[Name, ...], FailFast(), BeforeValidator(_listed)] = ()
    flexibility: Annotated[tuple[FlexibilityEntry, ...], FailFast()] = ()
    imu: Annotated[tuple[ImuEntry, ...], FailFast()]
    foot: Annotated[tuple[FootEntry, ...], FailFast()]
    segment: Annotated[tuple[SegmentEntry, ...], FailFast()] = ()
    motor: Annotated[tuple[MotorEntry, ...], FailFast()] = ()

    def to_toml(self) -> str:
        entries = {key: value for key, value in self.model_dump(exclude_none=True).items() if value}
        return tomli_w.dumps(entries)


def parse_profile(text: str) -> Profile:
    """Check all that can be checked without the URDF."""
    written = {
        key: [lower_keys(entry) for entry in value] if isinstance(value, list) else value
        for key, value in lower_keys(parse_toml(text, "robot profile", ProfileError)).items()
    }
    try:
        profile = Profile.model_validate(written)
    except ValidationError as error:
        faults = dict.fromkeys(_describe(fault, written) for fault in error.errors()[:4])
        raise ProfileError(f"The robot profile is wrong: {'; '.join(faults)}.") from None
    return _checked(profile)


def _checked(profile: Profile) -> Profile:
    if len(profile.foot) != 2:
        raise ProfileError(f"The robot profile needs two [[foot]] entries, and has {len(profile.foot)}.")
    sensors = max(len(foot.force_sensors) for foot in profile.foot)
    for things, count, most in (
        ("IMUs", len(profile.imu), MOST_IMUS),
        ("force sensors in a foot", sensors, MOST_FORCE_SENSORS),
        ("names in `locked`", len(profile.locked), MOST_LOCKED),
        ("segments", len(profile.segment), MOST_SEGMENTS),
    ):
        if count > most:
            raise ProfileError(f"The robot profile has {count:,} {things}; the limit is {most}.")
    for kind, names in {
        "flexibilities are named": [entry.name for entry in profile.flexibility],
        "flexibilities lie at the joint": [entry.joint for entry in profile.flexibility],
        "IMUs are named": [entry.name for entry in profile.imu],
        "feet are named": [entry.name for entry in profile.foot],
        "force sensors are named": [name for foot in profile.foot for name in foot.force_sensors],
        "motors drive the joint": [entry.joint for entry in profile.motor],
    }.items():
        if twice := [name for name, count in Counter(names).items() if count > 1]:
            raise ProfileError(f"In the robot profile, two {kind} {twice[0]!r}.")
    return profile


def spelt_as(profile: Profile, links: Collection[str], joints: Collection[str]) -> Profile:
    """With each link and joint in the URDF's letter case, where only one can be meant."""
    written = profile.model_dump(exclude_none=True)
    for key, names in (("link", links), ("joint", joints)):
        counts = Counter(name.lower() for name in names)
        spellings = {name.lower(): name for name in names if counts[name.lower()] == 1}
        for kind in ("flexibility", "imu", "foot", "segment", "motor"):
            for entry in (entry for entry in written[kind] if key in entry):
                entry[key] = spellings.get(entry[key].lower(), entry[key])
    return _checked(Profile.model_validate(written))


def _describe(fault: Any, written: dict[str, Any]) -> str:
    """Name the entry that a validation fault lies in, as the file's author knows it."""
    path = list(fault["loc"])
    entry = ""
    if path[:1] == ["locked"]:
        return 'locked needs a list of names in quotes, such as ["torso_*", "head_1_joint"]'
    if len(path) > 1 and isinstance(path[1], int):
        kind, index, *path = path
        fields = written[kind][index]
        name = fields.get("name") if isinstance(fields, dict) else None
        entry = f"in [[{kind}]] {name!r}, " if name else f"in [[{kind}]] number {index + 1}, "
    key = ".".join(part for part in path if isinstance(part, str)) or "the entry"
    if fault["type"] == "extra_forbidden" and key == "locked":
        return "locked must stand at the top of the file, above the first [[entry]]"
    if fault["type"] == "extra_forbidden":
        return f"{entry}{key} is not a known key"
    if fault["type"] == "too_long" or (fault["type"] == "missing" and isinstance(path[-1], int)):
        return f"{entry}{key} needs three numbers"
    if fault["type"] == "missing":
        return f"{entry}{key} is missing"
    return f"{entry}{key}: {fault['msg'].lower()}"
