"""IMU alignment with no motion capture, from standing on flat feet.

Each spring deflects by the moment on it over its stiffness, and that moment follows from the foot's force
sensors and the weight of the leg below. The horizontal force between the feet is not measured: it is fitted
so that both legs agree on where the floor is. Each IMU is then turned onto the tilt that this pose predicts.

One pose gives only the sum of mounting error and accelerometer bias, and nothing about the vertical axis.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from flexgait.compiled.rotations import Quat, between, rotate, unrotate
from flexgait.compiled.vectors import GRAVITY, ZERO, Vec, cross, dot, norm, unit
from flexgait.estimation.calibration import Calibration, ImuCalibration, direction
from flexgait.estimation.seated import can_sit, sits
from flexgait.estimation.sensors import Sensors
from flexgait.estimation.statics import (
    Pose,
    body_poses,
    floor_normal,
    frame_of,
    point_at,
    spring_deflections,
)
from flexgait.model.parts import Foot
from flexgait.model.robot import Robot
from flexgait.table import Floats

_PROBE = 100.0  # N: the misfit is linear in the squeeze, and is probed with this much
_LEVER = 0.2  # m: weighs the floors' tilts against their heights
_CARRIED = (0.5, 1.5)  # of the weight: outside it the robot hangs, or its forces are wrong
_LEAST_RESTING, _AFOOT = 0.08, 0.9  # of the weight: with less, the feet dangle; with more, no seat bears it
_LIFTED, _PLANTED, _EVEN = 0.04, 0.1, 0.35  # a foot's share of the load
_EDGE = 0.03  # of a foot's length or width: with its centre of pressure so near the edge, it may be tipped
_MOST_SQUEEZE, _USUAL_SHEAR = 0.3, 0.06  # of the lesser load: in all, and across the line between the feet
_LARGEST_MISFIT = math.radians(1.5) * _LEVER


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


def align_standing(robot: Robot, mean: Sensors, duration_s: float, seated: bool = False) -> Calibration:
    """Calibrate from the sensors' means, while the robot stood or sat still, flat on a level floor."""
    stand, imus = _on_both_feet(robot, mean.q, mean.force, seated)[0], {}
    for imu, gyro, accel in zip(robot.imus, mean.gyro.reshape(-1, 3), mean.accel.reshape(-1, 3), strict=True):
        tilt, predicted = direction(accel), unrotate(frame_of(imu, stand.poses), stand.up)
        alignment = Quat(*map(float, between(tilt, predicted)))
        imus[imu.name] = ImuCalibration(Vec(*gyro.tolist()), tilt, alignment, "standing")
    return Calibration(imus, duration_s)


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
    least, most = (_LEAST_RESTING, _AFOOT) if seated else _CARRIED
    if not least < loads.sum() / weight < most or (seated and not can_sit(robot)):
        return None
    shares = loads / loads.sum()
    if shares.min() < _EVEN and any(each.stiffness is None for each in robot.flexibilities):
        return None  # a spring of unknown stiffness is taken as rigid, which it nearly is under an even load
    flat = [foot for foot, each in zip(robot.feet, by_foot, strict=True) if _is_flat(foot, each, loads.sum())]
    legs = [body - 1 for foot in robot.feet for body in foot.leg]
    if len(flat) == 1 and shares.min() < _LIFTED and not seated and np.isfinite(angles[legs]).all():
        rigid = body_poses(robot, angles)
        poses = body_poses(
            robot, angles, spring_deflections(robot, rigid, forces, floor_normal(flat[0], rigid))
        )
        return Stand(poses, floor_normal(flat[0], poses))
    if len(flat) < 2 or np.isnan(angles[legs]).sum() > 1:
        return None
    stand, squeeze = _on_both_feet(robot, _closed(robot, angles, legs), forces, seated)
    is_level = np.linalg.norm(_misfit(robot, stand.poses)) < _LARGEST_MISFIT
    if not is_level or norm(squeeze) > _MOST_SQUEEZE * (weight / 2 if seated else loads.min()):
        return None
    first, second = (point_at(stand.poses[foot.body], foot.sole) for foot in robot.feet)
    shear = norm(cross(squeeze, unit(first - second)))
    return stand._replace(is_strained=shear > _USUAL_SHEAR * loads.min(), is_seated=seated)


def rests_on_flat_feet(robot: Robot, forces: Floats) -> bool:
    by_foot, least = np.split(forces, [len(robot.feet[0].sensors)]), _LEAST_RESTING * GRAVITY * robot.mass
    flat = (_is_flat(foot, each, forces.sum()) for foot, each in zip(robot.feet, by_foot, strict=True))
    return bool(forces.sum() > least) and all(flat)


def _cell_places(foot: Foot) -> Floats:
    """Forward and leftward on the sole."""
    turn = Quat(*foot.quat_wxyz)
    return np.array([unrotate(turn, Vec(*point))[:2] for point in foot.sensors.values()])


def _filled(foot: Foot, forces: Floats) -> Floats:
    """Under a stiff sole, pressure varies as a plane. Three sensors give it, and so give the others."""
    terms, known = np.column_stack([_cell_places(foot), np.ones(len(forces))]), np.isfinite(forces)
    plane, _, rank, _ = np.linalg.lstsq(terms[known], forces[known], rcond=1e-4)
    return np.where(known, forces, (terms @ plane).clip(min=0)) if rank == 3 else forces


def _is_flat(foot: Foot, forces: Floats, total: float) -> bool:
    if forces.sum() < _PLANTED * total:
        return False
    places = _cell_places(foot)
    centre = forces @ places / forces.sum()
    margins = np.minimum(centre - places.min(axis=0), places.max(axis=0) - centre)
    return bool((margins >= _EDGE * np.ptp(places, axis=0) - 1e-6).all())


def _closed(robot: Robot, angles: Floats, legs: list[int]) -> Floats:
    """A leg's joint that has no reading is given the angle that puts both soles in one plane."""
    unknown = np.isnan(angles) & np.isin(np.arange(len(angles)), legs)
    if not unknown.any():
        return angles

    def misfit(guess: Floats) -> Floats:
        return np.append(_misfit(robot, body_poses(robot, np.where(unknown, guess, angles))), 1e-3 * guess)

    return np.where(unknown, least_squares(misfit, [0.0]).x, angles)


def _on_both_feet(robot: Robot, angles: Floats, forces: Floats, seated: bool = False) -> tuple[Stand, Vec]:
    """With the floor's horizontal force on the first foot."""
    rigid = body_poses(robot, angles)
    floor, up = frame_of(robot.feet[0], rigid), floor_normal(robot.feet[0], rigid)

    def bent(squeeze: Vec) -> list[Pose]:
        deflections = spring_deflections(robot, rigid, forces, up, rotate(floor, squeeze), seated)
        return body_poses(robot, angles, deflections)

    misfits = [_misfit(robot, bent(each)) for each in (ZERO, Vec(_PROBE, 0.0, 0.0), Vec(0.0, _PROBE, 0.0))]
    slopes = np.column_stack([misfits[1] - misfits[0], misfits[2] - misfits[0]]) / _PROBE
    forward, leftward = np.linalg.lstsq(slopes, -misfits[0], rcond=1e-3)[0].tolist()
    squeeze = Vec(forward, leftward, 0.0)
    poses = bent(squeeze)
    first, second = (floor_normal(foot, poses) for foot in robot.feet)
    return Stand(poses, unit(first + second), norm(first - second) / 2), rotate(floor, squeeze)


def _misfit(robot: Robot, poses: list[Pose]) -> Floats:
    """By how much the two soles are not in one plane."""
    first, second = (floor_normal(foot, poses) for foot in robot.feet)
    first_sole, second_sole = (point_at(poses[foot.body], foot.sole) for foot in robot.feet)
    return np.array([*(_LEVER * (first - second)), dot(unit(first + second), first_sole - second_sole)])
