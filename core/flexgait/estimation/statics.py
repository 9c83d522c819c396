"""Where a robot's bodies lie, and how far its springs give, under its weight and the floor's forces."""

from collections.abc import Mapping

import numpy as np

from flexgait.compiled.rotations import IDENTITY, Quat, about, exp, rotate, unrotate
from flexgait.compiled.vectors import GRAVITY, UP, ZERO, Vec, cross, dot, mix, norm, unit
from flexgait.model.parts import Foot, Imu
from flexgait.model.robot import Robot
from flexgait.model.seat import seat_pads
from flexgait.table import Floats

Pose = tuple[Vec, Quat]
Load = tuple[int, Vec, Vec]  # the body, the point, the force


def body_poses(robot: Robot, angles: Floats, deflections: Mapping[int, Vec] | None = None) -> list[Pose]:
    """Every body in the root's frame, given each flexible body's deflection in its joint's frame."""
    poses = [(ZERO, IDENTITY)]
    for index, (body, angle) in enumerate(zip(robot.bodies[1:], angles.tolist(), strict=True), start=1):
        origin, axis = point_at(poses[body.parent], body.xyz), Vec(*body.axis.tolist())
        frame = poses[body.parent][1] * Quat(*body.quat_wxyz.tolist())
        if deflections and index in deflections:
            frame = frame * exp(deflections[index])
        if body.sliding:
            poses.append((origin + angle * rotate(frame, axis), frame))
        else:
            poses.append((origin, frame * about(axis, angle)))
    return poses


def point_at(pose: Pose, local: Floats) -> Vec:
    return pose[0] + rotate(pose[1], Vec(*local.tolist()))


def frame_of(part: Foot | Imu, poses: list[Pose]) -> Quat:
    """From a foot's contact frame, or from an IMU's frame, to the root's."""
    return poses[part.body][1] * Quat(*part.quat_wxyz.tolist())


def floor_normal(foot: Foot, poses: list[Pose]) -> Vec:
    return rotate(frame_of(foot, poses), UP)


def chain_to(robot: Robot, body: int) -> list[int]:
    """This body and those that it hangs from, up to the root."""
    return [body, *chain_to(robot, robot.bodies[body].parent)] if body >= 0 else []


def _seat_loads(robot: Robot, poses: list[Pose], up: Vec, others: list[Load]) -> list[Load]:
    """The seat's push, and the horizontal forces between seat and floor, that balance the other loads."""
    pads = seat_pads(robot)
    points = [point_at(poses[pad.body], pad.centre) - pad.radius * up for pad in pads]
    soles = [point_at(poses[foot.body], foot.sole) for foot in robot.feet]
    middle, across = mix(points[0], points[1], 0.5), unit(points[0] - points[1])
    ahead, borne = cross(across, up), -0.5 * sum((force for _, _, force in others), ZERO)
    moment = sum((cross(at - middle, force) for _, at, force in others), ZERO)
    thrust = 0.5 * dot(moment, across) / dot(middle - soles[0], up) * ahead
    uneven = dot(moment, ahead) / norm(points[0] - points[1]) * up
    on_seat = zip(pads, points, (-1.0, 1.0), strict=True)
    loads = [(pad.body, point, borne + sign * uneven - thrust) for pad, point, sign in on_seat]
    return loads + [(foot.body, sole, thrust) for foot, sole in zip(robot.feet, soles, strict=True)]


def spring_deflections(
    robot: Robot, poses: list[Pose], forces: Floats, up: Vec, squeeze: Vec = ZERO, seated: bool = False
) -> dict[int, Vec]:
    """By flexible body: the moment of all that lies beyond it, over its stiffness, if the profile has that.

    Args:
        forces: what each force sensor reads.
        up, squeeze: in the root's frame. `squeeze` is the floor's horizontal force on the first foot; the
            second gets the opposite.
        seated: a seat bears what the feet do not.
    """
    readings = iter(forces.tolist())
    loads = [
        (index, point_at(poses[index], body.com), -GRAVITY * body.mass * up)
        for index, body in enumerate(robot.bodies)
    ]
    for foot, sign in zip(robot.feet, (1.0, -1.0), strict=True):
        pushes = [(point, next(readings) * up) for point in foot.sensors.values()]
        pushes.append((foot.sole, sign * squeeze))
        loads += [(foot.body, point_at(poses[foot.body], point), force) for point, force in pushes]
    if seated:
        loads += _seat_loads(robot, poses, up, loads)
    chains, deflections = [chain_to(robot, index) for index in range(len(robot.bodies))], {}
    for flexibility in robot.flexibilities:
        if flexibility.stiffness is not None:
            index, body = flexibility.body, robot.bodies[flexibility.body]
            moments = (cross(at - poses[index][0], force) for on, at, force in loads if index in chains[on])
            in_joint = unrotate(poses[body.parent][1] * Quat(*body.quat_wxyz), sum(moments, ZERO))
            deflections[index] = Vec(*np.divide(in_joint, flexibility.stiffness).tolist())
    return deflections
