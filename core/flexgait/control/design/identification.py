"""Stiffness and damping from a recorded walk: torque against deformation (Vigne 2021, 4.1.2.2).

The torque on a spring is the motor's, less what its rotor takes, moved from the joint's axis to the spring
by the foot's load. The fit has an offset, which takes up IMU misalignment and the weight of the leg. A joint
whose lever acts on horizontal forces, which are not measured, is left out; so is one whose axis is steep,
since lasting twist is not seen. Dry friction reads as damping.
"""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from scipy import signal

from flexgait.control.gearing import flexibility_of, spring_about, zero_poses
from flexgait.errors import LogError
from flexgait.model.robot import Robot
from flexgait.table import Floats, Table

_CUTOFF_HZ = 8.0
_LONGEST_STEP = 0.02  # s: the fit uses the longest run of samples with no larger hole
_SHORTEST_S = 3.0
_LONGEST_LEVER = 0.02  # m, for horizontal forces
_STEEPEST_AXIS = 0.3  # its vertical part
_LEAST_TRAVEL, _LEAST_EXPLAINED = 0.001, 0.8  # rad rms, and the share of the torque's variance
_PLOTTED_POINTS = 400


@dataclass(frozen=True)
class SpringFit:
    """torque = stiffness * deformation + damping * its rate + offset, about one joint's axis, in SI units.

    Attributes:
        explained: the share of the torque's variance that the fit accounts for.
        reliable: the spring moved enough, and the fit explains most of it.
        profile_stiffness, profile_damping: what the robot's profile says, if anything.
        deformation, torque, fitted: points to plot.
    """

    joint: str
    flexibility: str
    stiffness: float
    damping: float
    offset: float
    explained: float
    reliable: bool
    profile_stiffness: float | None
    profile_damping: float | None
    deformation: list[float]
    torque: list[float]
    fitted: list[float]

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)


def identification_columns(robot: Robot) -> list[str]:
    """All that `identify` reads."""
    by_joint = [f"{kind}.{joint}" for kind in ("q", "link", "tau") for joint in robot.joints]
    return ["time", *by_joint, *(f"load.{foot.name}" for foot in robot.feet)]


def identify(robot: Robot, session: Table) -> list[SpringFit]:
    """Fit each spring from a log beside its results. The log must have the motors' torques, `tau.*`."""
    poses, fits = zero_poses(robot), []
    smooth, period = _smoothed(robot, session)
    for foot in robot.feet:
        for index in foot.leg:
            body, flexibility = robot.bodies[index], flexibility_of(robot, index)
            if flexibility is None:
                continue
            arm = poses[flexibility.body].translation - poses[index].translation
            axis = poses[index].rotation @ body.axis
            lever = np.cross(axis, arm)
            if np.hypot(*lever[:2]) > _LONGEST_LEVER or abs(axis[2]) > _STEEPEST_AXIS:
                continue
            speed = np.gradient(smooth[f"q.{body.joint}"], period)
            rotor = body.armature * np.gradient(speed, period) + body.damping * speed
            torque = rotor - smooth[f"tau.{body.joint}"] - lever[2] * smooth[f"load.{foot.name}"]
            deformation = smooth[f"link.{body.joint}"] - smooth[f"q.{body.joint}"]
            expected = spring_about(robot, poses, index) or (None, None)
            fits.append(_fit(body.joint, flexibility.name, deformation, torque, period, expected))
    return fits


def _smoothed(robot: Robot, session: Table) -> tuple[Table, float]:
    """The longest unbroken stretch, on an even clock and low-passed without lag, and its period."""
    names = identification_columns(robot)
    complete = session.complete(names, needed_by="identification")
    values = session.select(names).values[complete]
    steps = np.diff(values[:, 0])
    values = max(np.split(values, 1 + np.flatnonzero((steps < 0) | (steps > _LONGEST_STEP))), key=len)
    if len(values) < 2 or np.ptp(values[:, 0]) < _SHORTEST_S:
        raise LogError(f"Identification needs {_SHORTEST_S:g} s of unbroken samples, at 50 Hz or more.")
    time, period = np.linspace(values[0, 0], values[-1, 0], len(values), retstep=True)
    even = np.column_stack([np.interp(time, values[:, 0], column) for column in values.T])
    sections = signal.butter(4, _CUTOFF_HZ, fs=1 / period, output="sos")
    return Table(tuple(names), signal.sosfiltfilt(sections, even, axis=0)), float(period)


def _fit(
    joint: str,
    flexibility: str,
    deformation: Floats,
    torque: Floats,
    period: float,
    expected: tuple[float | None, float | None],
) -> SpringFit:
    regressors = np.column_stack([deformation, np.gradient(deformation, period), np.ones_like(torque)])
    solution = np.linalg.lstsq(regressors, torque)[0]
    fitted = regressors @ solution
    explained = float(1 - np.var(torque - fitted) / np.var(torque)) if np.var(torque) else 0.0
    stiffness, damping, offset = solution.tolist()
    reliable = bool(explained > _LEAST_EXPLAINED and deformation.std() > _LEAST_TRAVEL and stiffness > 0)
    shown = np.linspace(0, len(torque) - 1, _PLOTTED_POINTS).astype(int)
    points = (each[shown].round(6).tolist() for each in (deformation, torque, fitted))
    return SpringFit(joint, flexibility, stiffness, damping, offset, explained, reliable, *expected, *points)
