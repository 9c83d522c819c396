"""The few lengths of a robot that its gait depends on."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pinocchio as pin

from flexgait.compiled.vectors import GRAVITY
from flexgait.errors import ProfileError
from flexgait.gait.fit import Build
from flexgait.model.parts import Foot
from flexgait.model.robot import Robot, require_drives
from flexgait.table import Floats
from flexgait.tuning import ROLES

_COP_SHARE = 0.485  # of the sole's length from the heel: where the CoP is planned
_CROUCH = 0.035  # of the leg's length: by this the CoM is lower on bent knees
_USED = 0.7  # of a joint's range, or of the gap between the feet: the rest is left to balance
_SWAY = 0.25  # of the way from foot to foot: the pelvis is so far from the middle as a foot lands


class Room(NamedTuple):
    """The largest steps that the joints' limits and the gap between the feet allow, in m and rad."""

    widest_side: float
    widest_turn: float


@dataclass(frozen=True, eq=False)
class Stature:
    """Measured with every joint at zero, which must be standing upright on flat feet."""

    stance_width: float  # from the first foot to the second; negative if that is the right one
    root_height: float
    leg_length: float  # from the sagittal hip to the ankle
    build: Build
    omega: float
    cop_ahead: float
    heel: float  # ahead of the sole's origin, as is the next
    toe: float
    ankle: Floats  # from the sole's origin
    sole_half_width: float
    upright_wxyz: Floats  # the root's rotation
    room: Room


def sole_placement(foot: Foot) -> pin.SE3:
    """A foot's contact frame, in the frame of its body."""
    return pin.SE3(pin.Quaternion(*foot.quat_wxyz.tolist()), foot.sole)


def zero_posture(robot: Robot) -> tuple[list[pin.SE3], list[pin.SE3], Floats]:
    """The bodies, the soles and the CoM in the root's frame, with every joint at zero."""
    data = robot.pinocchio.createData()
    com = pin.centerOfMass(robot.pinocchio, data, pin.neutral(robot.pinocchio)).copy()
    poses = [pose.copy() for pose in list(data.oMi)[1:]]
    return poses, [poses[foot.body] * sole_placement(foot) for foot in robot.feet], com


def _build(robot: Robot, leg_length: float, soles: list[pin.SE3], hip_lead: float) -> Build:
    knee, hip = (
        min(robot.bodies[foot.leg[ROLES.index(role)]].effort for foot in robot.feet)
        for role in ("knee", "frontal_hip")
    )
    springs = [each.stiffness for each in robot.flexibilities if each.body in robot.feet[0].leg]
    compliance = sum(1 / float(np.mean(each)) for each in springs if each is not None)
    width = abs(float(soles[0].actInv(soles[1].translation)[1]))
    return Build(leg_length, width, GRAVITY * robot.mass, hip_lead, knee, hip, compliance)


def measure_stature(robot: Robot) -> Stature:
    legs = [foot.leg for foot in robot.feet]
    if [len(leg) for leg in legs] != [len(ROLES)] * 2 or len(robot.joints) != len({*legs[0], *legs[1]}):
        raise ProfileError(
            f"Walking needs two legs of six joints ({', '.join(ROLES)}) and no other joint. The robot "
            f"{robot.name!r} has {len(robot.joints)} joints, with legs of {len(legs[0])} and {len(legs[1])}."
        )
    require_drives(robot)
    for knee in (robot.bodies[leg[ROLES.index("knee")]] for leg in legs):
        if math.isinf(knee.upper):
            raise ProfileError(
                f"The knee {knee.joint!r} is a continuous joint, so nothing says which way it bends. "
                "In the URDF, make it revolute, with `lower` and `upper` in its <limit>."
            )
    poses, soles, com = zero_posture(robot)
    foot, sole = robot.feet[0], soles[0]
    outline = np.array([sole.actInv(poses[foot.body].act(corner)) for corner in foot.outline])
    (heel, _, _), (length, width, _) = outline.min(axis=0), np.ptp(outline, axis=0)
    origins = {role: poses[body].translation for role, body in zip(ROLES, foot.leg, strict=True)}
    hip, ankle = sole.actInv(origins["sagittal_hip"]), sole.actInv(origins["sagittal_ankle"])
    leg_length = float(hip[2] - ankle[2])
    stance_width = float(sole.actInv(poses[robot.feet[1].body].act(robot.feet[1].sole))[1])
    return Stature(
        stance_width=stance_width,
        root_height=float(sole.actInv(np.zeros(3))[2]),
        leg_length=leg_length,
        build=_build(robot, leg_length, soles, float(hip[0] - sole.actInv(com)[0])),
        omega=math.sqrt(GRAVITY / (sole.actInv(com)[2] - _CROUCH * leg_length)),
        cop_ahead=float(heel + _COP_SHARE * length),
        heel=float(heel),
        toe=float(heel + length),
        ankle=ankle,
        sole_half_width=float(width / 2),
        upright_wxyz=np.roll(pin.Quaternion(sole.rotation.T.copy()).coeffs(), 1),
        room=_room(robot, leg_length, abs(stance_width), abs(stance_width) - width, float(-heel)),
    )


def _room(robot: Robot, leg_length: float, spacing: float, gap: float, behind: float) -> Room:
    """Each hip takes half of a turn, in which the heels come closer."""

    def spare(role: str) -> float:
        joints = [robot.bodies[foot.leg[ROLES.index(role)]] for foot in robot.feet]
        return _USED * min(1.0, *(max(joint.upper, -joint.lower) for joint in joints))

    splay = min(spare("frontal_hip"), spare("henke_ankle"))
    return Room(
        widest_side=max(leg_length * math.sin(splay) - _SWAY * spacing, 0.0),
        widest_turn=max(min(2.0 * spare("transverse_hip"), _USED * gap / max(behind, 0.01)), 0.0),
    )
