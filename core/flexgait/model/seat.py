"""Where a seat bears the robot: on the top of each thigh, under the hip and as far out as the foot."""

from typing import NamedTuple

import numpy as np
import pinocchio as pin

from flexgait.model.legs import find_legs
from flexgait.model.robot import Robot
from flexgait.table import Floats

_RADIUS = 0.11  # of the leg's length: from the hip's axis to the seat


class SeatPad(NamedTuple):
    """A sphere about the hip's axis, so the back leans without moving it."""

    body: int
    centre: Floats  # in that body's frame
    radius: float


def seat_pads(robot: Robot) -> list[SeatPad]:
    """By foot, for two legs of six joints."""
    data, pads = robot.pinocchio.createData(), []
    pin.forwardKinematics(robot.pinocchio, data, pin.neutral(robot.pinocchio))
    for foot, roles in zip(robot.feet, find_legs(robot), strict=True):
        thigh, ankle = roles.bodies["sagittal_hip"], roles.bodies["sagittal_ankle"]
        hip, axis = data.oMi[thigh + 1], robot.bodies[thigh].axis
        sole = hip.actInv(data.oMi[foot.body + 1].act(foot.sole))
        leg = hip.actInv(data.oMi[ankle + 1].translation)
        pads.append(
            SeatPad(thigh, (axis @ sole) * axis, _RADIUS * float(np.linalg.norm(np.cross(axis, leg))))
        )
    return pads
