"""Short simulated walks, and what the simulator's truth shows of them."""

from functools import cache

import numpy as np
from scipy.spatial.transform import Rotation

from flexgait.simulation import Simulation


def walk(steps=4, **options):
    simulation = Simulation(steps=steps, stand_s=1, rest_s=0.2, **options)
    return simulation, simulation.run()


@cache
def askew_walk():
    """A robot and its log of ten steps, with each IMU mounted a degree askew. Copy it before changing it."""
    simulation = Simulation(steps=10, seed=1, imperfections="mismatched")
    return simulation.robot, simulation.run()


def swing_times(log):
    edges = np.flatnonzero(np.diff(np.isfinite(log["plan.phase"])))
    return np.diff(log["time"][edges])[::2]


def corner_heights(log, foot):
    """Of the sole's corners, by row: the front ones first."""
    turn = Rotation.from_quat(log.select([f"mocap.{foot.link}.q{axis}" for axis in "xyzw"]).values)
    corners = sorted(foot.outline.tolist(), reverse=True)
    return np.array([log[f"mocap.{foot.link}.z"] + turn.apply(corner)[:, 2] for corner in corners]).T
