"""One recording of a gait laboratory, in SI units, whichever files it came from."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline

from flexgait.errors import LogError
from flexgait.table import Floats

_METRES = {"mm": 0.001, "cm": 0.01, "dm": 0.1, "m": 1.0, "in": 0.0254}
_LONGEST_FILL = 0.1  # s


@dataclass(frozen=True, eq=False)
class Plate:
    """What a force plate, or the ground under one foot, does to the walker.

    Attributes:
        time: s, on the markers' clock.
        force: N, shape (samples, 3).
        moment: N.m about the laboratory's origin, shape (samples, 3).
        corners: m, shape (4, 3), in order around the plate, if they are known.
    """

    time: Floats
    force: Floats
    moment: Floats
    corners: Floats | None = None


@dataclass(frozen=True, eq=False)
class Trial:
    """Markers (m, shape (frames, 3), NaN where unseen) and plates, in one right-handed frame."""

    time: Floats
    markers: dict[str, Floats]
    plates: tuple[Plate, ...] = ()

    def turned(self, rotation: Floats) -> "Trial":
        plates = tuple(_turned(plate, rotation) for plate in self.plates)
        return Trial(self.time, {name: path @ rotation.T for name, path in self.markers.items()}, plates)


def _turned(plate: Plate, rotation: Floats) -> Plate:
    corners = None if plate.corners is None else plate.corners @ rotation.T
    return Plate(plate.time, plate.force @ rotation.T, plate.moment @ rotation.T, corners)


def metres_per(unit: str, source: str) -> float:
    """The size of a unit of length that a file names."""
    word = unit.strip().lower().replace("metre", "meter").removesuffix("s")
    word = {"millimeter": "mm", "centimeter": "cm", "meter": "m"}.get(word, word)
    if word not in _METRES:
        raise LogError(f"{source} gives its lengths in {unit!r}. The known units are {', '.join(_METRES)}.")
    return _METRES[word]


def named_markers(labels: Iterable[str], paths: Iterable[Floats]) -> dict[str, Floats]:
    """A repeated label becomes `label#2`. Exporters write an unseen marker as NaN or as (0, 0, 0)."""
    markers: dict[str, Floats] = {}
    for label, path in zip(labels, paths, strict=True):
        name, repeat = label.strip(), 1
        while name in markers:
            repeat += 1
            name = f"{label.strip()}#{repeat}"
        seen = np.isfinite(path).all(axis=1) & path.any(axis=1)
        markers[name] = np.where(np.c_[seen], path, np.nan)
    return markers


def fill_gaps(time: Floats, path: Floats) -> Floats:
    """Bridge a marker's gaps of up to 0.1 s with a cubic spline."""
    seen = ~np.isnan(path[:, 0])
    if seen.all() or seen.sum() < 4:
        return path
    last_seen = np.maximum.accumulate(np.where(seen, time, -np.inf))
    next_seen = np.minimum.accumulate(np.where(seen, time, np.inf)[::-1])[::-1]
    bridged = ~seen & (next_seen - last_seen <= _LONGEST_FILL + 1.5 * np.median(np.diff(time)))
    filled = path.copy()
    filled[bridged] = CubicSpline(time[seen], path[seen])(time[bridged])
    return filled
