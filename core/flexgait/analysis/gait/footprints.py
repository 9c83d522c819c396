"""Where the feet would lie if they were flat on the floor, so that a rolling foot measures as a flat one."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

import numpy as np

from flexgait.table import Floats, Table, axes

if TYPE_CHECKING:
    from flexgait.model.parts import Foot

FOOTPRINT_COLUMNS = (*axes("toe"), *axes("swing"), "swing.yaw", "stance_tilt.y")
_LEVEL_M = 0.02  # footprints that differ by less are on one floor


@dataclass(frozen=True)
class Sole:
    """A foot's outline about its `sole` point, in its contact frame."""

    back: float
    front: float
    right: float
    left: float
    toe: Floats

    @classmethod
    def of(cls, foot: "Foot") -> Self:
        w, axis = foot.quat_wxyz[0], -foot.quat_wxyz[1:]
        points = np.vstack([foot.outline, foot.toe]) - foot.sole
        points = points + 2 * np.cross(axis, np.cross(axis, points) + w * points)
        x, y = points[:-1, 0], points[:-1, 1]
        return cls(x.min(), x.max(), y.min(), y.max(), points[-1])

    def lowered(self, pitch: Floats, heading: Floats) -> Floats:
        """How the `sole` point moves as the foot is laid flat about its lower end. Toe down is positive."""
        pivot = np.where(pitch > 0, self.front, self.back)
        forward = pivot * (np.cos(pitch) - 1)
        return np.column_stack([forward * np.cos(heading), forward * np.sin(heading), -pivot * np.sin(pitch)])

    def margin(self, points: Floats) -> Floats:
        """The distance of points inside the outline; negative outside it."""
        outside = np.maximum([self.back, self.right] - points, points - [self.front, self.left])
        return np.asarray(-np.linalg.norm(outside.clip(min=0), axis=1) - outside.max(axis=1).clip(max=0))


def stance_footprint(rows: Table, stance: Sole) -> Floats:
    """In the local frame."""
    return stance.lowered(rows["stance_tilt.y"], np.zeros(len(rows)))


def other_footprint(rows: Table, other: Sole) -> Floats:
    """In the local frame. The foot's pitch follows from how far its toe lies below its sole."""
    reach = rows.vector("toe") - rows.vector("swing")
    length = max(math.hypot(other.toe[0], other.toe[2]), 1e-9)
    pitch = np.arcsin(other.toe[2] / length) - np.arcsin((reach[:, 2] / length).clip(-1, 1))
    return rows.vector("swing") + other.lowered(pitch, rows["swing.yaw"])


def placement(rows: Table, soles: tuple[Sole, ...], foot: int) -> Floats | None:
    """This foot's footprint from the other's: forward along the other's heading, leftward, up, and turned.

    The landing foot's own heading is no guide to the first three: a foot that rolls still turns as it comes
    down flat. None if most of the rows have no estimate.
    """
    if (known := rows.complete(FOOTPRINT_COLUMNS)).mean() < 0.5:
        return None
    offsets = []
    for stance in map(int, np.unique(rows["stance"][known])):
        part = rows.rows(known & (rows["stance"] == stance))
        x, y, z = (other_footprint(part, soles[1 - stance]) - stance_footprint(part, soles[stance])).T
        yaw = part["swing.yaw"]
        if stance == foot:  # the local frame has already passed to the foot that landed
            cos, sin = np.cos(yaw), np.sin(yaw)
            x, y, z, yaw = -cos * x - sin * y, sin * x - cos * y, -z, -yaw
        offsets.append(np.column_stack([x, y, z, yaw]))
    return np.asarray(np.median(np.concatenate(offsets), axis=0))


def departure(swing: Table, soles: tuple[Sole, ...], foot: int) -> Floats | None:
    """As `placement`, for the footprint that this foot left. `swing` begins at its lift-off."""
    first = swing.rows(slice(1))
    if not first.complete(FOOTPRINT_COLUMNS)[0]:
        return None
    offset = other_footprint(first, soles[foot]) - stance_footprint(first, soles[1 - foot])
    return np.append(offset, first["swing.yaw"])


def floor_height(forward: Floats, footprints: list[tuple[float, float, Sole]]) -> Floats:
    """The floor above the stance footprint, given each footprint's forward position and height.

    On stairs, a tread is taken to be as long as the foot on it, and the lower tread to fill the gap.
    """
    spans = np.array([(x + sole.back, x + sole.front) for x, _, sole in footprints])
    levels = np.array([z if abs(z) > _LEVEL_M else 0.0 for _, z, _ in footprints])
    behind, ahead = forward[:, None] - spans[:, 1], spans[:, 0] - forward[:, None]
    under = np.where((behind <= 0) & (ahead <= 0), levels, -np.inf).max(axis=1)
    neighbours = [
        np.where((gap > 0).any(axis=1), levels[np.where(gap > 0, gap, np.inf).argmin(axis=1)], np.inf)
        for gap in (behind, ahead)
    ]
    return np.where(np.isfinite(under), under, np.minimum(*neighbours))
