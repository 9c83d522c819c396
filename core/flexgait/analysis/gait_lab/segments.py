"""From markers to body segments, and from those to the kinematic centre of mass (Winter 2009, table 4.1)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from pathlib import Path
from typing import Annotated

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from flexgait.analysis.gait_lab.marker_sets import SIDES, Markers, find, mean_of, plain
from flexgait.errors import SettingError
from flexgait.logs.base.wording import listed
from flexgait.table import Floats
from flexgait.text_files import lower_keys, parse_toml, read_text

_MOST_SEGMENTS = 100


@dataclass(frozen=True)
class Segment:
    """A share of the body's mass at `com` of the way from the mean of some markers to that of others."""

    mass: float
    com: float
    start: tuple[str, ...] = ()
    end: tuple[str, ...] = ()

    def position(self, markers: Markers) -> Floats:
        return (1.0 - self.com) * mean_of(markers, self.start) + self.com * mean_of(markers, self.end)


_LIMBS = {  # name: share of the mass, place of its centre, and the landmarks at its ends
    "upper_arm": (0.028, 0.436, "shoulder", "elbow"),
    "forearm": (0.022, 0.682, "elbow", "wrist"),  # with the hand
    "thigh": (0.100, 0.433, "hip", "knee"),
    "shank": (0.0465, 0.433, "knee", "ankle"),
    "foot": (0.0145, 0.5, "heel", "toe"),
}
_TRUNK, _HEAD = Segment(0.497, 0.5), Segment(0.081, 0.5)
# Where a segment without markers rides on the trunk, from the hips (0) to the shoulders (1).
_ON_TRUNK = {"head": 1.41, "upper_arm": 0.72, "forearm": 0.01}


class _Entry(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    start: list[str] | str = Field([], alias="from")
    end: list[str] | str = Field([], alias="to")
    mass: Annotated[float, Field(ge=0, le=1, strict=True)] | None = None
    com: Annotated[float, Field(ge=-1, le=2, strict=True)] | None = None


def map_segments(markers: Markers, mapping: Path | None) -> tuple[dict[str, Segment], list[str]]:
    """The segments, with masses that sum to 1, and the names of those that ride on the trunk.

    Raises:
        SettingError: the mapping is wrong, or the trunk or a part of a leg has no markers.
    """
    segments = _recognise(markers)
    for name, entry in (_read_mapping(mapping) if mapping else {}).items():
        segments[name] = _amend(name, segments, entry, markers)
    segments = {name: segment for name, segment in segments.items() if segment.mass > 0.0}
    bare = [name for name, segment in segments.items() if not (segment.start and segment.end)]
    lost = [name for name in bare if _kind(name) not in _ON_TRUNK] + ["trunk"] * ("trunk" not in segments)
    if lost:
        raise SettingError(
            f"No markers were recognised for {listed(lost, 9)}. Name them in a mapping file "
            f"(see docs/methods/centre-of-mass.md). The trial has {listed(list(markers), 60) or 'none'}."
        )
    for name in bare:
        segments[name] = replace(segments["trunk"], mass=segments[name].mass, com=_ON_TRUNK[_kind(name)])
    total = sum(segment.mass for segment in segments.values())
    return {name: replace(segment, mass=segment.mass / total) for name, segment in segments.items()}, bare


def kinematic_com(segments: Mapping[str, Segment], markers: Markers) -> Floats:
    return np.asarray(sum(segment.mass * segment.position(markers) for segment in segments.values()))


def _kind(name: str) -> str:
    return name.removeprefix("left_").removeprefix("right_")


def _both(markers: Markers, landmark: str) -> tuple[str, ...]:
    left, right = (find(markers, landmark, side) for side in SIDES)
    return left + right if left and right else ()


def _recognise(markers: Markers) -> dict[str, Segment]:
    top, head = _both(markers, "shoulder") or find(markers, "neck"), find(markers, "head")
    segments = {
        "trunk": replace(_TRUNK, start=_both(markers, "hip"), end=top),
        "head": replace(_HEAD, start=head, end=head),
    }
    for side in SIDES:
        for limb, (mass, com, proximal, distal) in _LIMBS.items():
            start, end = find(markers, proximal, side), find(markers, distal, side)
            if not (start and end) and limb in ("thigh", "shank"):
                start = end = find(markers, limb, side)  # a cluster stands for the segment's centre
            segments[f"{side}_{limb}"] = Segment(mass, com, start, end)
    return segments


def _read_mapping(path: Path) -> dict[str, _Entry]:
    tables = lower_keys(parse_toml(read_text(path, "mapping", SettingError), "mapping", SettingError))
    if len(tables) > _MOST_SEGMENTS:
        raise SettingError(f"{path.name} has {len(tables):,} segments; the limit is {_MOST_SEGMENTS}.")
    entries = {}
    for name, table in tables.items():
        try:
            entries[name] = _Entry.model_validate(lower_keys(table))
        except ValidationError as error:
            first = error.errors()[0]
            key = f", {first['loc'][0]}: {first['msg']}" if first["loc"] else " is not a table"
            raise SettingError(f"{path.name}, [{name}]{key}. A segment has from, to, mass and com.") from None
    return entries


def _amend(name: str, segments: Mapping[str, Segment], entry: _Entry, markers: Markers) -> Segment:
    if name not in segments and (entry.mass is None or not entry.start):
        raise SettingError(
            f"The mapping's [{name}] is not a standard segment, so it needs `from` and `mass`. "
            f"The standard ones are {', '.join(segments)}."
        )
    known = segments.get(name, Segment(0.0, 0.5))
    start, end = _labels(name, entry.start, markers), _labels(name, entry.end, markers)
    return Segment(
        known.mass if entry.mass is None else entry.mass,
        known.com if entry.com is None else entry.com,
        start or known.start,
        end or start or known.end,
    )


def _labels(segment: str, asked: Sequence[str] | str, markers: Markers) -> tuple[str, ...]:
    labels = {plain(label): label for label in reversed(list(markers))}
    names = [asked] if isinstance(asked, str) else asked
    for name in names:
        if plain(name) not in labels:
            nearest = ", ".join(labels[each] for each in get_close_matches(plain(name), labels, 3, 0.0))
            raise SettingError(
                f"The mapping's [{segment}] names no marker of the trial: {name!r}. Nearest: {nearest}."
            )
    return tuple(name if name in markers else labels[plain(name)] for name in names)
