"""What a foot's force sensors read in the air."""

import numpy as np

from flexgait.analysis.diagnosis.crosscheck import seams as layout
from flexgait.analysis.diagnosis.crosscheck.evidence import Evidence
from flexgait.analysis.diagnosis.crosscheck.misfit import Misfit
from flexgait.analysis.diagnosis.loads import foot_loads
from flexgait.compiled.vectors import GRAVITY
from flexgait.model.robot import Robot
from flexgait.table import Floats, Table, axes

_LARGEST_ZERO, _LEVEL = 0.025, 0.015  # of the weight: what a sound foot reads in the air, and how steadily
_LIGHT = 0.4  # of the load
_SWINGING = 0.1  # m/s, of one foot beside the other
_FEWEST_TICKS = 4


def may_be_off(window: Table, robot: Robot, foot: int) -> bool:
    """A quick look: is the foot light at times, and not at zero then?"""
    some = window.rows(slice(None, None, max(len(window) // 500, 1)))
    loads = foot_loads(some, robot)
    lightest = np.argsort(loads[:, foot])[: max(len(some) // 25, 1)]
    cells = np.median(some.rows(lightest).vector("force", robot.feet[foot].sensors), axis=0)
    is_light = cells.sum() < _LIGHT * np.median(loads.sum(axis=1))
    return bool(is_light and _is_off(cells, robot, 0.6))


def _is_off(cells: Floats, robot: Robot, share: float = 1.0) -> bool:
    return bool(max(abs(cells.sum()), np.abs(cells).max()) > share * _LARGEST_ZERO * GRAVITY * robot.mass)


def zeros_of(window: Table, evidence: Evidence, robot: Robot, foot: int) -> Floats | None:
    """For each of a foot's cells, in N; None if they are sound, or the foot was not seen in the air.

    A light foot may still stand. It is in the air if the encoders move it beside the other, and its load
    lies flat at its least.
    """
    feet = Misfit(robot, evidence, set()).compare(evidence.values, evidence.still)[0][:, -1]
    share = 1 - feet[:, layout.LOAD] if foot else feet[:, layout.LOAD]
    is_swinging = (np.linalg.norm(feet[:, layout.SPIN : layout.FORCE], axis=1) > _SWINGING) & (share < _LIGHT)
    if is_swinging.sum() < _FEWEST_TICKS:
        return None
    cells, time = window.select(axes("force", robot.feet[foot].sensors)).values, window["time"]
    ends = np.searchsorted(np.maximum.accumulate(time), evidence.time[is_swinging, None] + [-0.02, 0.02])
    readings = np.array([cells[start : end + 1].mean(axis=0) for start, end in ends])
    loads, level = readings.sum(axis=1), _LEVEL * GRAVITY * robot.mass
    is_flat = np.abs(loads - np.quantile(loads, 0.2)) < level
    least = np.quantile(cells.sum(axis=1), 0.05)
    if is_flat.sum() < max(_FEWEST_TICKS, 0.4 * len(loads)) or np.median(loads[is_flat]) > least + 2 * level:
        return None
    zeros: Floats = np.median(readings[is_flat], axis=0) * (np.ptp(cells, axis=0) > 0)  # not if stuck
    return zeros if _is_off(zeros, robot) else None
