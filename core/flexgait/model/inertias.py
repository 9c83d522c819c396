"""What resists a motor's sudden torque, and so how stiff a loop at 1 kHz can make its joint."""

import numpy as np
import pinocchio as pin

from flexgait.model.parts import LEAST_INERTIA
from flexgait.model.robot import Robot
from flexgait.table import Floats

STIFFEST = 40_000.0  # N.m/rad for each kg.m^2: beyond it, with 2 ms of delay, no damping keeps a joint quiet


def link_inertias(robot: Robot) -> Floats:
    """By joint, in kg.m^2 and without the rotors: in the air, with every other joint free."""
    model = robot.pinocchio
    upper = np.triu(pin.crba(model, model.createData(), pin.neutral(model)))
    mass = upper + np.triu(upper, 1).T + LEAST_INERTIA * np.eye(model.nv)
    return np.asarray(1 / np.diag(np.linalg.inv(mass))[-len(robot.joints) :])


def inertias_below(robot: Robot, body: int) -> Floats:
    """Of a body and all that hangs from it, about its own x, y and z, with every joint at zero."""
    data = robot.pinocchio.createData()
    pin.crba(robot.pinocchio, data, pin.neutral(robot.pinocchio), pin.Convention.LOCAL)
    return np.array(np.diag(data.Ycrb[body + 1].matrix())[3:])
