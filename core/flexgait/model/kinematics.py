"""Compiled kinematics of the rigid robot. The tests hold it to Pinocchio."""

from flexgait.compiled.jit import inline
from flexgait.compiled.records import Records, fill, records
from flexgait.compiled.rotations import Quat, about, rotate
from flexgait.compiled.vectors import Vec, cross
from flexgait.model.robot import Robot
from flexgait.table import Floats


class BodyState:
    """A body and its motion. Body 0 is the root; the others are placed in the frame that it is given in."""

    parent: int
    part: int
    sliding: bool
    offset: Vec  # the joint's origin, in the parent's frame
    placement: Quat
    turned: bool  # `placement` is not the identity
    local_axis: Vec
    mass: float
    local_com: Vec

    position: Vec
    rotation: Quat
    joint_rotation: Quat  # of the joint's frame, before the joint moves
    axis: Vec
    velocity: Vec  # of the origin
    spin: Vec


def body_states(robot: Robot) -> Records[BodyState]:
    """The robot's bodies, with the root at rest at the origin."""
    bodies = records(BodyState, len(robot.bodies))
    for state, body in zip(bodies, robot.bodies, strict=True):
        fill(state, parent=body.parent, part=body.part, sliding=body.sliding, offset=body.xyz)
        fill(state, placement=body.quat_wxyz, local_axis=body.axis, mass=body.mass, local_com=body.com)
        state.turned = bool(body.quat_wxyz[1:].any())
    return bodies


@inline
def place_bodies(bodies: Records[BodyState], angles: Floats) -> None:
    """Forward kinematics from the root's pose. Joint i moves body i + 1."""
    for index in range(1, len(bodies)):
        body = bodies[index]
        parent = bodies[body.parent]
        body.joint_rotation = parent.rotation * body.placement if body.turned else parent.rotation
        body.position = point_of(parent, body.offset)
        body.axis = rotate(body.joint_rotation, body.local_axis)
        if body.sliding:
            body.rotation = body.joint_rotation
            body.position += angles[index - 1] * body.axis
        else:
            body.rotation = body.joint_rotation * about(body.local_axis, angles[index - 1])


@inline
def pose_bodies(bodies: Records[BodyState], angles: Floats) -> None:
    """The same for `position` and `rotation` alone, which is quicker."""
    for index in range(1, len(bodies)):
        body = bodies[index]
        parent = bodies[body.parent]
        frame = parent.rotation * body.placement if body.turned else parent.rotation
        body.position = point_of(parent, body.offset)
        if body.sliding:
            body.rotation = frame
            body.position += rotate(frame, angles[index - 1] * body.local_axis)
        else:
            body.rotation = frame * about(body.local_axis, angles[index - 1])


@inline
def move_bodies(bodies: Records[BodyState], speeds: Floats) -> None:
    """The velocities of bodies that are already placed."""
    for index in range(1, len(bodies)):
        body = bodies[index]
        parent = bodies[body.parent]
        body.velocity = velocity_at(parent, body.position)
        body.spin = parent.spin
        if body.sliding:
            body.velocity += speeds[index - 1] * body.axis
        else:
            body.spin += speeds[index - 1] * body.axis


@inline
def point_of(body: BodyState, local: Vec) -> Vec:
    return body.position + rotate(body.rotation, local)


@inline
def velocity_at(body: BodyState, point: Vec) -> Vec:
    """The velocity of the body's material point that now lies at `point`."""
    return body.velocity + cross(body.spin, point - body.position)
