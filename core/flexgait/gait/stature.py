"""The few lengths of a robot that its gait depends on."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pinocchio as pin

from flexgait.compiled.vectors import GRAVITY
from flexgait.gait.fit import Build, Size, size_of
from flexgait.model.legs import find_legs, posture_at, straight_angles
from flexgait.model.robot import Robot
from flexgait.model.shape import require, shape_lacks
from flexgait.table import Floats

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
    """Measured as it stands on straight legs."""

    stance_width: float  # from the first foot to the second; negative if that is the right one
    root_height: float
    leg_length: float  # from the sagittal hip to the ankle
    build: Build
    omega: float
    cop_ahead: float
    heel: float  # ahead of the sole's origin, as is the next
    toe: float
    ankle: Floats  # from the sole's origin
    sole_half_width: float  # to the nearer edge
    upright_wxyz: Floats  # the root's rotation
    room: Room

    @property
    def size(self) -> Size:
        return size_of(self.build)


def _build(robot: Robot, leg_length: float, soles: list[pin.SE3], hip_lead: float) -> Build:
    knee, hip = (
        min(robot.bodies[leg.bodies[role]].effort for leg in find_legs(robot))
        for role in ("knee", "frontal_hip")
    )
    springs = [each.stiffness for each in robot.flexibilities if each.body in robot.feet[0].leg]
    compliance = sum(1 / float(np.mean(each)) for each in springs if each is not None)
    width = abs(float(soles[0].actInv(soles[1].translation)[1]))
    return Build(leg_length, width, GRAVITY * robot.mass, hip_lead, knee, hip, compliance)


def measure_stature(robot: Robot) -> Stature:
    require(robot, "walked", shape_lacks(robot))
    poses, soles, com = posture_at(robot, straight_angles(robot))
    foot, sole = robot.feet[0], soles[0]
    outline = np.array([sole.actInv(poses[foot.body].act(corner)) for corner in foot.outline])
    (heel, right, _), (length, width, _) = outline.min(axis=0), np.ptp(outline, axis=0)
    roles = find_legs(robot)[0].bodies
    hip, ankle = (sole.actInv(poses[roles[role]].translation) for role in ("sagittal_hip", "sagittal_ankle"))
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
        sole_half_width=float(min(-right, width + right)),
        upright_wxyz=np.roll(pin.Quaternion(sole.rotation.T.copy()).coeffs(), 1),
        room=_room(robot, leg_length, abs(stance_width), abs(stance_width) - width, float(-heel)),
    )


def _room(robot: Robot, leg_length: float, spacing: float, gap: float, behind: float) -> Room:
    """Each hip takes half of a turn, in which the heels come closer."""

    def spare(role: str) -> float:
        joints = [robot.bodies[leg.bodies[role]] for leg in find_legs(robot)]
        return _USED * min(1.0, *(min(joint.upper, -joint.lower) for joint in joints))

    splay = min(spare("frontal_hip"), spare("henke_ankle"))
    return Room(
        widest_side=max(leg_length * math.sin(splay) - _SWAY * spacing, 0.0),
        widest_turn=max(min(2.0 * spare("transverse_hip"), _USED * gap / max(behind, 0.01)), 0.0),
    )
