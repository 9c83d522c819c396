"""Projection of a deformation on the joints around it (Vigne 2021, 2.3 and appendix A).

The thesis decomposes its hip and its ankle in Euler angles. For any robot, that is: take the up to three
consecutive joints of independent axes nearest the flexibility, and find the angles d_i such that

    exp(d_1 a_1) exp(d_2 a_2) exp(d_3 a_3) = deformation,

a_i being their present axes. Where there are fewer than three, virtual axes square to them, fixed on the
parent's side, take up the rest and are dropped. It is solved to second order, within 1e-5 rad at 0.04 rad.
"""

import numpy as np
import pinocchio as pin

from flexgait.compiled.jit import inline
from flexgait.compiled.records import Records, fill, records
from flexgait.compiled.rotations import rotate
from flexgait.compiled.vectors import ZERO, Vec, cross, dot
from flexgait.model.kinematics import BodyState
from flexgait.model.robot import Robot
from flexgait.table import Floats

VIRTUAL = -1
_INDEPENDENT = 0.2  # the least singular value of axes that count as independent
_SINGULAR = 0.02  # the volume of three axes below which nothing is projected


class JointGroup:
    """The bodies whose joints share a deformation, from the root's side outwards. Virtual ones come first."""

    first: int
    second: int
    third: int
    virtual_first: Vec  # in the frame of the group's first real joint, before that moves
    virtual_second: Vec
    angles: Vec  # d_1, d_2, d_3


def joint_groups(robot: Robot) -> Records[JointGroup]:
    """One group for each flexibility, chosen with every joint at zero."""
    data = robot.pinocchio.createData()
    pin.forwardKinematics(robot.pinocchio, data, pin.neutral(robot.pinocchio))
    poses = list(data.oMi)[1:]
    axes = np.array([pose.rotation @ body.axis for pose, body in zip(poses, robot.bodies, strict=True)])
    origins = np.array([pose.translation for pose in poses])
    groups = records(JointGroup, len(robot.flexibilities))
    for group, flexibility in zip(groups, robot.flexibilities, strict=True):
        chosen = _nearest_joints(robot, flexibility.body, axes, origins)
        first, second, third = [VIRTUAL] * (3 - len(chosen)) + chosen
        fill(group, first=first, second=second, third=third)
        if 0 < len(chosen) < 3:
            square = np.linalg.svd(axes[chosen]).Vh[len(chosen) :] @ poses[chosen[0]].rotation
            fill(group, virtual_first=square[0], virtual_second=square[-1])
    return groups


def _nearest_joints(robot: Robot, start: int, axes: Floats, origins: Floats) -> list[int]:
    def usable(body: int) -> bool:
        rank = np.linalg.matrix_rank(axes[[*chosen, body]], tol=_INDEPENDENT)
        return body > 0 and not robot.bodies[body].sliding and bool(rank > len(chosen))

    flexible = {flexibility.body for flexibility in robot.flexibilities}
    chosen: list[int] = []
    neighbours = [start]
    while neighbours := [body for body in neighbours if usable(body)]:
        chosen = sorted([*chosen, min(neighbours, key=lambda b: np.linalg.norm(origins[b] - origins[start]))])
        children = [index for index, body in enumerate(robot.bodies) if body.parent == chosen[-1]]
        neighbours = [robot.bodies[chosen[0]].parent, *(children if len(children) == 1 else [])]
        neighbours = [body for body in neighbours if body not in flexible]
    return chosen


@inline
def group_axes(group: JointGroup, bodies: Records[BodyState]) -> tuple[Vec, Vec, Vec]:
    """The three axes in the root frame. The group has one real joint at least."""
    third = bodies[group.third].axis
    if group.first != VIRTUAL:
        return bodies[group.first].axis, bodies[group.second].axis, third
    frame = bodies[group.third if group.second == VIRTUAL else group.second].joint_rotation
    second = rotate(frame, group.virtual_second) if group.second == VIRTUAL else bodies[group.second].axis
    return rotate(frame, group.virtual_first), second, third


@inline
def coordinates(first: Vec, second: Vec, third: Vec, vector: Vec) -> Vec:
    """`vector` as a sum of three axes; zero if they are nearly in one plane."""
    normal = cross(second, third)
    volume = dot(first, normal)
    if not abs(volume) > _SINGULAR:
        return ZERO
    across = cross(first, vector)
    return (1.0 / volume) * Vec(dot(vector, normal), dot(third, across), -dot(second, across))


@inline
def project(group: JointGroup, bodies: Records[BodyState], deformation: Vec, link_angles: Floats) -> None:
    """Add a deformation, a rotation vector in the root frame, to the angles of its group."""
    if group.third == VIRTUAL:
        return
    first, second, third = group_axes(group, bodies)
    d = coordinates(first, second, third, deformation)
    commutators = cross(d.x * first, d.y * second + d.z * third) + cross(d.y * second, d.z * third)
    group.angles = coordinates(first, second, third, deformation - 0.5 * commutators)
    add_to_joints(group, group.angles, link_angles)


@inline
def add_to_joints(group: JointGroup, amounts: Vec, by_joint: Floats) -> None:
    for body, amount in ((group.first, amounts.x), (group.second, amounts.y), (group.third, amounts.z)):
        if body != VIRTUAL:
            by_joint[body - 1] += amount
