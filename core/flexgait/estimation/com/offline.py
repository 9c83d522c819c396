"""The complementary filter over a whole recording, without lag or a start-up transient.

Carpentier (2017, 2.6.3) runs his filter both ways and optimises its initial state. Here each half is one
banded least-squares problem, which needs no initial state and gives a missing sample no weight.
"""

import math

import numpy as np
from scipy import sparse
from scipy.linalg import solveh_banded

from flexgait.estimation.com.signals import AXIS_HZ, FORCE_HZ, com_table, read_signals, require_positive
from flexgait.table import Floats, Table


def smooth_com(table: Table, mass_kg: float, force_hz: float = FORCE_HZ, axis_hz: float = AXIS_HZ) -> Table:
    """`ComFilter` and its `process` over a whole table at once, using the later samples too.

    At a frequency f the axis has the weight 1 / (1 + (f / axis_hz)^2)^2, the force has the weight
    1 / (1 + (force_hz / f)^4), and the kinematics have the rest.

    Raises:
        LogError: a column is missing, or the time does not increase.
    """
    require_positive(mass_kg=mass_kg, force_hz=force_hz, axis_hz=axis_hz)
    signals = read_signals(table, mass_kg)
    time, kinematic, acceleration = signals.time, signals.kinematic, signals.acceleration
    com = kinematic + _offset(time, signals.with_lean(), axis_hz)
    for axis in range(3):
        com[:, axis] += _detail(time, kinematic[:, axis], acceleration[:, axis], force_hz)
    com[np.isnan(com).any(axis=1)] = np.nan
    return com_table(time, com)


def _derivative(time: Floats) -> sparse.sparray:
    rate = 1.0 / np.diff(time)
    return sparse.diags_array([-rate, rate], offsets=[0, 1], shape=(len(rate), len(time)))


def _solve(matrix: sparse.sparray, right: Floats, width: int) -> Floats:
    bands = [np.pad(matrix.diagonal(band), (0, band)) for band in range(width + 1)]
    return np.asarray(solveh_banded(np.array(bands), right, lower=True))


def _offset(time: Floats, measured: Floats, cutoff_hz: float) -> Floats:
    """Minimise |b - measured|^2 + |tau b'|^2, and smooth that b once more in the same way."""
    known = ~np.isnan(measured).any(axis=1)
    if not known.any():
        return np.zeros_like(measured)
    slope = _derivative(time) / (2.0 * math.pi * cutoff_hz)
    stiffness = slope.T @ slope
    first = _solve(sparse.diags_array(1.0 * known) + stiffness, np.where(np.c_[known], measured, 0.0), 1)
    return _solve(sparse.eye_array(len(time)) + stiffness, first, 1)


def _detail(time: Floats, kinematic: Floats, acceleration: Floats, cutoff_hz: float) -> Floats:
    """The e that minimises |e|^2 + |tau^2 ((kinematic + e)'' - acceleration)|^2."""
    curvature = _derivative(0.5 * (time[1:] + time[:-1])) @ _derivative(time)
    disagreement = acceleration[1:-1] - curvature @ kinematic
    weights = sparse.diags_array(~np.isnan(disagreement) / (2.0 * math.pi * cutoff_hz) ** 4)
    normal = sparse.eye_array(len(time)) + curvature.T @ weights @ curvature
    return _solve(normal, curvature.T @ (weights @ np.nan_to_num(disagreement)), 2)
