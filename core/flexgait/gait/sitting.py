"""How this robot sits with this patient: as low as it can, and still rise without a swing.

Its feet are tucked under, so that a lean of the back alone brings the centre of mass over them. It can then
stop at any point of a rise, and it needs no seat to keep its balance on the way down.
"""

import math
from typing import NamedTuple

import numpy as np
import pinocchio as pin

from flexgait.compiled.vectors import GRAVITY
from flexgait.gait.stature import Stature, sole_placement, zero_posture
from flexgait.model.robot import Robot
from flexgait.model.seat import seat_pads
from flexgait.table import Floats
from flexgait.tuning import ROLES

SEAT_TOLERANCE = 0.04  # m by which a seat may be higher or lower than asked

_SAGITTAL = [ROLES.index(role) for role in ("sagittal_hip", "knee", "sagittal_ankle")]
_THIGHS = np.radians(np.arange(80, 39, -2))  # from the vertical, as are the next two
_SHANKS = np.radians([33, 28, 23, 18])
_LEANS = np.radians(np.arange(20, 45, 1))
_ROOM = np.array([0.02, 0.1, 0.08])  # rad before the limits of hip, knee and ankle
_FROM_HEEL = 0.25  # of the sole's length: where the lean brings the centre of mass
_MOST_TORQUE = 0.72  # of a motor's limit: the patient may be heavier than measured
_FEET_SHARES = (0.2, 0.84)  # of the weight: the least when upright, and the most when leaning


class Sitting(NamedTuple):
    """Places are forward and up from the soles' origins, at the pitch p of the back.

    Attributes:
        com_x, height: of the centre of mass and the root, each as a + b sin(p) + c cos(p).
        upright, leaning: the pitch at rest, and as the robot leaves the seat.
        seat_x, seat_height: where the seat bears it.
    """

    com_x: Floats
    height: Floats
    upright: float
    leaning: float
    seat_x: float
    seat_height: float


class _Pose(NamedTuple):
    com_x: float
    height: float  # of the root
    hip: Floats
    within_limits: bool
    bearable: bool  # by the motors


class _Squat:
    """The rigid robot on flat feet, bent in its sagittal joints alone."""

    def __init__(self, robot: Robot) -> None:
        self._robot, self._data = robot, robot.pinocchio.createData()
        poses, soles, _ = zero_posture(robot)
        self._joints = np.array([[foot.leg[role] for role in _SAGITTAL] for foot in robot.feet])
        leftward = soles[0].rotation[:, 1]
        axes = [leftward @ poses[body].rotation @ robot.bodies[body].axis for body in self._joints.flat]
        self._signs = np.sign(axes).reshape(2, -1)

    def pose(self, shank: float, thigh: float, pitch: float) -> _Pose:
        robot, model, data = self._robot, self._robot.pinocchio, self._data
        angles = self._signs * [-thigh - pitch, shank + thigh, -shank]
        q = pin.neutral(model)
        for body, angle in zip(self._joints.flat, angles.flat, strict=True):
            q[model.idx_qs[int(body) + 1]] = angle
        com = pin.centerOfMass(model, data, q, True).copy()
        sole = data.oMi[robot.feet[0].body + 1] * sole_placement(robot.feet[0])
        com_x, within, bearable = float(sole.actInv(com)[0]), True, True
        for body, angle, room in zip(self._joints[0].tolist(), angles[0], _ROOM, strict=True):
            frame, joint, below = data.oMi[body + 1], robot.bodies[body], data.mass[body + 1]
            origin, limb = sole.actInv(frame.translation), sole.actInv(frame.act(data.com[body + 1]))
            torque = GRAVITY * (robot.mass / 2 * (com_x - origin[0]) - below * (limb[0] - origin[0]))
            within &= joint.lower + room < angle < joint.upper - room
            bearable &= abs(torque) < _MOST_TORQUE * joint.effort
        hip = sole.actInv(data.oMi[int(self._joints[0, 0]) + 1].translation)
        return _Pose(com_x, float(sole.actInv(np.zeros(3))[2]), hip, within, bearable)


def fit_sitting(robot: Robot, stature: Stature) -> Sitting | None:
    """None if its joints' limits or its motors let it rise from no seat."""
    squat, wanted_x = _Squat(robot), stature.heel + _FROM_HEEL * (stature.toe - stature.heel)
    tried, sunk = np.array([0.0, 0.4, 0.8]), SEAT_TOLERANCE / (stature.leg_length / 2)
    for thigh in _THIGHS:
        for shank in _SHANKS:
            com_xs, heights, hips, *_ = zip(
                *(squat.pose(shank, thigh, pitch) for pitch in tried), strict=True
            )
            com_x, height = np.linalg.solve(_terms(tried), np.array([com_xs, heights]).T).T
            seat_x, _, hip_height = hips[0].tolist()
            pitches = np.concatenate([np.linspace(0, _LEANS[0], 10, endpoint=False), _LEANS])
            reached = _terms(pitches) @ com_x
            shares = (reached - seat_x) / (stature.cop_ahead - seat_x)
            upright, leaning = np.argmax(shares > _FEET_SHARES[0]), np.argmax(reached > wanted_x)
            fits = upright < leaning and shares[leaning] < _FEET_SHARES[1]
            fits &= squat.pose(shank, thigh + sunk, pitches[leaning]).within_limits
            if fits and squat.pose(shank, thigh, pitches[leaning]).bearable:
                seat_height = hip_height - seat_pads(robot)[0].radius
                return Sitting(com_x, height, pitches[upright], pitches[leaning], seat_x, seat_height)
    return None


def _terms(pitches: Floats) -> Floats:
    return np.array([[1.0, math.sin(pitch), math.cos(pitch)] for pitch in pitches])
