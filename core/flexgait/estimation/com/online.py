"""Carpentier's (2017) complementary filter, sample by sample.

His sum H1 kinematic + H2 acceleration + H3 axis is regrouped into two parts that keep small states::

    com = [(1 - s^2 H2) kinematic + H2 acceleration] + H3 (axis - kinematic)

The first is a double integrator that is pulled towards the kinematics; the second is the model's offset.
"""

import math

import numpy as np

from flexgait.compiled.jit import inline, kernel
from flexgait.compiled.records import Records, records
from flexgait.compiled.vectors import Vec, dot, read_vec, write_vec
from flexgait.estimation.com.signals import (
    AXIS_HZ,
    FORCE_HZ,
    Signals,
    com_table,
    read_signals,
    require_positive,
)
from flexgait.estimation.kernel.com_offset import ComOffset, follow_offset, pendulum_lean
from flexgait.table import Floats, Table

_LONGEST_STEP = 0.25  # s: after a longer hole, or a step back in time, the integrators start again


class Track:
    """The double integrator of one axis."""

    samples: int  # since it started
    position: float
    velocity: float
    acceleration: float


class ComFilter:
    """Fuses a model's centre of mass with the ground forces, using no later sample.

    It keeps its state between calls, so a table gives the same result whole or in chunks.

    Args:
        mass_kg: of all that the ground carries.
        force_hz: above it the force is trusted. Raising it lets in more marker or encoder noise.
        axis_hz: below it the central axis is trusted. Raising it removes the model's offset sooner, and
            lets in more of the limbs' swing. Take 0.4 of the stride frequency: 0.4 Hz for a person.
    """

    def __init__(self, mass_kg: float, force_hz: float = FORCE_HZ, axis_hz: float = AXIS_HZ) -> None:
        require_positive(mass_kg=mass_kg, force_hz=force_hz, axis_hz=axis_hz)
        self._mass, self._cutoffs = mass_kg, (float(force_hz), float(axis_hz))
        self._tracks, self._offset = records(Track, 3), records(ComOffset)
        self._time = math.nan

    def process(self, table: Table) -> Table:
        """`time` and `com.x/y/z` for each row; NaN where the model's centre of mass is missing.

        Args:
            table: in a fixed frame with z up: `time`, the model's `com.x/y/z`, and either
                `ground_force.x/y/z` and `ground_moment.x/y/z` (about the origin) or, from normal-force
                sensors on a floor at z = 0, `ground_force.z`, `cop.x/y` and `com_velocity.x/y`.
                Where a force is missing, the result is the model's plus the offset learned so far.
        """
        signals = read_signals(table, self._mass)
        com = np.full_like(signals.kinematic, np.nan)
        self._time = _run(self._tracks, self._offset, signals, self._time, *self._cutoffs, com)
        return com_table(signals.time, com)


@inline
def _track(track: Track, kinematic: float, acceleration: float, cutoff_hz: float, dt: float) -> float:
    """Both poles lie at the cut-off. A young track finds its speed with the gains of a line fit."""
    if math.isnan(acceleration + dt) or track.samples == 0:
        track.samples = 0 if math.isnan(acceleration) else 1
        track.position, track.velocity = kinematic, 0.0
    else:
        track.samples += 1
        n, pole = float(track.samples), math.exp(-2.0 * math.pi * cutoff_hz * dt)
        track.position += dt * (track.velocity + 0.5 * dt * track.acceleration)
        track.velocity += 0.5 * dt * (track.acceleration + acceleration)
        error = kinematic - track.position
        track.position += error * max(1.0 - pole**2, (4.0 * n - 2.0) / (n * (n + 1.0)))
        track.velocity += error * max((1.0 - pole) ** 2, 6.0 / (n * (n + 1.0))) / dt
    track.acceleration = acceleration
    return track.position


@inline
def _learn_offset(offset: ComOffset, signals: Signals, row: int, cutoff_hz: float, dt: float) -> None:
    velocity = read_vec(signals.velocity[row], 0)
    lean = pendulum_lean(signals.kinematic[row, 2], velocity - offset.last_velocity, dt)
    measured = read_vec(signals.to_axis[row], 0) + lean
    offset.last_velocity = velocity
    if math.isfinite(dot(measured, measured)):
        follow_offset(offset, measured, cutoff_hz, dt)


@kernel
def _run(
    tracks: Records[Track],
    offset: Records[ComOffset],
    signals: Signals,
    last_time: float,
    force_hz: float,
    axis_hz: float,
    com: Floats,
) -> float:
    for row, time in enumerate(signals.time):
        kinematic = read_vec(signals.kinematic[row], 0)
        if math.isnan(time + dot(kinematic, kinematic)):
            continue
        dt = time - last_time if 0.0 < time - last_time <= _LONGEST_STEP else math.nan
        last_time = time
        acceleration = read_vec(signals.acceleration[row], 0)
        tracked = Vec(
            _track(tracks[0], kinematic.x, acceleration.x, force_hz, dt),
            _track(tracks[1], kinematic.y, acceleration.y, force_hz, dt),
            _track(tracks[2], kinematic.z, acceleration.z, force_hz, dt),
        )
        _learn_offset(offset[0], signals, row, axis_hz, dt)
        write_vec(com[row], 0, tracked + offset[0].value)
    return last_time
