"""Where a rigid robot's bodies lie."""

from flexgait.compiled.rotations import IDENTITY, Quat, about, rotate
from flexgait.compiled.vectors import ZERO, Vec
from flexgait.model.parts import Foot, Imu
from flexgait.model.robot import Robot
from flexgait.table import Floats

Pose = tuple[Vec, Quat]


def body_poses(robot: Robot, angles: Floats) -> list[Pose]:
    """Every body in the root's frame."""
    poses = [(ZERO, IDENTITY)]
    for body, angle in zip(robot.bodies[1:], angles.tolist(), strict=True):
        origin, axis = point_at(poses[body.parent], body.xyz), Vec(*body.axis.tolist())
        frame = poses[body.parent][1] * Quat(*body.quat_wxyz.tolist())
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


def chain_to(robot: Robot, body: int) -> list[int]:
    """This body and those that it hangs from, up to the root."""
    return [body, *chain_to(robot, robot.bodies[body].parent)] if body >= 0 else []
