"""Carpentier's (2017, 2.5) experiment on the exoskeleton's walk, with the wrench from Pinocchio."""

from collections import defaultdict
from itertools import product
from typing import Any

import numpy as np
import pinocchio as pin
from scipy import signal

from flexgait.compiled.vectors import GRAVITY
from flexgait.estimation.com import ComFilter, kalman_com, smooth_com
from flexgait.simulation import Simulation
from flexgait.table import Floats, Table, axes

MASS_ERROR, FORCE_NOISE, MOMENT_NOISE = 0.2, 10.0, 10.0
_STEPS, _DRAWS, _SCORED_FROM, _PERIOD = 22, 20, 5.0, 0.005
_POSE = ("x", "y", "z", "qx", "qy", "qz", "qw")


class Walk:
    """A rigid robot that follows a log's pelvis and encoders, and the wrench that this takes."""

    def __init__(self, urdf: str, log: Table) -> None:
        model = pin.buildModelFromXML(urdf, pin.JointModelFreeFlyer())
        joints = log.select([f"q.{name}" for name in list(model.names)[2:]]).values
        poses = np.hstack([log.vector("mocap.pelvis", _POSE), joints])
        every = round(_PERIOD / np.median(np.diff(log["time"])))
        poses = signal.sosfiltfilt(signal.butter(4, 8.0, fs=every / _PERIOD, output="sos"), poses, axis=0)
        self.time = log["time"][::every]
        self.masses = np.array([inertia.mass for inertia in model.inertias][1:])
        self.centres, spin = _move(model, np.array([pin.normalize(model, pose) for pose in poses[::every]]))
        self.com = self.com_with(self.masses)
        self.force = self.masses.sum() * (_rate(_rate(self.com)) + np.array([0.0, 0.0, GRAVITY]))
        self.moment = np.cross(self.com, self.force) + _rate(spin)

    def com_with(self, masses: Floats) -> Floats:
        return np.asarray(np.average(self.centres, axis=1, weights=masses))

    def measured(self, seed: int) -> tuple[Table, Table]:
        """What force plates give, and what normal-force sensors give, beside a model with wrong masses."""
        random = np.random.default_rng(seed)
        model = self.com_with(self.masses * (1.0 + MASS_ERROR * random.choice([-1, 1], len(self.masses))))
        force_noise, moment_noise = random.normal(size=(2, *model.shape))
        force = self.force + FORCE_NOISE * force_noise
        moment = (
            self.moment + np.cross(self.com * [1, 1, 0], force - self.force) + MOMENT_NOISE * moment_noise
        )
        cop = np.column_stack([-moment[:, 1], moment[:, 0]]) / force[:, 2:]
        shared = ("time", *axes("com"))
        whole = (*shared, *axes("ground_force"), *axes("ground_moment"))
        normal = (*shared, "ground_force.z", *axes("cop", "xy"), *axes("com_velocity", "xy"))
        return (
            Table(whole, np.column_stack([self.time, model, force, moment])),
            Table(normal, np.column_stack([self.time, model, force[:, 2], cop, _rate(model)[:, :2]])),
        )

    def squared_errors(self, estimate: Table) -> Floats:
        """Horizontal, then vertical."""
        x, y, z = np.mean((estimate.vector("com") - self.com)[self.time >= _SCORED_FROM] ** 2, axis=0)
        return np.array([x + y, z])


def _rate(values: Floats) -> Floats:
    return np.asarray(np.gradient(values, _PERIOD, axis=0))


def _move(model: Any, poses: Floats) -> tuple[Floats, Floats]:
    """Each link's centre, and the angular momentum about the centre of mass."""
    data, centres, spins = model.createData(), [], []
    for row, pose in enumerate(poses):
        before, after = max(row - 1, 0), min(row + 1, len(poses) - 1)
        velocity = pin.difference(model, poses[before], poses[after]) / ((after - before) * _PERIOD)
        spins.append(pin.computeCentroidalMomentum(model, data, pose, velocity).angular.copy())
        centres.append(
            [data.oMi[joint].act(model.inertias[joint].lever) for joint in range(1, model.njoints)]
        )
    return np.array(centres), np.array(spins)


def rows() -> list[list[str]]:
    simulation = Simulation(steps=_STEPS)
    walk = Walk(simulation.robot.urdf_text, simulation.run())
    mass = walk.masses.sum()
    errors, tried = defaultdict(list), defaultdict(list)
    for whole, normal in map(walk.measured, range(_DRAWS)):
        estimates = {
            "kinematic model": whole,
            "Kalman filter": kalman_com(whole, mass),
            "online": ComFilter(mass).process(whole),
            "online, at the paper's 0.4 Hz": ComFilter(mass, axis_hz=0.4).process(whole),
            "offline": smooth_com(whole, mass),
            "normal force only, online": ComFilter(mass).process(normal),
            "normal force only, offline": smooth_com(normal, mass),
        }
        for name, estimate in estimates.items():
            errors[name].append(walk.squared_errors(estimate))
        for axis_std, jerk in product((0.005, 0.01, 0.02), (0.1, 1.0, 10.0, 100.0)):
            estimate = kalman_com(whole, mass, axis_std_m=axis_std, jerk_std=jerk)
            tried[axis_std, jerk].append(walk.squared_errors(estimate))
    best = min(tried.values(), key=lambda each: float(np.mean(each, axis=0)[0]))
    kinematic, kalman, *others = errors.items()
    table = [["estimate", "horizontal, mm", "share of the model's", "worst draw, mm", "vertical, mm"]]
    for name, squares in [kinematic, kalman, (f"Kalman filter, best of {len(tried)} tunings", best), *others]:
        horizontal, vertical = 1e3 * np.sqrt(np.mean(squares, axis=0))
        share = horizontal / (1e3 * np.sqrt(np.mean(kinematic[1], axis=0)[0]))
        worst = 1e3 * np.sqrt(np.max(squares, axis=0)[0])
        table.append([name, f"{horizontal:.1f}", f"{share:.2f}", f"{worst:.1f}", f"{vertical:.1f}"])
    return table
