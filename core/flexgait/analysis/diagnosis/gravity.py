"""Accelerometers against gravity."""

from collections.abc import Iterator, Sequence

import numpy as np

from flexgait.analysis.diagnosis.fault import Fault
from flexgait.compiled.vectors import GRAVITY
from flexgait.logs.rules import Correction
from flexgait.table import Table, axes

_BLOCK_S, _FEWEST_BLOCKS = 0.5, 2
_ENOUGH_ROWS = 1000
_STILL, _STILL_GYRO = 0.04, 0.3  # of the reading, from block to block; rad/s
_STILL_TOLERANCE, _MOVING_TOLERANCE = 0.07, 0.25  # of gravity
_NONE = 0.45  # m/s^2: an accelerometer's bias stays under it, and a sixteenth of gravity over it
_ROUND_SCALES = np.array([*2.0 ** np.arange(-4, 5), GRAVITY, GRAVITY / 1000])


def _gravity(window: Table, imu: str) -> tuple[float, float]:
    """What it reads, and by what share a sound one may be off. Stillness shows it best."""
    rows = max(round(_BLOCK_S * len(window) / max(np.ptp(window["time"]), _BLOCK_S)), 1)
    accel, gyro = (
        np.array(
            [window[name][: len(window) // rows * rows].reshape(-1, rows) for name in axes(f"{kind}.{imu}")]
        )
        for kind in ("accel", "gyro")
    )
    means = accel.mean(axis=2)
    sizes = np.linalg.norm(means, axis=0)
    is_still = np.linalg.norm(accel.std(axis=2), axis=0) <= _STILL * np.maximum(sizes, GRAVITY / 4)
    is_still &= np.linalg.norm(gyro.mean(axis=2), axis=0) < _STILL_GYRO
    is_steady = np.linalg.norm(np.diff(means), axis=0) <= _STILL * np.maximum(sizes[1:], GRAVITY / 4) / 2
    is_still &= np.append(False, is_steady & is_still[:-1])
    if is_still.sum() >= _FEWEST_BLOCKS:
        return float(np.median(sizes[is_still])), _STILL_TOLERANCE
    if np.linalg.norm(means.mean(axis=1)) < _NONE and np.abs(gyro.mean(axis=2)).max() < 2:
        return 0.0, _MOVING_TOLERANCE
    # Turning shortens the mean of the vectors, and shaking lengthens the mean of their lengths.
    low, high = np.linalg.norm(means.mean(axis=1)), np.median(np.linalg.norm(accel, axis=0))
    return float(np.median([low, GRAVITY, high])), _MOVING_TOLERANCE


def _fault(imus: list[str], where: str, size: float, time_s: float) -> Fault:
    subject = "Every accelerometer" if where == "accel" else where
    spoils = tuple(f"imu.{imu}" for imu in imus)
    if size < _NONE:
        what = f"{subject} reads no gravity: it was taken out, and without it there is no tilt."
        remedy = "Log the raw acceleration, and not the linear or free acceleration."
        return Fault("no_gravity", where, time_s, what, remedy, spoils)
    gaps = np.abs(np.log(_ROUND_SCALES * size / GRAVITY))
    scale = float(_ROUND_SCALES[np.argmin(gaps)]) if gaps.min() < 0.03 else GRAVITY / size
    columns = tuple(name for imu in imus for name in axes(f"accel.{imu}"))
    corrections = (Correction(columns=columns, scale=float(f"{scale:.5g}")),)
    what = f"{subject} reads {size:.3g} where gravity is 9.81"
    if unit := {GRAVITY: "g", GRAVITY / 1000: "mg"}.get(scale):
        what, remedy = f"{what}: it looks like {unit}.", f"Give it the unit {unit} in the mapping."
        return Fault("units", where, time_s, what, remedy, spoils, corrections=corrections)
    what, remedy = f"{what}: its scale is wrong.", "Check the range that its driver assumes."
    return Fault("scale", where, time_s, what, remedy, spoils, corrections=corrections)


def check_gravity(window: Table, imus: Sequence[str], of: int) -> Iterator[Fault]:
    """For some IMUs `of` so many. If all read alike, they are told as one."""
    window = window.rows(slice(None, None, max(len(window) // _ENOUGH_ROWS, 1)))
    readings = {imu: _gravity(window, imu) for imu in imus}
    wrong = {
        imu: size if size >= _NONE else _NONE / 2
        for imu, (size, tolerance) in readings.items()
        if np.isfinite(size) and abs(size / GRAVITY - 1) > tolerance
    }
    time_s, sizes = float(window["time"][0]), list(wrong.values())
    if len(wrong) == of > 1 and max(sizes) < (1 + _STILL_TOLERANCE) * min(sizes):
        yield _fault(list(wrong), "accel", float(np.mean(sizes)), time_s)
    else:
        yield from (_fault([imu], f"accel.{imu}", size, time_s) for imu, size in wrong.items())
