"""Where a seat bears the robot: on the top of each thigh, under the hip and as far out as the foot."""

from typing import NamedTuple

import numpy as np
import pinocchio as pin

from flexgait.model.robot import Robot
from flexgait.table import Floats
from flexgait.tuning import ROLES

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
    for foot in robot.feet:
        thigh, ankle = (foot.leg[ROLES.index(role)] for role in ("sagittal_hip", "sagittal_ankle"))
        hip, axis = data.oMi[thigh + 1], robot.bodies[thigh].axis
        sole = hip.actInv(data.oMi[foot.body + 1].act(foot.sole))
        leg = hip.actInv(data.oMi[ankle + 1].translation)
        pads.append(
            SeatPad(thigh, (axis @ sole) * axis, _RADIUS * float(np.linalg.norm(np.cross(axis, leg))))
        )
    return pads
