"""The Kalman filter that Carpentier (2017, 2.5.3) measures his complementary filter against."""

import math

import numpy as np

from flexgait.compiled.jit import inline, kernel
from flexgait.compiled.records import Records, records
from flexgait.compiled.vectors import ZERO, Vec
from flexgait.estimation.com.signals import com_table, read_signals, require_positive
from flexgait.table import Floats, Table

_POSITION, _ACCELERATION = 0, 2
_VAGUE = 100.0  # the variance of each state at the start


class Belief:
    """Position, velocity and acceleration along one axis, and the rows of their covariance."""

    mean: Vec
    position_row: Vec
    velocity_row: Vec
    acceleration_row: Vec


def kalman_com(
    table: Table,
    mass_kg: float,
    kinematic_std_m: float = 0.01,
    force_std_n: float = 10.0,
    axis_std_m: float = 0.015,
    jerk_std: float = 1.0,
) -> Table:
    """A Kalman filter's `time` and `com.x/y/z`, for each row of a table that `ComFilter.process` takes.

    It takes all errors for white noise, so it averages the model and the central axis, and keeps a share of
    the model's offset. It is a baseline. The jerk, in m/s^3, is drawn anew at each sample.
    """
    require_positive(mass_kg=mass_kg, kinematic_std_m=kinematic_std_m, force_std_n=force_std_n)
    require_positive(axis_std_m=axis_std_m, jerk_std=jerk_std)
    signals = read_signals(table, mass_kg)
    measured = np.stack([signals.kinematic, signals.acceleration, signals.kinematic + signals.with_lean()])
    variances = np.square([kinematic_std_m, force_std_n / mass_kg, axis_std_m])
    com = np.empty((3, len(table)))
    for axis in range(3):
        rows = np.ascontiguousarray(measured[:, :, axis].T)
        _run(records(Belief), signals.time, rows, variances, float(jerk_std), com[axis])
    com[:, np.isnan(signals.kinematic).any(axis=1)] = np.nan
    return com_table(signals.time, com.T)


@inline
def _advance(state: Vec, dt: float) -> Vec:
    return Vec(state.x + dt * state.y + 0.5 * dt * dt * state.z, state.y + dt * state.z, state.z)


@inline
def _predict(belief: Belief, jerk_std: float, dt: float) -> None:
    """x = A x and P = A P A' + B Q B', with A and B of (2.29), where A lacks its unit diagonal in print."""
    noise = jerk_std * Vec(dt**3 / 6.0, dt**2 / 2.0, dt)
    position, velocity, acceleration = belief.position_row, belief.velocity_row, belief.acceleration_row
    belief.mean = _advance(belief.mean, dt)
    belief.position_row = _advance(position + dt * velocity + 0.5 * dt * dt * acceleration, dt)
    belief.position_row += noise.x * noise
    belief.velocity_row = _advance(velocity + dt * acceleration, dt) + noise.y * noise
    belief.acceleration_row = _advance(acceleration, dt) + noise.z * noise


@inline
def _measure(belief: Belief, which: int, value: float, variance: float) -> None:
    if math.isnan(value):
        return
    row = belief.position_row if which == _POSITION else belief.acceleration_row
    gain = (1.0 / (row[which] + variance)) * row
    belief.mean += (value - belief.mean[which]) * gain
    belief.position_row -= gain.x * row
    belief.velocity_row -= gain.y * row
    belief.acceleration_row -= gain.z * row


@kernel
def _run(
    beliefs: Records[Belief], time: Floats, measured: Floats, variances: Floats, jerk_std: float, com: Floats
) -> None:
    belief = beliefs[0]
    belief.mean, belief.position_row = ZERO, Vec(_VAGUE, 0.0, 0.0)
    belief.velocity_row, belief.acceleration_row = Vec(0.0, _VAGUE, 0.0), Vec(0.0, 0.0, _VAGUE)
    for row in range(len(time)):
        if row > 0:
            _predict(belief, jerk_std, time[row] - time[row - 1])
        for signal, which in enumerate((_POSITION, _ACCELERATION, _POSITION)):
            _measure(belief, which, measured[row, signal], variances[signal])
        com[row] = belief.mean[_POSITION]
