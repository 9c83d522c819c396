"""Each joint as a series-elastic actuator, with the robot upright on one foot and every other joint held."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pinocchio as pin

from flexgait.compiled.vectors import GRAVITY
from flexgait.control.gearing import flexibility_of, spring_about, zero_poses
from flexgait.errors import ProfileError
from flexgait.model.legs import find_legs
from flexgait.model.robot import Robot
from flexgait.table import Floats


@dataclass(frozen=True, eq=False)
class LinearJoint:
    """mass x'' + damping x' + stiffness x = (torque, 0, ...).

    x holds the motor's angle, then each deformation. Their sum is the link angle that the IMUs see.
    """

    mass: Floats
    damping: Floats
    stiffness: Floats

    def state_space(self) -> tuple[Floats, Floats, Floats]:
        """A, B and C, for the state (x, x') and the outputs motor angle and rate, link angle and rate."""
        size = len(self.mass)
        motor, link, none = np.eye(size)[0], np.ones(size), np.zeros(size)
        inverse = np.linalg.inv(self.mass)
        a = np.vstack([np.eye(size, 2 * size, size), -inverse @ np.hstack([self.stiffness, self.damping])])
        outputs = np.block([[motor, none], [none, motor], [link, none], [none, link]])
        return a, np.concatenate([none, inverse @ motor]), outputs


@dataclass(frozen=True, eq=False)
class JointModel:
    """`one` has the joint's deformation, if any (4.9). `two` halves it and puts one half at the knee (D.1).

    There is a `two` only where the knee lies between the motor and the IMU that it moves.
    """

    role: str
    phase: str  # "stance": the joint carries the robot; "swing": it carries the rest of its leg
    inertia: float
    spring: tuple[float, float] | None  # stiffness and damping about the joint's axis
    one: LinearJoint
    two: LinearJoint | None


def joint_models(robot: Robot) -> Iterator[JointModel]:
    """For each role, in stance and in swing. They are taken from the first leg."""
    poses, leg = zero_poses(robot), robot.feet[0].leg
    everything, roles = set(range(len(robot.bodies))), find_legs(robot)[0].bodies
    knee = leg.index(roles["knee"])
    for role, index in roles.items():
        rank, spring = leg.index(index), spring_about(robot, poses, index)
        if spring is None and (flexibility := flexibility_of(robot, index)):
            raise ProfileError(f"Gain design needs the stiffness and damping of {flexibility.name!r}.")
        if spring and not robot.bodies[index].armature > 0:
            raise ProfileError(f"Gain design needs a [[motor]] armature for {robot.bodies[index].joint!r}.")
        for phase, moved, past_knee, has_knee in (
            ("stance", everything - {*leg[rank:]}, everything - {*leg[knee:]}, rank > knee),
            ("swing", {*leg[rank:]}, {*leg[knee:]}, rank < knee),
        ):
            whole, half = (index, moved), (leg[knee], past_knee)
            one = _chain(robot, poses, index, [whole, whole] if spring else [whole], spring)
            two = None
            if spring and has_knee:
                two = _chain(robot, poses, index, [whole, whole, half], (2 * spring[0], spring[1] / 2))
            inertia = float(one.mass[0, 0]) - robot.bodies[index].armature
            yield JointModel(role, phase, inertia, spring, one, two)


def _chain(
    robot: Robot,
    poses: list[pin.SE3],
    driven: int,
    hinges: list[tuple[int, set[int]]],
    spring: tuple[float, float] | None,
) -> LinearJoint:
    """Hinges in series, all parallel to the joint's axis: each at a body's origin, with what it moves."""
    drive, size = robot.bodies[driven], len(hinges)
    axis = poses[driven].rotation @ drive.axis
    mass, toppling = np.zeros((size, size)), np.zeros((size, size))
    for row, column in np.ndindex(size, size):
        outer = max(row, column)
        for index in hinges[outer][1]:
            body, pose = robot.bodies[index], poses[index]
            arms = [pose.act(body.com) - poses[pivot].translation for pivot, _ in hinges]
            local_axis = pose.rotation.T @ axis
            mass[row, column] += local_axis @ body.inertia @ local_axis
            mass[row, column] += body.mass * np.cross(axis, arms[row]) @ np.cross(axis, arms[column])
            toppling[row, column] -= GRAVITY * body.mass * np.cross(axis, np.cross(axis, arms[outer]))[2]
    mass[0, 0] += drive.armature
    stiffness, damping = spring or (0.0, 0.0)
    dampings, stiffnesses = [drive.damping] + [damping] * (size - 1), [0.0] + [stiffness] * (size - 1)
    return LinearJoint(mass, np.diag(dampings), np.diag(stiffnesses) - toppling)
