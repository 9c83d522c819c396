"""How well a simulated walk was controlled, judged by the simulator's truth."""

from dataclasses import dataclass

import numpy as np
from scipy import signal

from flexgait.analysis.scoring.truth import true_foot, true_points
from flexgait.control.monitor import VIBRATION_HZ
from flexgait.model.robot import Robot
from flexgait.table import Floats, Table

_MID_SWING = (0.3, 0.7)


@dataclass(frozen=True)
class Tracking:
    """NaN where the walk was too short to tell.

    Attributes:
        toe_rmse: the true swing toe against where the gait wants it, x, y and z in the local frame, over
            every planned swing, m.
        vibration: the rms of the worst motor's torque above 12 Hz, N.m.
        saturation: the share of the time that the worst motor was at its limit.
        clearance: the true toe's least height above the stance sole from 30 to 70 % of a swing, m.
        dcm_error: the largest distance of the estimated DCM from its plan, m.
        heading_drift: how far the feet have turned by the end, rad.
    """

    toe_rmse: Floats
    vibration: float
    saturation: float
    clearance: float
    dcm_error: float
    heading_drift: float


def score_tracking(robot: Robot, log: Table) -> Tracking:
    """Score a table from `Simulation`."""
    if len(log) < 2:
        return Tracking(np.full(3, np.nan), *[np.nan] * 5)
    swings = log.rows(np.isfinite(log["plan.phase"]) & (log["plan.swing_foot"] != log["stance"]))
    toe = true_points(robot, swings, swings["stance"])["toe"] if len(swings) else np.empty((0, 3))
    errors = toe - (swings.vector("toe") - swings.vector("toe_error"))
    errors = errors[np.isfinite(errors).all(axis=1)]  # a failed sensor leaves the wanted toe unknown
    heights = toe[(swings["plan.phase"] > _MID_SWING[0]) & (swings["plan.phase"] < _MID_SWING[1]), 2]
    torques = log.select([f"tau.{joint}" for joint in robot.joints]).values
    limits = np.array([body.effort for body in robot.bodies[1:]])
    ends = log.rows(np.array([0, len(log) - 1]))
    headings = np.mean([true_foot(robot, ends, foot)[2] for foot in robot.feet], axis=0)
    dcm_offsets = log.vector("dcm", "xy") - log.vector("plan.dcm", "xy")
    return Tracking(
        toe_rmse=np.sqrt(np.mean(errors**2, axis=0)) if len(errors) else np.full(3, np.nan),
        vibration=float(vibration(torques, 1 / np.median(np.diff(log["time"]))).max()),
        saturation=float(np.mean(np.abs(torques) >= limits, axis=0).max()),
        clearance=float(heights.min()) if len(heights) else np.nan,
        dcm_error=float(np.fmax.reduce(np.hypot(*dcm_offsets.T))),
        heading_drift=float(headings[1] - headings[0]),
    )


def vibration(torques: Floats, rate_hz: float) -> Floats:
    """The rms of each column above 12 Hz, by a fourth-order Butterworth filter."""
    sections = signal.butter(4, VIBRATION_HZ, "highpass", fs=rate_hz, output="sos")
    return np.asarray(np.sqrt(np.mean(signal.sosfilt(sections, torques - torques[0], axis=0) ** 2, axis=0)))


def tracking_columns(robot: Robot, log: Table) -> list[str]:
    """The columns that `score_tracking` reads, for a walk too long to keep whole."""
    feet = (f"mocap.{foot.link}." for foot in robot.feet)
    kept = ("time", "stance", "toe.", "toe_error.", "dcm.", "plan.", "tau.", *feet)
    return [name for name in log.names if name.startswith(kept)]
