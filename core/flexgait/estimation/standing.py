"""How a still robot stands or sits, from its encoders and load cells. IMUs can be aligned on that pose."""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from flexgait.compiled.rotations import rotate
from flexgait.compiled.vectors import GRAVITY, UP, Vec, cross, norm, unit
from flexgait.estimation.bending import (
    BOTH_FEET,
    LEVER,
    UNBENT,
    Bending,
    bend_robot,
    bending_state,
    bent_poses,
    cell_places,
)
from flexgait.estimation.seated import can_sit, sits
from flexgait.estimation.statics import Pose, frame_of, point_at
from flexgait.model.parts import Foot
from flexgait.model.robot import Robot
from flexgait.table import Floats

_CARRIED = (0.5, 1.5)  # of the weight: outside it the robot hangs, or its forces are wrong
LEAST_RESTING, _AFOOT = 0.08, 0.9  # of the weight: with less, the feet dangle; with more, no seat bears it
_LIFTED, _EVEN = 0.04, 0.35  # a foot's share of the load
_MOST_PINCH, _USUAL_SHEAR = 0.3, 0.06  # of the lesser load: in all, and across the line between the feet
_LARGEST_MISFIT = math.radians(1.5) * LEVER


class Stand(NamedTuple):
    """The bent robot and the floor's normal in the root's frame.

    Attributes:
        doubt: the angle of each sole against that floor, in rad.
        is_strained: the floor holds one foot forward and the other back, or else one is not quite flat.
        is_seated: a seat bears what the feet do not.
    """

    poses: list[Pose]
    up: Vec
    doubt: float = 0.0
    is_strained: bool = False
    is_seated: bool = False


def find_stand(robot: Robot, angles: Floats, forces: Floats) -> Stand | None:
    """How a still robot stands or sits, if that is certain: on one flat foot, or on two in one plane.

    An angle or a force that is NaN is inferred from the others.
    """
    weight = GRAVITY * robot.mass
    by_foot = np.split(forces, [len(robot.feet[0].sensors)])
    forces = np.concatenate([_filled(foot, each) for foot, each in zip(robot.feet, by_foot, strict=True)])
    if (unknown := np.isnan(forces)).any():
        forces[unknown] = max(weight - np.nansum(forces), 0.0) / unknown.sum()
    by_foot = np.split(forces, [len(robot.feet[0].sensors)])
    loads = np.array([each.sum() for each in by_foot])
    seated = loads.sum() < _AFOOT * weight and sits(robot, angles, forces)
    least, most = (LEAST_RESTING, _AFOOT) if seated else _CARRIED
    if not least < loads.sum() / weight < most or (seated and not can_sit(robot)):
        return None
    shares = loads / loads.sum()
    if shares.min() < _EVEN and any(each.stiffness is None for each in robot.flexibilities):
        return None  # a spring of unknown stiffness is taken as rigid, which it nearly is under an even load
    bending, angles = bending_state(robot, seated), np.array(angles, float)
    bend_robot(bending, angles, forces, UNBENT)
    flat = [index for index, sole in enumerate(bending.soles) if sole.is_flat]
    legs = [body - 1 for foot in robot.feet for body in foot.leg]
    if len(flat) == 1 and shares.min() < _LIFTED and not seated and np.isfinite(angles[legs]).all():
        bend_robot(bending, angles, forces, flat[0])
        poses = bent_poses(bending)
        return Stand(poses, rotate(frame_of(robot.feet[flat[0]], poses), UP))
    if len(flat) < 2 or np.isnan(angles[legs]).sum() > 1:
        return None
    angles = _closed(bending, angles, forces, legs)
    is_level = np.linalg.norm(_misfit(bending, angles, forces, BOTH_FEET)) < _LARGEST_MISFIT
    stance, poses = bending.stance[0], bent_poses(bending)
    up, pinch, skew = (Vec(*map(float, each)) for each in (stance.up, stance.pinch, stance.skew))
    if not is_level or norm(pinch) > _MOST_PINCH * (weight / 2 if seated else loads.min()):
        return None
    first, second = (point_at(poses[foot.body], foot.sole) for foot in robot.feet)
    shear = norm(cross(pinch, unit(first - second)))
    return Stand(poses, up, norm(skew) / 2, shear > _USUAL_SHEAR * loads.min(), seated)


def _filled(foot: Foot, forces: Floats) -> Floats:
    """Under a stiff sole, pressure varies as a plane. Three sensors give it, and so give the others."""
    terms, known = np.column_stack([cell_places(foot), np.ones(len(forces))]), np.isfinite(forces)
    plane, _, rank, _ = np.linalg.lstsq(terms[known], forces[known], rcond=1e-4)
    return np.where(known, forces, (terms @ plane).clip(min=0)) if rank == 3 else forces


def _closed(bending: Bending, angles: Floats, forces: Floats, legs: list[int]) -> Floats:
    """A leg's joint that has no reading is given the angle that puts both soles in one plane."""
    unknown = np.isnan(angles) & np.isin(np.arange(len(angles)), legs)
    if not unknown.any():
        return angles

    def misfit(guess: Floats) -> Floats:
        return np.append(_misfit(bending, np.where(unknown, guess, angles), forces, UNBENT), 1e-3 * guess)

    return np.where(unknown, least_squares(misfit, [0.0]).x, angles)


def _misfit(bending: Bending, angles: Floats, forces: Floats, support: int) -> Floats:
    """By how much the two soles are not in one plane, once the robot is bent so."""
    bend_robot(bending, angles, forces, support)
    return np.append(LEVER * np.asarray(bending.stance[0].skew), bending.stance[0].gap)
