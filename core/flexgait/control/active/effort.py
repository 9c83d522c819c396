"""The patient's effort: what the swing leg's motion takes, less what its motors give.

It needs no torque sensor. Newton-Euler on the estimated links gives each joint's torque, and the power along
the path is divided by the hip and knee's speed, so that effort and assistance are both in N.m. Dry friction
is not modelled, and counts against the patient.
"""

from flexgait.compiled.jit import inline
from flexgait.compiled.records import Records, fill, records
from flexgait.compiled.rotations import rotate, unrotate
from flexgait.compiled.vectors import GRAVITY, UP, Vec, cross, dot
from flexgait.control.active.guide import LegGuide
from flexgait.control.joints import Joint
from flexgait.estimation.kernel.state import EstimatorState, PartState, to_world, world_velocity
from flexgait.model.kinematics import BodyState, point_of, velocity_at
from flexgait.model.robot import Robot

_FILTER = 0.06  # s
_SETTLED = 0.4  # of the filter's final weight


class Link:
    """A body and its drive. Vectors are in the estimator's world frame."""

    inertia_x: Vec  # the rows, in the body's frame
    inertia_y: Vec
    inertia_z: Vec
    armature: float
    damping: float

    velocity: Vec  # a tick ago, as are the next two
    momentum: Vec
    speed: float
    force: Vec  # that moves it and all that it carries
    moment: Vec  # about the origin


class Effort:
    """Low-passed since the foot left the floor. Powers are at the nominal pace."""

    weight: float
    speed: float
    patient_power: float
    robot_power: float  # beyond carrying the leg, and the drag


def link_records(robot: Robot) -> Records[Link]:
    links = records(Link, len(robot.bodies))
    for link, body in zip(links, robot.bodies, strict=True):
        fill(link, inertia_x=body.inertia[0], inertia_y=body.inertia[1], inertia_z=body.inertia[2])
        fill(link, armature=body.armature, damping=body.damping)
    return links


@inline
def _accelerate(link: Link, body: BodyState, part: PartState, dt: float) -> None:
    com, rotation = point_of(body, body.local_com), part.rotation * body.rotation
    spin = unrotate(rotation, part.spin + rotate(part.rotation, body.spin))
    local_momentum = Vec(dot(link.inertia_x, spin), dot(link.inertia_y, spin), dot(link.inertia_z, spin))
    momentum = rotate(rotation, local_momentum)
    velocity = world_velocity(part, com, velocity_at(body, com))
    link.force = body.mass * ((1.0 / dt) * (velocity - link.velocity) + GRAVITY * UP)
    link.moment = (1.0 / dt) * (momentum - link.momentum) + cross(to_world(part, com), link.force)
    link.velocity, link.momentum = velocity, momentum


@inline
def needed_power(
    links: Records[Link], seen: EstimatorState, joints: Records[Joint], foot: int, dt: float
) -> float:
    """Tangent . torque, for the motion that a free leg made since the last tick."""
    bodies, parts, speeds = seen.bodies, seen.parts, seen.speeds
    for index, joint in enumerate(joints):
        if joint.foot == foot:
            _accelerate(links[index + 1], bodies[index + 1], parts[bodies[index + 1].part], dt)
    power = 0.0
    for index in range(len(joints), 0, -1):
        link, body, joint, speed = links[index], bodies[index], joints[index - 1], speeds[index - 1]
        if joint.foot == foot:
            part = parts[body.part]
            moment = link.moment - cross(to_world(part, body.position), link.force)
            drive = link.armature * (speed - link.speed) / dt + link.damping * speed
            power += joint.tangent * (dot(rotate(part.rotation, body.axis), moment) + drive)
            link.speed = speed
            if body.parent:
                links[body.parent].force += link.force
                links[body.parent].moment += link.moment
    return power


@inline
def weigh_effort(effort: Effort, joints: Records[Joint], needed: float, guide: LegGuide, dt: float) -> None:
    motors = carried = 0.0
    for joint in joints:
        motors += joint.tangent * joint.torque
        carried += joint.tangent * (joint.weight - guide.load * joint.direction)
    share = dt / _FILTER
    effort.weight += share * (1.0 - effort.weight)
    effort.speed += share * (guide.speed - effort.speed)
    effort.patient_power += share * (needed - motors - effort.patient_power)
    effort.robot_power += share * (motors - carried - effort.robot_power)


@inline
def forget_effort(effort: Effort) -> None:
    effort.weight = effort.speed = effort.patient_power = effort.robot_power = 0.0


@inline
def is_known(effort: Effort) -> bool:
    return effort.weight > _SETTLED
