"""The load on a foot that has lost a force sensor."""

from typing import TYPE_CHECKING

import numpy as np

from flexgait.table import Floats, Table

if TYPE_CHECKING:
    from flexgait.model import Robot
    from flexgait.model.parts import Foot

GRAVITY = 9.81
_LEAST_ALONE = 0.85  # of the weight: a foot that stands alone bears more, whatever the body's rise and fall
_FELT, _MISSED = 0.02, 0.3  # of the weight: by the foot's other sensors, and by the other foot


def cell_columns(foot: "Foot") -> list[str]:
    return [f"force.{cell}" for cell in foot.sensors]


def fill_loads(robot: "Robot", rows: Table) -> None:
    """Where a foot's load is NaN, put what its other sensors feel, or what the other foot does not carry.

    The sensors that are left tell the moment of a touch best. With none, the load is negative in the air.
    """
    loads, weight = [rows[f"load.{foot.name}"] for foot in robot.feet], GRAVITY * robot.mass
    inferred = [
        weight - load / _LEAST_ALONE if np.isnan(other).any() else None
        for other, load in (loads, loads[::-1])
    ]
    for foot, load, rest in zip(robot.feet, loads, inferred, strict=True):
        if rest is not None:
            felt = _felt(foot, rows)
            is_plainly_up = (felt < _FELT * weight) & ~(rest > _MISSED * weight)
            np.copyto(load, np.where(is_plainly_up, felt, np.fmax(felt, rest)), where=np.isnan(load))


def _felt(foot: "Foot", rows: Table) -> Floats:
    """The sum of the foot's sound sensors; NaN if it has none."""
    total = np.full(len(rows), np.nan)
    for name in filter(rows.__contains__, cell_columns(foot)):
        is_sound = np.isfinite(rows[name])
        if f"health.{name}" in rows:
            is_sound &= np.nan_to_num(rows[f"health.{name}"]) == 0
        total = np.where(is_sound, np.nan_to_num(total) + rows[name], total)
    return total
