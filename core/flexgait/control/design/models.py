"""Each joint as a series-elastic actuator, with the robot upright on one foot and every other joint held."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pinocchio as pin

from flexgait.compiled.vectors import GRAVITY
from flexgait.errors import ProfileError
from flexgait.estimation.kernel.projection import joint_groups
from flexgait.gait.stature import measure_stature
from flexgait.model.parts import Flexibility
from flexgait.model.robot import Robot
from flexgait.table import Floats
from flexgait.tuning import ROLES

_KNEE = ROLES.index("knee")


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


def zero_poses(robot: Robot) -> list[pin.SE3]:
    """Every body with the joints at zero, upright."""
    data, posture = robot.pinocchio.createData(), pin.neutral(robot.pinocchio)
    posture[3:7] = np.roll(measure_stature(robot).upright_wxyz, -1)
    pin.forwardKinematics(robot.pinocchio, data, posture)
    return [pose.copy() for pose in list(data.oMi)[1:]]


def flexibility_of(robot: Robot, body: int) -> Flexibility | None:
    """The flexibility whose deformation is projected on this body's joint."""
    for flexibility, group in zip(robot.flexibilities, joint_groups(robot), strict=True):
        if body in (group.first, group.second, group.third):
            return flexibility
    return None


def spring_about(robot: Robot, poses: list[pin.SE3], body: int) -> tuple[float, float] | None:
    """Stiffness and damping about a joint's axis, if the profile gives them: three springs in series."""
    flexibility = flexibility_of(robot, body)
    if flexibility is None or flexibility.stiffness is None or flexibility.damping is None:
        return None
    shares = (poses[flexibility.body].rotation.T @ poses[body].rotation @ robot.bodies[body].axis) ** 2
    stiffness = 1 / float(shares @ (1 / flexibility.stiffness))
    return stiffness, stiffness**2 * float(shares @ (flexibility.damping / flexibility.stiffness**2))


def joint_models(robot: Robot) -> Iterator[JointModel]:
    """For each role, in stance and in swing. They are taken from the first leg."""
    poses, leg = zero_poses(robot), robot.feet[0].leg
    everything = set(range(len(robot.bodies)))
    for rank, (role, index) in enumerate(zip(ROLES, leg, strict=True)):
        spring = spring_about(robot, poses, index)
        if spring is None and (flexibility := flexibility_of(robot, index)):
            raise ProfileError(f"Gain design needs the stiffness and damping of {flexibility.name!r}.")
        if spring and not robot.bodies[index].armature > 0:
            raise ProfileError(f"Gain design needs a [[motor]] armature for {robot.bodies[index].joint!r}.")
        for phase, moved, past_knee, has_knee in (
            ("stance", everything - {*leg[rank:]}, everything - {*leg[_KNEE:]}, rank > _KNEE),
            ("swing", {*leg[rank:]}, {*leg[_KNEE:]}, rank < _KNEE),
        ):
            whole, half = (index, moved), (leg[_KNEE], past_knee)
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
