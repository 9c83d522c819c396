"""What each motor of a leg drives: its rotor, its spring, and the links beyond."""

from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
import pinocchio as pin

from flexgait.estimation.kernel.projection import joint_groups
from flexgait.gait.fit import Size
from flexgait.gait.stature import measure_stature
from flexgait.model.exoskeleton import exoskeleton
from flexgait.model.inertias import link_inertias
from flexgait.model.legs import find_legs
from flexgait.model.parts import Flexibility
from flexgait.model.robot import Robot
from flexgait.tuning import ROLES

_ALIKE_ROTORS, _ALIKE_SPRINGS = (0.85, 1.5), (0.6, 1.6)  # times the built-in exoskeleton's


class Gearing(NamedTuple):
    rotor: float  # kg.m^2, as is the next
    links: float  # see `link_inertias`
    spring: tuple[float, float] | None  # stiffness and damping about the joint's axis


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


@lru_cache(maxsize=16)
def gearings(robot: Robot) -> dict[str, Gearing]:
    """By role. Both legs share their gains, so it is that of the leg with the lighter rotor."""
    poses, links = zero_poses(robot), link_inertias(robot)

    def gearing(body: int) -> Gearing:
        rotor, spring = robot.bodies[body].armature, spring_about(robot, poses, body)
        return Gearing(rotor, float(links[body - 1]), spring)

    legs = find_legs(robot)
    return {
        role: min((gearing(leg.bodies[role]) for leg in legs), key=lambda each: each.rotor) for role in ROLES
    }


@cache
def built_in_gearings() -> dict[str, Gearing]:
    return gearings(exoskeleton())


@lru_cache(maxsize=16)
def resembles_built_in(robot: Robot) -> bool:
    """Whether its size, rotors and springs are about those of the built-in exoskeleton, with any patient."""
    pairs = zip(gearings(robot).values(), built_in_gearings().values(), strict=True)
    return np.allclose(measure_stature(robot).size, Size(1.0, 1.0), atol=0.05) and all(
        _alike(*pair) for pair in pairs
    )


def _alike(own: Gearing, built_in: Gearing) -> bool:
    if not _ALIKE_ROTORS[0] <= own.rotor / built_in.rotor <= _ALIKE_ROTORS[1]:
        return False
    if own.spring and built_in.spring:
        return _ALIKE_SPRINGS[0] <= own.spring[0] / built_in.spring[0] <= _ALIKE_SPRINGS[1]
    return own.spring is built_in.spring
