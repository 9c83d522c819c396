"""How this robot sits with this patient: as low as it can, and still rise without a swing.

Its feet are tucked under, so that a lean of the back alone brings the centre of mass over them. It can then
stop at any point of a rise, and it needs no seat to keep its balance on the way down.
"""

import math
from typing import NamedTuple

import numpy as np
import pinocchio as pin

from flexgait.compiled.vectors import GRAVITY
from flexgait.gait.stature import Stature
from flexgait.model.legs import SAGITTAL, configuration, find_legs, sole_placement, straight_angles
from flexgait.model.robot import Robot
from flexgait.model.seat import seat_pads
from flexgait.table import Floats

SEAT_TOLERANCE = 0.04  # m by which a seat may be higher or lower than asked, times the robot's size

_THIGHS = np.radians(np.arange(80, 39, -2))  # from the vertical, as are the next two
_SHANKS = np.radians([33, 28, 23, 18])
_LEANS = np.radians(np.arange(20, 45, 1))
_ROOM = np.array([0.02, 0.1, 0.08])  # rad before the limits of hip, knee and ankle
_LEAST_VOLUME = 0.8  # of the hip's axes: sitting lines up two that have the sagittal one between them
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
        self._joints = np.array([[leg.bodies[role] for role in SAGITTAL] for leg in find_legs(robot)])
        self._hip = [body for role, body in find_legs(robot)[0].bodies.items() if role.endswith("hip")]
        self._straight = straight_angles(robot)
        self._signs = np.array([[leg.sign(role) for role in SAGITTAL] for leg in find_legs(robot)])

    def pose(self, shank: float, thigh: float, pitch: float) -> _Pose:
        robot, model, data = self._robot, self._robot.pinocchio, self._data
        turns = self._straight.copy()
        turns[self._joints - 1] += self._signs * [-thigh - pitch, shank + thigh, -shank]
        angles = turns[self._joints - 1]
        com = pin.centerOfMass(model, data, configuration(robot, turns), True).copy()
        sole = data.oMi[robot.feet[0].body + 1] * sole_placement(robot.feet[0])
        com_x, within, bearable = float(sole.actInv(com)[0]), True, True
        for body, angle, room in zip(self._joints[0].tolist(), angles[0], _ROOM, strict=True):
            frame, joint, below = data.oMi[body + 1], robot.bodies[body], data.mass[body + 1]
            origin, limb = sole.actInv(frame.translation), sole.actInv(frame.act(data.com[body + 1]))
            torque = GRAVITY * (robot.mass / 2 * (com_x - origin[0]) - below * (limb[0] - origin[0]))
            within &= joint.lower + room < angle < joint.upper - room
            bearable &= abs(torque) < _MOST_TORQUE * joint.effort
        axes = [data.oMi[body + 1].rotation @ robot.bodies[body].axis for body in self._hip]
        within &= abs(np.linalg.det(axes)) > _LEAST_VOLUME
        hip = sole.actInv(data.oMi[int(self._joints[0, 0]) + 1].translation)
        return _Pose(com_x, float(sole.actInv(np.zeros(3))[2]), hip, within, bearable)


def fit_sitting(robot: Robot, stature: Stature) -> Sitting | None:
    """None if its legs' shape, its joints' limits or its motors let it rise from no seat."""
    if not all(leg.planar and leg.flexion == leg.sign("knee") for leg in find_legs(robot)):
        return None
    squat, wanted_x = _Squat(robot), stature.heel + _FROM_HEEL * (stature.toe - stature.heel)
    tried, sunk = np.array([0.0, 0.4, 0.8]), stature.size.length * SEAT_TOLERANCE / (stature.leg_length / 2)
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
