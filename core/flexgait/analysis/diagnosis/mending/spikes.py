"""Samples that leap away and back, as nothing with a mass can."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from flexgait.analysis.diagnosis.windows import MARGIN
from flexgait.compiled.vectors import GRAVITY
from flexgait.model.robot import Robot
from flexgait.table import Floats, Table

_LONGEST = 3  # samples
_AROUND = MARGIN - _LONGEST
_CLEAR = 8.0  # times the largest step around it
_BACK = 0.3  # of its height: how near it must come to where it left

# A spike's least height, and one that no impact reaches. Between the two, other sensors must be quiet.
LEAST_ANGLE = 0.01
_ANGLE, _SPEED = (LEAST_ANGLE, 0.15), (3.0, 15.0)  # rad, rad/s
_GYRO, _ACCEL, _FORCE = (0.5, 4.0), (25.0, 200.0), (0.3, 4.0)  # rad/s, m/s^2, weights
_GYRO_STEP, _ACCEL_STEP, _FORCE_STEP = 0.05, 1.0, 0.02


def _steps(values: Floats, starts: NDArray[np.intp], offsets: NDArray[np.intp]) -> Floats:
    """The sizes of the steps to the rows at these offsets from each start."""
    rows = starts[:, None] + offsets
    return np.nan_to_num(np.abs(values.take(rows, mode="clip") - values.take(rows - 1, mode="clip")))


def _despike(
    values: Floats, least: float, certain: float, witnesses: Sequence[tuple[Floats, float]] = ()
) -> NDArray[np.intp]:
    """Put a straight line in place of each spike, and give the rows that were changed.

    Args:
        least: a spike's least height.
        certain: the same where one of the `witnesses` suddenly steps by over its limit, as at an impact.
    """
    leaps = np.flatnonzero(np.abs(np.diff(values)) > least) + 1
    changed = [leaps[:0]]
    for length in range(1, _LONGEST + 1) if len(leaps) else ():
        starts = leaps[leaps + length < len(values)]
        rows = starts[:, None] + np.arange(length)
        before, after = values[starts - 1, None], values[starts + length, None]
        line = before + (after - before) * np.arange(1, length + 1) / (length + 1)
        heights = np.abs(values[rows] - line).min(axis=1)
        around = _steps(values, starts, np.r_[-_AROUND:0, length + 1 : length + _AROUND])
        # So high a spike is one even if others lie beside it.
        rough = np.where(heights > certain, np.median(around, axis=1), around.max(axis=1))
        is_spike = np.isfinite(heights) & (heights > np.maximum(least, _CLEAR * rough))
        is_spike &= np.abs(after - before)[:, 0] < _BACK * heights
        for witness, jolt in witnesses if is_spike.any() else ():
            usual = _steps(witness, starts, np.arange(-MARGIN + 1, -2)).max(axis=1)
            step = _steps(witness, starts, np.arange(-2, length + 2)).max(axis=1)
            is_spike &= (heights > certain) | (step < np.maximum(jolt, 2 * usual))
        values[rows[is_spike]] = line[is_spike]
        changed.append(rows[is_spike].ravel())
    return np.sort(np.concatenate(changed))


def despiked(window: Table, robot: Robot | None) -> Iterator[tuple[str, NDArray[np.intp]]]:
    """Mend a window in place, and give each column that had spikes with their rows.

    Without a robot only the IMUs are mended, and no force tells an impact from a spike.
    """

    def named(prefix: str) -> list[str]:
        return [name for name in window.names if name.startswith(prefix)]

    def witnesses(prefix: str, step: float) -> list[tuple[Floats, float]]:
        return [(window[name], step) for name in named(prefix)]

    weight = GRAVITY * robot.mass if robot else 0.0
    feet, accels = witnesses("force.", _FORCE_STEP * weight), witnesses("accel.", _ACCEL_STEP)
    for name in (
        named("gyro.") + named("accel.") + (named("q.") + named("dq.") + named("force.") if robot else [])
    ):
        kind, _, axis = name.partition(".")
        values, imu = window[name], axis[:-1]
        if kind == "gyro":
            rows = _despike(values, *_GYRO, witnesses(f"accel.{imu}", _ACCEL_STEP))
        elif kind == "accel" and robot:
            rows = _despike(values, *_ACCEL, feet + witnesses(f"gyro.{imu}", _GYRO_STEP))
        elif kind == "force":
            rows = _despike(values, weight * _FORCE[0], weight * _FORCE[1], accels)
        else:
            rows = _despike(values, *{"accel": (_ACCEL[1], _ACCEL[1]), "q": _ANGLE, "dq": _SPEED}[kind])
        if len(rows):
            yield name, rows
