"""The estimator's records.

Three frames are used. The *root* frame holds the rigid robot as its encoders give it. Each part is carried
from there into the *world* frame by a rigid motion of its own; z is up, and the heading is the gyros'. The
*local* frame has its origin at the stance sole, z up and x along that foot.
"""

from typing import NamedTuple

from flexgait.compiled.jit import inline
from flexgait.compiled.records import Records
from flexgait.compiled.rotations import Quat, rotate
from flexgait.compiled.vectors import Vec, cross
from flexgait.estimation.kernel.com_offset import ComOffset
from flexgait.estimation.kernel.projection import JointGroup
from flexgait.estimation.sensors import Sensors
from flexgait.model.kinematics import BodyState
from flexgait.table import Floats

NO_FLEXIBILITY = -1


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
    offset: Vec  # in the body's frame
    mount: Quat
    alignment: Quat  # from the real sensor's frame to the one that the profile gives
    rest_tilt: Vec  # at the start; zero if unknown

    sound: bool
    read: bool  # a doubted IMU is still followed, to see whether it goes on straying
    leads: bool  # the first sound IMU of a part gives it its attitude

    gyro_bias: Vec  # in the aligned frame, as are the next three
    gyro: Vec  # less the bias
    accel: Vec
    tilt: Vec
    attitude: Quat  # from the sensor to the world
    velocity: Vec  # in the world, as is the next
    acceleration: Vec

    peak: float  # the largest reading so far of any accelerometer axis
    blind: float  # for how much longer `velocity` is not to be trusted
    gap: Vec  # `velocity` less the kinematic one
    usual_error: Vec  # the same, less any slip, and low-passed


class PartState:
    """The rigid motion that takes a part from the root frame to the world, and its rate."""

    seen: bool  # an IMU leads it
    oriented: bool  # so far in this step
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
    parent: int  # the part above it; part i + 1 hangs from flexibility i
    carries: int  # a bit for each part below it
    compliance: Vec  # rad/(N.m); zero if the profile gives no stiffness
    trust: float  # in its spring model, against that of another flexibility

    measured: bool  # by sound sensors, else it is modelled
    angle: Vec  # rotation vector, in the joint's frame, as are the next four
    rate: Vec
    sprung: Vec  # what the loads give, low-passed
    sprung_rate: Vec
    misfit: Vec  # from that to `angle`, when it was last measured; it fades
    modelled: bool  # in the last step
    modelled_for: float
    on_motors: bool  # that model was `by_motors`
    driven: bool  # a controller gives the next, which is better than what the cells give
    by_motors: Vec  # the deflection that its motors' torques show


class EncoderState:
    """Joint i moves body i + 1."""

    spans: int  # a bit for each flexibility whose two IMUs have this joint between them
    tilts: int  # a bit for each foot that has it between its sole and its IMU
    shown_by: int  # the flexibility whose IMUs show its motion, or NO_FLEXIBILITY
    in_leg: bool
    sound: bool
    was_sound: bool


class FootState:
    body: int
    part: int
    sole: Vec  # in the body's frame, as are the next three
    toe: Vec
    contact: Quat
    weighed: bool  # all its cells are sound
    lifted: bool  # by a controller's plan. It and the next two count only where cells are lost
    blind: bool  # too many are for the others to give its centre of pressure
    shift: Vec  # what its motors add to the moment
    wanted_pitch: float  # in the last step
    moment: Vec  # sum of force * sensor position
    load: float

    position: Vec  # of the sole, in the local frame
    rotation: Quat  # from the contact frame to the local frame
    heading: float


class Corner:
    """Of a sole, in the frame of its foot's body."""

    foot: int
    position: Vec


class Pad:
    """A load cell."""

    foot: int
    position: Vec
    sound: bool
    force: float  # as it reads, or else as inferred


class Estimate:
    """What is known of the whole robot. Points are in the local frame."""

    weight: float  # N
    calibrated: bool  # the gyro bias was measured at rest
    started: bool
    time: float
    age: float  # since the observer last started
    settled_start: bool  # it started from a measured tilt
    whole: bool  # every sensor is sound
    ever_whole: bool
    passing: bool  # those that are not are only bridged
    marked: bool  # one of them gives no numbers, or has failed
    carried: float  # N: the mean of what the cells read together
    carried_for: float  # s of samples in that mean
    seated: bool  # as the controller knows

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
    pads: Records[Pad]
    corners: Records[Corner]
    encoders: Records[EncoderState]
    angles: Floats  # as the encoders read, or else as reckoned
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
