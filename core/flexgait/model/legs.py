"""Which joint of a leg does what, by its axis and its place. Names, order and signs play no part."""

import math
from dataclasses import dataclass
from functools import lru_cache
from itertools import permutations

import numpy as np
import pinocchio as pin

from flexgait.model.parts import Foot
from flexgait.model.robot import Robot
from flexgait.table import Floats
from flexgait.tuning import ROLES

ROLE_AXES = dict(zip(ROLES, (0, 2, 1, 1, 1, 0), strict=True))
"""About which of x, y and z each role turns, more or less."""

SAGITTAL = ("sagittal_hip", "knee", "sagittal_ankle")

_PARALLEL = math.cos(math.radians(3))
_STANDS = 0.05  # rad: if a leg leans more over its sole at zero, that sole is not meant to be flat then
_LEAST_UP = 0.3
_ENOUGH_BEND = 1.0  # rad: a knee that bends so far as a person's does is walked that way

# Each gives the roles' places in the leg. The knee parts hip from ankle; only the twist may lie anywhere.
_ARRANGEMENTS = np.array(
    [(a, b, c, knee, d, e) for a, b, c, knee, d, e in permutations(range(6)) if max(a, c) < knee < min(d, e)]
)


@dataclass(frozen=True, eq=False)
class Leg:
    """By role, and in the foot's contact frame with every joint at zero.

    Attributes:
        bodies: the body that the joint moves.
        straight: the knee's angle at which hip, knee and ankle are in line.
        flexion: 1 if the knee bends by a growing angle, and else -1.
    """

    bodies: dict[str, int]
    origins: dict[str, Floats]
    axes: dict[str, Floats]
    straight: float
    flexion: float

    @property
    def planar(self) -> bool:
        """Whether its sagittal joints all turn about y."""
        return all(abs(self.axes[role][1]) > _PARALLEL for role in SAGITTAL)

    def sign(self, role: str) -> float:
        """1 if the joint's axis points forward, leftward or up, and else -1."""
        return math.copysign(1.0, self.axes[role][ROLE_AXES[role]])


def sole_placement(foot: Foot) -> pin.SE3:
    """A foot's contact frame, in the frame of its body."""
    return pin.SE3(pin.Quaternion(*foot.quat_wxyz.tolist()), foot.sole)


def configuration(robot: Robot, angles: Floats) -> Floats:
    """Pinocchio's q for these joint angles, with the root at the origin."""
    turns = np.concatenate([np.zeros(robot.pinocchio.nv - len(angles)), angles])
    return np.asarray(pin.integrate(robot.pinocchio, pin.neutral(robot.pinocchio), turns))


def posture_at(robot: Robot, angles: Floats) -> tuple[list[pin.SE3], list[pin.SE3], Floats]:
    """The bodies, the soles and the CoM, in the root's frame."""
    data = robot.pinocchio.createData()
    com = pin.centerOfMass(robot.pinocchio, data, configuration(robot, angles)).copy()
    poses = [pose.copy() for pose in list(data.oMi)[1:]]
    return poses, [poses[foot.body] * sole_placement(foot) for foot in robot.feet], com


def zero_posture(robot: Robot) -> tuple[list[pin.SE3], list[pin.SE3], Floats]:
    return posture_at(robot, np.zeros(len(robot.joints)))


def straight_angles(robot: Robot) -> Floats:
    """By joint: knees as straight as they go, hips above the ankles, flat soles and an upright back."""
    angles, soles = np.zeros(len(robot.joints)), zero_posture(robot)[1]
    for leg, sole in zip(find_legs(robot), soles, strict=True) if has_six_joint_legs(robot) else ():
        if leg.planar:
            hip, knee, ankle = (leg.origins[role] for role in SAGITTAL)
            joint = robot.bodies[leg.bodies["knee"]]
            bend = leg.sign("knee") * min(max(leg.straight, joint.lower), joint.upper)
            lean = _lean(knee - hip + pin.rpy.rpyToMatrix(0.0, bend, 0.0) @ (ankle - knee))
            stoop = _stoop(sole.rotation[2]) if abs(_lean(ankle - hip)) > _STANDS else 0.0
            for role, pitch in zip(SAGITTAL, (lean + stoop, bend, -lean - bend), strict=True):
                angles[leg.bodies[role] - 1] = leg.sign(role) * pitch
    return angles


def _stoop(root_z: Floats) -> float:
    """How far forward the back leans from a sole, if the root's z can be the back's."""
    return math.atan2(root_z[0], root_z[2]) if abs(root_z[1]) < _STANDS and root_z[2] > _LEAST_UP else 0.0


def _lean(limb: Floats) -> float:
    """How far forward it points, from straight down."""
    return math.atan2(limb[0], -limb[2])


def has_six_joint_legs(robot: Robot) -> bool:
    return all(len(foot.leg) == len(ROLES) for foot in robot.feet)


@lru_cache(maxsize=16)
def find_legs(robot: Robot) -> tuple[Leg, ...]:
    """By foot, for legs of six joints. It gives the best fit; `readiness` says whether that can walk."""
    poses, soles, _ = zero_posture(robot)
    return tuple(
        _leg(robot, foot, [sole.actInv(poses[body]) for body in foot.leg])
        for foot, sole in zip(robot.feet, soles, strict=True)
    )


def _leg(robot: Robot, foot: Foot, poses: list[pin.SE3]) -> Leg:
    axes = np.array(
        [pose.rotation @ robot.bodies[body].axis for pose, body in zip(poses, foot.leg, strict=True)]
    )
    fits = np.square(axes[_ARRANGEMENTS, list(ROLE_AXES.values())]).sum(axis=1)
    places = dict(zip(ROLES, _ARRANGEMENTS[fits.round(6).argmax()].tolist(), strict=True))
    origins = {role: poses[place].translation.copy() for role, place in places.items()}
    thigh, shank = origins["knee"] - origins["sagittal_hip"], origins["sagittal_ankle"] - origins["knee"]
    knee, sign = robot.bodies[foot.leg[places["knee"]]], math.copysign(1.0, axes[places["knee"], 1])
    straight = sign * (_lean(shank) - _lean(thigh))
    room = {1.0: knee.upper - straight, -1.0: straight - knee.lower}
    return Leg(
        bodies={role: foot.leg[place] for role, place in places.items()},
        origins=origins,
        axes={role: axes[place] for role, place in places.items()},
        straight=straight,
        flexion=sign if room[sign] >= min(room[-sign], _ENOUGH_BEND) else -sign,
    )


def bent_range(robot: Robot, leg: Leg, least_bend: float, margin: float) -> tuple[float, float]:
    """The knee's angles that are bent by `least_bend` or more, and `margin` inside its limits."""
    knee, least = robot.bodies[leg.bodies["knee"]], leg.straight + leg.flexion * least_bend
    lower, upper = knee.lower + margin, knee.upper - margin
    return (max(lower, least), upper) if leg.flexion > 0 else (lower, min(upper, least))
