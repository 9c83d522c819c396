"""One recording of a gait laboratory, in SI units, whichever files it came from."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline

from flexgait.errors import LogError
from flexgait.table import Floats

METRES = {"mm": 0.001, "cm": 0.01, "dm": 0.1, "m": 1.0, "in": 0.0254}
_LONGEST_FILL = 0.1  # s
_WIDEST_SPREAD = 1.5  # m: half of a person's markers lie within 0.2 to 0.8 m of their middle
LOADED = 20.0  # N: under it a zeroed plate reads only its noise and drift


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
    """Markers (m, shape (frames, 3), NaN where unseen) and plates, in one right-handed frame.

    `notes` are sentences on what its files held that could not be read.
    """

    time: Floats
    markers: dict[str, Floats]
    plates: tuple[Plate, ...] = ()
    notes: tuple[str, ...] = ()

    def turned(self, rotation: Floats) -> "Trial":
        plates = tuple(_turned(plate, rotation) for plate in self.plates)
        markers = {name: path @ rotation.T for name, path in self.markers.items()}
        return Trial(self.time, markers, plates, self.notes)


def _turned(plate: Plate, rotation: Floats) -> Plate:
    corners = None if plate.corners is None else plate.corners @ rotation.T
    return Plate(plate.time, plate.force @ rotation.T, plate.moment @ rotation.T, corners)


def metres_per(unit: str, source: str, paths: Floats) -> float:
    """The size of the unit of length that a file names. If it names none, the markers' spread tells."""
    if not unit.strip():
        return _unit_of_a_body(paths)
    word = unit.strip().lower().replace("metre", "meter").removesuffix("s")
    word = {"millimeter": "mm", "centimeter": "cm", "meter": "m"}.get(word, word)
    if word not in METRES:
        raise LogError(f"{source} gives its lengths in {unit!r}. The known units are {', '.join(METRES)}.")
    return METRES[word]


def _unit_of_a_body(paths: Floats) -> float:
    """Of mm, cm and m, the one in which markers (shape (markers, frames, 3)) lie as on a person."""
    seen = np.asarray(np.isfinite(paths).all(axis=2) & paths.any(axis=2))
    if not seen.any():
        return METRES["mm"]
    frame = seen.sum(axis=0).argmax()
    points = paths[seen[:, frame], frame]
    spread = np.median(np.linalg.norm(points - np.median(points, axis=0), axis=1))
    return next((size for size in (1.0, 0.01) if size * spread < _WIDEST_SPREAD), METRES["mm"])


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
