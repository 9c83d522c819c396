"""The axes of a foot's contact with the floor, which CAD programs seldom give to the foot's link."""

import math

import numpy as np

from flexgait.model.profile import FootEntry
from flexgait.table import Floats

_LEAST_SPAN = 2e-3  # m
_LEVEL, _AHEAD = math.cos(math.radians(2)), math.cos(math.radians(44))  # so near, a link's axis is meant


def contact_axes(foot: FootEntry, hip: Floats) -> Floats:
    """Forward, left and up as columns, in the link's frame. So is `hip`, with every joint at zero.

    Up is square to the force sensors, on the hip's side, and forward is towards the toe. Where the link has
    an axis near either, that is taken. The link's axes stay unless the sensors span a plane through `sole`.
    """
    points = np.array([foot.sole, *foot.force_sensors.values()])
    _, spans, directions = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)
    if len(foot.force_sensors) < 3 or not spans[2] < _LEAST_SPAN < spans[1]:
        return np.eye(3)
    up = _snapped(math.copysign(1.0, directions[2] @ (hip - foot.sole)) * directions[2], _LEVEL)
    ahead = _squared(np.subtract(foot.toe, foot.sole), up)
    if (length := np.linalg.norm(ahead)) < _LEAST_SPAN:
        return np.eye(3)
    forward = _squared(_snapped(ahead / length, _AHEAD if np.abs(up).max() == 1 else 1.0), up)
    return np.column_stack([forward, np.cross(up, forward), up])


def _squared(vector: Floats, up: Floats) -> Floats:
    return np.asarray(vector - (vector @ up) * up)


def _snapped(direction: Floats, near: float) -> Floats:
    axis = np.abs(direction).argmax()
    return np.sign(direction[axis]) * np.eye(3)[axis] if abs(direction[axis]) > near else direction
