"""The estimator's records, and how they are laid out for a robot.

Three frames are used. The *root* frame holds the rigid robot as its encoders give it. Each part is carried
from there into the *world* frame by a rigid motion of its own; z is up, and the heading is the gyros'. The
*local* frame has its origin at the stance sole, z up and x along that foot.
"""

from typing import NamedTuple

import numpy as np

from flexgait.compiled.jit import inline
from flexgait.compiled.records import Records, fill, records
from flexgait.compiled.rotations import Quat, rotate
from flexgait.compiled.vectors import GRAVITY, Vec, cross
from flexgait.estimation.kernel.com_offset import ComOffset
from flexgait.estimation.kernel.projection import JointGroup, joint_groups
from flexgait.estimation.sensors import Sensors, empty_sensors
from flexgait.model.kinematics import BodyState, body_states
from flexgait.model.robot import Robot
from flexgait.table import Floats


class ObserverGains:
    """The `observer.*` tuning keys."""

    alpha: float
    beta: float
    stance_alpha: float
    stance_beta: float
    bias_gain: float
    twist_leak: float
    stance_delay: float
    com_cutoff: float


class ImuState:
    body: int
    part: int
    leads: bool  # the first IMU of a part gives it its attitude
    offset: Vec  # in the body's frame
    mount: Quat
    alignment: Quat  # from the real sensor's frame to the one that the profile gives
    rest_tilt: Vec  # at the start; zero if unknown

    gyro_bias: Vec  # in the aligned frame, as are the next three
    gyro: Vec  # less the bias
    accel: Vec
    tilt: Vec
    attitude: Quat  # from the sensor to the world
    velocity: Vec  # in the world, as is the next
    acceleration: Vec

    peak: float  # the largest reading so far of any accelerometer axis
    blind: float  # for how much longer `velocity` is not to be trusted
    usual_error: Vec  # `velocity` less the kinematic one, low-passed


class PartState:
    """The rigid motion that takes a part from the root frame to the world, and its rate."""

    rotation: Quat
    spin: Vec
    position: Vec
    velocity: Vec

    mass: float
    mass_moment: Vec  # sum of mass * position in the root frame
    momentum: Vec  # its rate


class Hop:
    """One link of the cascade: `part` is placed from `source` through the joint of `body`."""

    part: int
    source: int
    body: int


class FlexibilityState:
    body: int
    angle: Vec  # rotation vector, in the joint's frame
    rate: Vec


class FootState:
    body: int
    part: int
    sole: Vec  # in the body's frame, as are the next three
    toe: Vec
    contact: Quat
    moment: Vec  # sum of force * sensor position
    load: float

    position: Vec  # of the sole, in the local frame
    rotation: Quat  # from the contact frame to the local frame
    heading: float


class FootPoint:
    """A force sensor or a corner of the sole, in the frame of its foot's body."""

    foot: int
    position: Vec


class Estimate:
    """What is known of the whole robot. Points are in the local frame."""

    weight: float  # N
    calibrated: bool  # the gyro bias was measured at rest
    started: bool
    time: float
    age: float  # since the observer last started
    settled_start: bool  # it started from a measured tilt

    stance: int
    contested: float  # for how long the other foot has carried more
    anchor: Vec  # the stance foot's CoP, in its body's frame
    slip: Vec  # the anchor's velocity in the world
    slipping_for: float
    world_to_local: Quat
    world_heading: float  # of the stance foot

    toe: Vec
    toe_rigid: Vec
    toe_error: Vec
    toe_excess: float  # its height above where `qref` puts it on a flat stance foot
    clearance: float
    supported: bool  # else `cop` is the last one known
    cop: Vec
    com: Vec
    com_velocity: Vec
    dcm: Vec
    odometry: Vec
    odometry_yaw: float


class EstimatorState(NamedTuple):
    sensors: Sensors
    gains: Records[ObserverGains]
    estimate: Records[Estimate]
    com_offset: Records[ComOffset]
    bodies: Records[BodyState]
    wanted_bodies: Records[BodyState]  # placed by qref
    imus: Records[ImuState]
    parts: Records[PartState]
    hops: Records[Hop]  # the cascade from the first foot, then that from the second
    flexibilities: Records[FlexibilityState]
    groups: Records[JointGroup]
    feet: Records[FootState]
    pads: Records[FootPoint]
    corners: Records[FootPoint]
    last_angles: Floats
    speeds: Floats
    link_angles: Floats


@inline
def to_world(part: PartState, point: Vec) -> Vec:
    """Where a point of the part, given in the root frame, lies relative to the stance sole."""
    return part.position + rotate(part.rotation, point)


@inline
def world_velocity(part: PartState, point: Vec, rigid_velocity: Vec) -> Vec:
    """The velocity of that point, which the joints move at `rigid_velocity` in the root frame."""
    carried = part.velocity + cross(part.spin, rotate(part.rotation, point))
    return carried + rotate(part.rotation, rigid_velocity)


def estimator_state(robot: Robot) -> EstimatorState:
    parts = records(PartState, len(robot.flexibilities) + 1)
    for body in robot.bodies:
        parts[body.part].mass += body.mass
    flexible = [flexibility.body for flexibility in robot.flexibilities]
    return EstimatorState(
        sensors=empty_sensors(robot),
        gains=records(ObserverGains),
        estimate=records(Estimate, weight=GRAVITY * robot.mass),
        com_offset=records(ComOffset),
        bodies=body_states(robot),
        wanted_bodies=body_states(robot),
        imus=_imus(robot),
        parts=parts,
        hops=_hops(robot),
        flexibilities=records(FlexibilityState, len(flexible), body=flexible),
        groups=joint_groups(robot),
        feet=_feet(robot),
        pads=_foot_points([list(foot.sensors.values()) for foot in robot.feet]),
        corners=_foot_points([list(foot.outline) for foot in robot.feet]),
        last_angles=np.zeros(len(robot.joints)),
        speeds=np.zeros(len(robot.joints)),
        link_angles=np.zeros(len(robot.joints)),
    )


def _imus(robot: Robot) -> Records[ImuState]:
    imus = records(ImuState, len(robot.imus))
    parts = [robot.bodies[imu.body].part for imu in robot.imus]
    for index, (imu, part) in enumerate(zip(robot.imus, parts, strict=True)):
        leads = parts.index(part) == index
        fill(imus[index], body=imu.body, part=part, leads=leads, offset=imu.xyz, mount=imu.quat_wxyz)
    return imus


def _feet(robot: Robot) -> Records[FootState]:
    feet = records(FootState, 2)
    for state, foot in zip(feet, robot.feet, strict=True):
        part = robot.bodies[foot.body].part
        fill(state, body=foot.body, part=part, sole=foot.sole, toe=foot.toe, contact=foot.quat_wxyz)
    return feet


def _foot_points(by_foot: list[list[Floats]]) -> Records[FootPoint]:
    feet = [foot for foot, points in enumerate(by_foot) for _ in points]
    return records(FootPoint, len(feet), foot=feet, position=by_foot[0] + by_foot[1])


def _hops(robot: Robot) -> Records[Hop]:
    sides = [
        (robot.bodies[robot.bodies[flexibility.body].parent].part, index + 1, flexibility.body)
        for index, flexibility in enumerate(robot.flexibilities)
    ]
    sides += [(child, parent, body) for parent, child, body in sides]
    hops = records(Hop, len(sides))
    unfilled = iter(hops)
    for foot in robot.feet:
        reached = [robot.bodies[foot.body].part]
        for placed in reached:  # grows as the search goes
            for source, part, body in sides:
                if source == placed and part not in reached:
                    reached.append(part)
                    fill(next(unfilled), part=part, source=source, body=body)
    return hops
