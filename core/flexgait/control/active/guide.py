"""Virtual guides (Brunet 2023, 3.1): the swing leg is held on its path, and is free along it.

The joint controller stays whole. The pace is set so that its feedback torque u has nothing along the path's
tangent t. A change of pace moves the target's speed at once and its place in a tick, so

    wish = pace - t . u / sum(t_j^2 (Kd_j + Kp_j dt)).

Above the nominal pace the path is damped, so that a strong patient is slowed before the safety filter acts.
"""

import math

from flexgait.compiled.jit import inline
from flexgait.compiled.records import Records
from flexgait.compiled.rotations import Quat, inverse, log
from flexgait.compiled.vectors import ZERO, Vec
from flexgait.control.active.state import OPENS, SWING, Pace
from flexgait.control.gains import TrainingGains
from flexgait.control.joints import Joint
from flexgait.control.tasks import FootTask
from flexgait.gait.curves import smoothstep
from flexgait.gait.reference import FootReference
from flexgait.table import Floats
from flexgait.tuning import ROLES

_HIP, _KNEE = ROLES.index("sagittal_hip"), ROLES.index("knee")
_FLAT_PATH = 0.2  # rad/s: where the hip and knee move more slowly, the path has no clear direction
_FLAT_IMPEDANCE = 2.0  # N.m/s: there it draws the wish towards the nominal pace
_HANDOVER_S = 0.03  # the feedback lets go of the leg over this time
_HOLD_FADES = (0.6, 0.9)  # of the swing


class LegGuide:
    """Torques are in N.m of the hip and knee, along the path."""

    chosen_assistance: float
    chosen_resistance: float
    as_needed: bool
    spared: float  # the share of the chosen assistance that the patient does without
    ahead: float  # s by which this swing is ahead of the pace to keep
    assistance: float  # on its way to what is wanted, as is the next
    resistance: float
    released: float  # from 0 to 1, as the robot takes the lead

    helping: float  # what is given now, as are the next two
    resisting: float
    dragging: float
    pushing: float  # their sum
    load: float  # the drag that effort and assistance work against
    carrying: float  # the share of the leg's weight
    speed: float  # of the hip and knee along the path, rad/s at the nominal pace
    position: Vec  # the foot's nominal pose a tick ago
    rotation: Quat


@inline
def trace_path(guide: LegGuide, task: FootTask, foot: FootReference, swinging: bool, gait_dt: float) -> None:
    """Tell the stack how the swing foot moves at the nominal pace, so that it finds the path's tangent."""
    task.velocity = task.spin = ZERO
    if swinging:
        task.velocity = (1.0 / gait_dt) * (foot.position - guide.position)
        task.spin = (1.0 / gait_dt) * log(foot.rotation * inverse(guide.rotation))
    guide.position, guide.rotation = foot.position, foot.rotation


@inline
def path_hold(gains: TrainingGains, phase: float) -> float:
    """How far the swing leg ignores the CoM's departures from the gait. The foot still lands on its mark."""
    fade = smoothstep((phase - _HOLD_FADES[0]) / (_HOLD_FADES[1] - _HOLD_FADES[0]))
    return gains.path_hold * smoothstep(phase / OPENS) * (1.0 - fade)


@inline
def find_direction(
    guides: Records[LegGuide], joints: Records[Joint], tangents: Floats, swing_foot: int
) -> None:
    """Give each joint its part of the path's tangent, and of the hip and knee's unit vector along it."""
    for guide in guides:
        guide.speed = 0.0
    for index, joint in enumerate(joints):
        joint.tangent = tangents[index] if joint.foot == swing_foot else 0.0
        joint.direction = joint.tangent if joint.role in (_HIP, _KNEE) else 0.0
        guides[joint.foot].speed = math.hypot(guides[joint.foot].speed, joint.direction)
    for joint in joints:
        joint.direction /= max(guides[joint.foot].speed, _FLAT_PATH)


@inline
def feel_wish(pace: Pace, gains: TrainingGains, joints: Records[Joint], dt: float) -> None:
    """It must move the target on the very next tick: one more tick of delay makes the leg chatter."""
    flat = pace.strength * _FLAT_IMPEDANCE
    along, impedance, damping = 0.0, flat, 0.0
    for joint in joints:
        along += joint.tangent * (joint.demand - joint.feedforward)
        impedance += joint.tangent**2 * joint.impedance
        damping += joint.tangent * joint.direction
    handed_over = pace.stage == SWING and pace.listening
    pace.preload = (1.0 - dt / _HANDOVER_S) * pace.preload if handed_over else along
    wish = pace.granted - (along - pace.preload + flat * (pace.granted - 1.0)) / impedance
    damping *= damping * gains.overspeed_damping
    pace.felt = wish - max(wish - 1.0, 0.0) * damping / (damping + impedance)
