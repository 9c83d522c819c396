"""The three signals that tell where the centre of mass is (Carpentier 2017, 2.4.1), from a table."""

import math
from typing import NamedTuple

import numpy as np

from flexgait.compiled.vectors import GRAVITY
from flexgait.errors import LogError, SettingError
from flexgait.table import Floats, Table, axes

FORCE_HZ = 4.0
AXIS_HZ = 0.2  # 0.4 of the exoskeleton's stride frequency, as the paper's 0.4 Hz is of a person's
_AIRBORNE = 0.15  # of the weight: under it the force has no useful line of action
_WRENCH = [*axes("ground_force"), *axes("ground_moment")]
_NORMAL = ["ground_force.z", *axes("cop", "xy"), *axes("com_velocity", "xy")]


class Signals(NamedTuple):
    """Arrays of shape (rows, 3), but for `time`. NaN marks what was not measured.

    Attributes:
        kinematic: the model's centre of mass.
        acceleration: force / mass - g.
        to_axis: from `kinematic` to the central axis. With normal forces alone it is
            (f_z / m g) (cop - kinematic), and the lean (height / g) c'' of (2.8) is still to be added.
        velocity: whose changes give that lean. Zero when the whole wrench is measured.
    """

    time: Floats
    kinematic: Floats
    acceleration: Floats
    to_axis: Floats
    velocity: Floats

    def with_lean(self) -> Floats:
        """`to_axis` over a recording, with the lean (height / g) c'' of an unmeasured horizontal force."""
        time = self.time
        if len(time) < 3:
            raise LogError(f"The centre-of-mass filter needs at least 3 rows, and the table has {len(time)}.")
        if (stuck := np.flatnonzero(~(np.diff(time) > 0.0))).size:
            raise LogError(f"The time does not increase at row {stuck[0] + 2} of the table.")
        lean: Floats = self.kinematic[:, 2:] / GRAVITY * np.gradient(self.velocity, time, axis=0)
        return self.to_axis + lean


def require_positive(**values: float) -> None:
    for name, value in values.items():
        if not 0.0 < value < math.inf:
            raise SettingError(f"{name} must be a finite number above zero, not {value}.")


def read_signals(table: Table, mass_kg: float) -> Signals:
    """Use the whole wrench if the table has a horizontal force, else the normal force alone."""
    whole = "ground_force.x" in table or "ground_force.y" in table
    names = ["time", *axes("com"), *(_WRENCH if whole else _NORMAL)]
    values = table.values[:, table.positions(names, needed_by="the centre-of-mass filter")]
    table = Table(tuple(names), np.where(np.isfinite(values), values, np.nan))
    kinematic = table.vector("com")
    acceleration, velocity = np.full_like(kinematic, np.nan), np.zeros_like(kinematic)
    load = table["ground_force.z"] / (mass_kg * GRAVITY)
    loaded = load > _AIRBORNE
    if whole:
        force, moment = table.vector("ground_force"), table.vector("ground_moment")
        acceleration[:, :2] = force[:, :2] / mass_kg
        to_axis = _to_central_axis(kinematic, np.where(loaded[:, None], force, np.nan), moment)
    else:
        to_axis = np.zeros_like(kinematic)
        to_axis[:, :2] = load[:, None] * (table.vector("cop", "xy") - kinematic[:, :2])
        velocity[:, :2] = table.vector("com_velocity", "xy")
    acceleration[:, 2] = table["ground_force.z"] / mass_kg - GRAVITY
    to_axis[~loaded | np.isnan(to_axis + velocity).any(axis=1)] = np.nan
    return Signals(*map(np.ascontiguousarray, (table["time"], kinematic, acceleration, to_axis, velocity)))


def _to_central_axis(point: Floats, force: Floats, moment: Floats) -> Floats:
    """The projection (2.12), less the point: f x (the moment about the point) / |f|^2."""
    about_point = moment - np.cross(point, force)
    return np.asarray(np.cross(force, about_point) / np.sum(force**2, axis=1, keepdims=True))


def com_table(time: Floats, com: Floats) -> Table:
    return Table(("time", *axes("com")), np.column_stack([time, com]))
