"""The few numbers from which postures and falls are told."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from flexgait.analysis.gait.loads import GRAVITY
from flexgait.analysis.gait.walker import Walker
from flexgait.table import Table, axes

POSES_PER_S = 25
BORNE = 0.3  # of the weight, on both feet together: on less, the robot does not stand
TALL = 0.88  # of the standing height: lower, it may be on a seat


class Pose(NamedTuple):
    """One row. Lengths are shares of the centre of mass's standing height. What is not known is NaN.

    Attributes:
        load, lighter: on both feet together, and on the one that has less, over the weight.
        height: of the centre of mass, above the stance foot.
        lean, foot_tilt: of the trunk and of the stance foot, in rad and in any direction.
        ahead, aside: how far the DCM lies outside the box around both feet. Behind them, `ahead` is negative.
        felt: the size of the trunk's specific force, over gravity. It is 0 in free fall.
    """

    time_s: float
    load: float
    lighter: float
    height: float
    lean: float
    foot_tilt: float
    ahead: float
    aside: float
    felt: float


def poses(walker: Walker, rows: Table) -> Iterator[Pose]:
    sole, scale = walker.soles[0], walker.com_height
    dcm, other = rows.vector("dcm", "xy"), rows.vector("swing", "xy")
    half_width = max(sole.left, -sole.right)
    least = other.clip(max=0) + np.array([sole.back, -half_width])
    most = other.clip(min=0) + np.array([sole.front, half_width])
    ahead, aside = (dcm - dcm.clip(least, most)).T / scale
    lean = np.arccos((rows.vector(f"tilt.{walker.trunk}") * walker.upright).sum(axis=1).clip(-1, 1))
    foot_tilt = np.hypot(rows["stance_tilt.x"], rows["stance_tilt.y"])
    felt = np.full(len(rows), np.nan)
    if all(name in rows for name in axes(f"accel.{walker.trunk}")):
        felt = np.linalg.norm(rows.vector(f"accel.{walker.trunk}"), axis=1) / GRAVITY
    shares = walker.shares(rows)
    estimates = np.array([rows["com.z"] / scale, lean, foot_tilt, ahead, np.abs(aside)])
    estimates[:, rows["time"] < walker.settled_s] = np.nan
    columns = np.array([rows["time"], shares.sum(axis=1), shares.min(axis=1), *estimates, felt])
    return map(Pose._make, columns.T.tolist())
