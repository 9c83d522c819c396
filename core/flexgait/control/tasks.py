"""Inverse kinematics as a stack of tasks in strict priority (Brunet 2023, 2.3.2): one Newton step a tick.

The unknowns are the root's translation and rotation, in the plan's frame, then the joints. Each scalar task
is met as far as the ones before it leave room, by Gram-Schmidt. From the top: joint limits, the feet, the
CoM, the back's orientation, the pelvis height. In the variant for active training (3.2.1) the swing leg's
joints come right under the limits, in place of its foot, and the stance leg alone keeps the balance.
"""

from typing import NamedTuple

import numpy as np

from flexgait.compiled.jit import inline, kernel
from flexgait.compiled.records import Records, fill, records
from flexgait.compiled.rotations import Quat, exp, inverse, log, normalized
from flexgait.compiled.vectors import FORWARD, LEFT, UP, Vec, cross, dot, read_vec, write_vec
from flexgait.gait.reference import NO_FOOT
from flexgait.gait.stature import Stature
from flexgait.model.kinematics import BodyState, body_states, place_bodies, point_of
from flexgait.model.legs import bent_range, find_legs, straight_angles
from flexgait.model.robot import Robot
from flexgait.table import Floats

_TRANSLATION, _ROTATION, _JOINTS = 0, 3, 6  # where each lies among the unknowns
_AXES = (FORWARD, LEFT, UP)
_DEPENDENT = 1e-6  # a task whose free part has a smaller squared length is given up
_LIMIT_MARGIN, _KNEE_MARGIN = 0.01, 0.1  # rad; a straight knee is singular
_FIRST_BEND = 0.5  # rad, from which the first pose is solved
_LONGEST_MOVE = 0.2  # rad or m in one step


class FootTask:
    body: int
    sole: Vec
    contact: Quat
    position: Vec  # the targets
    rotation: Quat
    lift: float  # added to the height in `offsets` alone
    velocity: Vec  # for `tangents` alone, as is the next
    spin: Vec


class BodyTask:
    upright: Quat
    com: Vec  # the targets
    com_velocity: Vec  # for `tangents` alone
    rotation: Quat
    height: float
    leading_foot: int  # its task comes first
    guided_foot: int  # its leg follows the joints' paths instead
    rows: int  # tasks taken in so far


class JointTask:
    foot: int
    path_angle: float  # of a guided leg, as are the next two
    path_offset: float
    path_tangent: float
    lower: float
    upper: float
    held: bool  # at a limit
    held_at: float
    subtree_mass: float
    subtree_moment: Vec


class TaskStack(NamedTuple):
    body: Records[BodyTask]
    feet: Records[FootTask]
    joints: Records[JointTask]  # by body; the first is the whole robot
    bodies: Records[BodyState]  # posed at `angles`
    angles: Floats
    offsets: Floats  # what the feet's lifts add to the angles
    tangents: Floats  # the joint speeds that the tasks' velocities take
    row: Floats
    basis: Floats
    move: Floats
    lifted: Floats
    speeds: Floats


def task_stack(robot: Robot, stature: Stature) -> TaskStack:
    count, unknowns = len(robot.joints), _JOINTS + len(robot.joints)
    stack = TaskStack(
        body=records(BodyTask, upright=stature.upright_wxyz, guided_foot=NO_FOOT),
        feet=records(FootTask, 2),
        joints=records(JointTask, len(robot.bodies)),
        bodies=body_states(robot),
        angles=straight_angles(robot),
        offsets=np.zeros(count),
        tangents=np.zeros(count),
        row=np.zeros(unknowns),
        basis=np.zeros((unknowns, unknowns)),
        move=np.zeros(unknowns),
        lifted=np.zeros(unknowns),
        speeds=np.zeros(unknowns),
    )
    fill(stack.bodies[0], position=(0, 0, stature.root_height), rotation=stature.upright_wxyz)
    for number, (foot, leg) in enumerate(zip(robot.feet, find_legs(robot), strict=True)):
        fill(stack.feet[number], body=foot.body, sole=foot.sole, contact=foot.quat_wxyz)
        for index in foot.leg:
            body = robot.bodies[index]
            lower, upper = body.lower + _LIMIT_MARGIN, body.upper - _LIMIT_MARGIN
            if index == leg.bodies["knee"]:
                lower, upper = bent_range(robot, leg, _KNEE_MARGIN, _KNEE_MARGIN)
                stack.angles[index - 1] += leg.flexion * _FIRST_BEND
            fill(stack.joints[index], foot=number, lower=lower, upper=upper)
    return stack


@inline
def _dot(a: Floats, b: Floats) -> float:
    total = 0.0
    for index in range(len(a)):
        total += a[index] * b[index]
    return total


@inline
def _add(to: Floats, factor: float, what: Floats) -> None:
    for index in range(len(to)):
        to[index] += factor * what[index]


@kernel
def _take_task(stack: TaskStack, error: float, lift: float, speed: float) -> None:
    """Make row . (move, lifted, speeds) = (error, lift, speed) in the room that is left; clear the row."""
    body, row = stack.body[0], stack.row
    error, lift = error - _dot(row, stack.move), lift - _dot(row, stack.lifted)
    speed -= _dot(row, stack.speeds)
    for index in range(body.rows):
        _add(row, -_dot(row, stack.basis[index]), stack.basis[index])
    free = _dot(row, row)
    if free > _DEPENDENT and body.rows < len(row):
        _add(stack.move, error / free, row)
        _add(stack.lifted, lift / free, row)
        _add(stack.speeds, speed / free, row)
        stack.basis[body.rows, :] = 0.0
        _add(stack.basis[body.rows], free**-0.5, row)
        body.rows += 1
    row[:] = 0.0


@inline
def _take_foot(stack: TaskStack, foot: FootTask) -> None:
    body = stack.bodies[foot.body]
    sole = point_of(body, foot.sole)
    turn = log(foot.rotation * inverse(body.rotation * foot.contact))
    for axis in _AXES:
        write_vec(stack.row, _TRANSLATION, axis)
        write_vec(stack.row, _ROTATION, cross(sole - stack.bodies[0].position, axis))
        index = foot.body
        while index > 0:
            joint = stack.bodies[index]
            stack.row[_JOINTS + index - 1] = dot(axis, cross(joint.axis, sole - joint.position))
            index = joint.parent
        _take_task(stack, dot(axis, foot.position - sole), axis.z * foot.lift, dot(axis, foot.velocity))
    for axis in _AXES:
        write_vec(stack.row, _ROTATION, axis)
        index = foot.body
        while index > 0:
            stack.row[_JOINTS + index - 1] = dot(axis, stack.bodies[index].axis)
            index = stack.bodies[index].parent
        _take_task(stack, dot(axis, turn), 0.0, dot(axis, foot.spin))


@inline
def _take_com(stack: TaskStack) -> None:
    mass = stack.joints[0].subtree_mass
    com = (1.0 / mass) * stack.joints[0].subtree_moment
    for axis in (FORWARD, LEFT):
        write_vec(stack.row, _TRANSLATION, axis)
        write_vec(stack.row, _ROTATION, cross(com - stack.bodies[0].position, axis))
        for index in range(1, len(stack.bodies)):
            carried = cross(stack.bodies[index].axis, moment_about_joint(stack, index))
            stack.row[_JOINTS + index - 1] = dot(axis, carried) / mass
        _take_task(stack, dot(axis, stack.body[0].com - com), 0.0, dot(axis, stack.body[0].com_velocity))


@inline
def _take_back(stack: TaskStack) -> None:
    task, root = stack.body[0], stack.bodies[0]
    turn = log(task.rotation * task.upright * inverse(root.rotation))
    for axis in _AXES:
        write_vec(stack.row, _ROTATION, axis)
        _take_task(stack, dot(axis, turn), 0.0, 0.0)
    write_vec(stack.row, _TRANSLATION, UP)
    _take_task(stack, task.height - root.position.z, 0.0, 0.0)


@inline
def _take_all(stack: TaskStack) -> None:
    stack.body[0].rows = 0
    stack.move[:] = stack.lifted[:] = stack.speeds[:] = 0.0
    for index, angle in enumerate(stack.angles):
        if stack.joints[index + 1].held:
            stack.row[_JOINTS + index] = 1.0
            _take_task(stack, stack.joints[index + 1].held_at - angle, 0.0, 0.0)
    for index, angle in enumerate(stack.angles):
        joint = stack.joints[index + 1]
        if joint.foot == stack.body[0].guided_foot:
            stack.row[_JOINTS + index] = 1.0
            _take_task(stack, joint.path_angle - angle, joint.path_offset, joint.path_tangent)
    for turn in range(2):
        foot = (stack.body[0].leading_foot + turn) % 2
        if foot != stack.body[0].guided_foot:
            _take_foot(stack, stack.feet[foot])
    _take_com(stack)
    _take_back(stack)


@inline
def _hold_worst_joint(stack: TaskStack) -> bool:
    """Hold the joint that the move takes furthest past a limit. False if there is none."""
    worst, excess = 0, 1e-9
    for index, angle in enumerate(stack.angles):
        joint, reached = stack.joints[index + 1], angle + stack.move[_JOINTS + index]
        if not joint.held:
            joint.held_at = min(max(reached, joint.lower), joint.upper)
            if abs(reached - joint.held_at) > excess:
                worst, excess = index + 1, abs(reached - joint.held_at)
    stack.joints[worst].held = True
    return worst > 0


@inline
def moment_about_joint(stack: TaskStack, body: int) -> Vec:
    """The sum of mass * (position - joint) over the bodies that this joint carries."""
    joint = stack.joints[body]
    return joint.subtree_moment - joint.subtree_mass * stack.bodies[body].position


@kernel
def pose_stack(stack: TaskStack) -> None:
    """Place the bodies at the present angles, and weigh what each joint carries."""
    place_bodies(stack.bodies, stack.angles)
    for index, body in enumerate(stack.bodies):
        joint = stack.joints[index]
        joint.subtree_mass, joint.subtree_moment = body.mass, body.mass * point_of(body, body.local_com)
    for index in range(len(stack.bodies) - 1, 0, -1):
        parent = stack.joints[stack.bodies[index].parent]
        parent.subtree_mass += stack.joints[index].subtree_mass
        parent.subtree_moment += stack.joints[index].subtree_moment


@kernel
def solve_tasks(stack: TaskStack) -> None:
    """Take one step towards the targets. The stack must have been posed once before."""
    for joint in stack.joints:
        joint.held = False
    unsettled = True
    while unsettled:
        _take_all(stack)
        unsettled = _hold_worst_joint(stack)
    longest = _LONGEST_MOVE
    for amount in stack.move:
        longest = max(longest, abs(amount))
    scale, root = _LONGEST_MOVE / longest, stack.bodies[0]
    root.position += scale * read_vec(stack.move, _TRANSLATION)
    root.rotation = normalized(exp(scale * read_vec(stack.move, _ROTATION)) * root.rotation)
    for index in range(len(stack.angles)):
        stack.angles[index] += scale * stack.move[_JOINTS + index]
        stack.offsets[index] = stack.lifted[_JOINTS + index]
        stack.tangents[index] = stack.speeds[_JOINTS + index]
    pose_stack(stack)


@inline
def guide_leg(stack: TaskStack, path: TaskStack, foot: int) -> None:
    """Hold a leg, or none with NO_FOOT, to the joints of another stack."""
    stack.body[0].guided_foot = foot
    for index, angle in enumerate(path.angles):
        joint = stack.joints[index + 1]
        joint.path_angle, joint.path_offset = angle, path.offsets[index]
        joint.path_tangent = path.tangents[index]
