"""Short simulated walks, and what the simulator's truth shows of them."""

from functools import cache

import numpy as np
from scipy.spatial.transform import Rotation

from flexgait.estimation.sensors import sensor_columns
from flexgait.model import Patient
from flexgait.simulation import Simulation
from flexgait.table import Table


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


@cache
def askew_visit():
    """As `askew_walk`, from seat to seat and through every kind of motion, filtered to 200 Hz."""
    routine = "stand-up, forward 0.6, left 0.1, turn 20, back 0.15, shift right 0.9 1, sit-down, rest 4"
    simulation = Simulation(Patient(1.6, 52), seed=11, imperfections="mismatched", routine=routine)
    log = simulation.run()
    log = log.select([*sensor_columns(simulation.robot), *(n for n in log.names if n.startswith("mocap."))])
    blocks = log.values[: len(log) // 5 * 5].reshape(-1, 5, len(log.names))
    return simulation.robot, Table(log.names, blocks.mean(axis=1))
