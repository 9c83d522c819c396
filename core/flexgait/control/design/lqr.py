"""Joint gains by LQR on the series-elastic model (Vigne 2021, 4.1.2.1)."""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy.linalg import solve_continuous_are

from flexgait.control.design.margins import Feedback, gain_prefix, gyro_gain_share
from flexgait.control.design.models import LinearJoint, joint_models
from flexgait.control.scaling import robot_tuning
from flexgait.model.legs import find_legs
from flexgait.model.robot import Robot
from flexgait.tuning import SCHEMA

# Bryson's rule: each of these errors costs as much as the motor's whole torque. As in the thesis they are
# chosen by axis, here on simulated walks: the hips, whose sag moves the swing foot most, are integrated
# hardest, and the sagittal ankle is held by its motor, since a foot's impacts shake its gyro.
# fmt: off
_TOLERANCES = {  # motor angle and rate, link angle and rate, integral of the link angle
    "frontal_hip":    (0.06, 2.7, 0.09, 3.0, 0.002),
    "transverse_hip": (0.1, 1.0, 0.012, 3.0, 0.035),
    "sagittal_hip":   (0.07, 2.4, 0.017, 5.0, 0.0035),
    "sagittal_ankle": (0.0036, 1.7, 0.05, 5.0, 0.01),
    "henke_ankle":    (0.05, 1.0, 0.035, 5.0, 0.02),
}
# fmt: on


def lqr_gains(joint: LinearJoint, effort: float, tolerances: Sequence[float]) -> Feedback:
    """For a joint with one deformation, whose four outputs are then its whole state."""
    a, b, outputs = joint.state_space()
    plant = np.zeros((5, 5))
    plant[:4, :4], plant[4, 2] = outputs @ a @ np.linalg.inv(outputs), 1.0
    drive = np.append(outputs @ b, 0.0)[:, None]
    cost = solve_continuous_are(plant, drive, np.diag(np.divide(effort, tolerances) ** 2), np.eye(1))
    return Feedback(*(drive.T @ cost)[0].tolist())


def lqr_tuning(robot: Robot, start: Mapping[str, float] | None = None) -> dict[str, float]:
    """A whole tuning: `start`, with LQR's walking gains on every joint that bends.

    The hips use their swing design in both phases. Each gyro gain is cut to what the model with two
    deformations can take, and every gain is kept within its bounds. Rehearse the result before using it.
    """
    tuning = robot_tuning(robot, start)
    for model in joint_models(robot):  # swing comes second, and so decides where both share their keys
        if model.spring and model.role in _TOLERANCES:
            effort = robot.bodies[find_legs(robot)[0].bodies[model.role]].effort
            gains = lqr_gains(model.one, effort, _TOLERANCES[model.role])
            if model.two:
                gains = gains._replace(kd_link=gyro_gain_share(model.two, gains) * gains.kd_link)
            for name, value in gains._asdict().items():
                tunable = SCHEMA[f"{gain_prefix(model)}.{name}"]
                tuning[tunable.key] = min(max(float(f"{value:.3g}"), tunable.low), tunable.high)
    return tuning
