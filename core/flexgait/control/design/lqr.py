"""Joint gains by LQR on the series-elastic model (Vigne 2021, 4.1.2.1)."""

from collections.abc import Mapping
from dataclasses import asdict, replace

import numpy as np
from scipy.linalg import solve_continuous_are

from flexgait.control.design.margins import Feedback, gain_prefix, gyro_gain_share
from flexgait.control.design.models import LinearJoint, joint_models
from flexgait.model.robot import Robot
from flexgait.table import Floats
from flexgait.tuning import ROLES, SCHEMA, complete_tuning

# Bryson's rule: each of these errors costs as much as the motor's whole torque. In order: motor angle and
# rate, link angle and rate, and the integral of the link angle.
_TOLERANCES = np.array([0.05, 2.0, 0.025, 3.0, 0.015])


def lqr_gains(joint: LinearJoint, effort: float, tolerances: Floats = _TOLERANCES) -> Feedback:
    """For a joint with one deformation, whose four outputs are then its whole state."""
    a, b, outputs = joint.state_space()
    plant = np.zeros((5, 5))
    plant[:4, :4], plant[4, 2] = outputs @ a @ np.linalg.inv(outputs), 1.0
    drive = np.append(outputs @ b, 0.0)[:, None]
    cost = solve_continuous_are(plant, drive, np.diag((effort / tolerances) ** 2), np.eye(1))
    return Feedback(*(drive.T @ cost)[0].tolist())


def lqr_tuning(robot: Robot, start: Mapping[str, float] | None = None) -> dict[str, float]:
    """A whole tuning: `start`, with LQR's walking gains on every joint that bends.

    The hips use their swing design in both phases. Each gyro gain is cut to what the model with two
    deformations can take, and every gain is kept within its bounds. Rehearse the result before using it.
    """
    tuning = complete_tuning(start)
    for model in joint_models(robot):  # swing comes second, and so decides where both share their keys
        if model.spring:
            gains = lqr_gains(model.one, robot.bodies[robot.feet[0].leg[ROLES.index(model.role)]].effort)
            if model.two:
                gains = replace(gains, kd_link=gyro_gain_share(model.two, gains) * gains.kd_link)
            for name, value in asdict(gains).items():
                tunable = SCHEMA[f"{gain_prefix(model)}.{name}"]
                tuning[tunable.key] = min(max(float(f"{value:.3g}"), tunable.low), tunable.high)
    return tuning
