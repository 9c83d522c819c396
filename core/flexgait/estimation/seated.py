"""Whether a robot sits, by its pose and where its feet press. The size of their load may be wrong."""

import numpy as np

from flexgait.compiled.rotations import unrotate
from flexgait.compiled.vectors import ZERO, Vec, mix
from flexgait.estimation.statics import Pose, body_poses, frame_of, point_at
from flexgait.model.robot import Robot
from flexgait.table import Floats
from flexgait.tuning import ROLES

_LOW, _BEHIND = 0.93, 0.02  # of the height of the centre of mass, with every joint at zero


def can_sit(robot: Robot) -> bool:
    """Whether it is known where a seat bears it."""
    return all(len(foot.leg) == len(ROLES) for foot in robot.feet)


def sits(robot: Robot, angles: Floats, forces: Floats) -> bool:
    """Its centre of mass is low, and behind what its feet could hold. False if a leg's angle is unknown."""
    legs = [body - 1 for foot in robot.feet for body in foot.leg]
    if not np.isfinite(angles[legs]).all():
        return False
    poses, straight = body_poses(robot, np.nan_to_num(angles)), body_poses(robot, np.zeros(len(angles)))
    cells = [point_at(poses[foot.body], point) for foot in robot.feet for point in foot.sensors.values()]
    loads = np.nan_to_num(forces).clip(min=0) + 1e-3 * robot.mass  # unloaded feet give their middle
    pressed = Vec(*np.average(cells, axis=0, weights=loads).tolist())
    foot = robot.feet[0]
    tall = _centre_from(robot, straight, point_at(straight[foot.body], foot.sole)).z
    seen = _centre_from(robot, poses, pressed)
    return bool(seen.z < _LOW * tall and seen.x < -_BEHIND * tall)


def _centre_from(robot: Robot, poses: list[Pose], place: Vec) -> Vec:
    """The centre of mass: forward, leftward and up from there, as the feet lie."""
    moment = sum(
        (body.mass * point_at(pose, body.com) for body, pose in zip(robot.bodies, poses, strict=True)), ZERO
    )
    first, second = (
        unrotate(frame_of(foot, poses), (1 / robot.mass) * moment - place) for foot in robot.feet
    )
    return mix(first, second, 0.5)
