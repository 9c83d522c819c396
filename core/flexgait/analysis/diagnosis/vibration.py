"""Sustained vibration: a narrow peak above 12 Hz. The ringing of a footfall is too brief to count."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from flexgait.analysis.diagnosis.checks import Checklist
from flexgait.analysis.diagnosis.fault import Fault
from flexgait.analysis.diagnosis.timing import check_clock
from flexgait.model.robot import Robot
from flexgait.table import Floats, Table, axes

_LOWEST_HZ, _PEAK_WIDTH_HZ = 12.0, 7.0
_SEGMENT_S, _SEGMENTS = 0.4, 4  # it must last through four segments in a row
_HIGHEST_RATE_HZ = 500.0
_NARROW = 0.5  # of the power above 12 Hz must lie in the peak
_TORQUE_SHARE = 0.08  # the rms limits: of the motor's effort, and in rad/s
_JOINT_SPEED, _GYRO_SPEED = 0.1, 0.15


def _peaks(values: NDArray[np.float32], period: float) -> tuple[Floats, Floats, Floats]:
    """For each row, where it is worst: the rms that a narrow peak keeps up, its frequency and start."""
    length = round(_SEGMENT_S / period)
    segments = values[:, : values.shape[1] // length * length].reshape(len(values), -1, length)
    taper, frequencies = np.hanning(length).astype(np.float32), np.fft.rfftfreq(length, period)
    spectra = np.fft.rfft(taper * (segments - segments.mean(axis=2, keepdims=True)))
    power, fast = 2 * np.abs(spectra) ** 2 / (length * np.sum(taper**2)), frequencies >= _LOWEST_HZ
    power, frequencies = power[..., fast], frequencies[fast]
    near = np.abs(frequencies - frequencies[np.argmax(power, axis=2)][..., None]) <= _PEAK_WIDTH_HZ / 2
    peak = np.sum(power, axis=2, where=near)
    centres = np.sum(power * frequencies, axis=2, where=near) / np.maximum(peak, 1e-30)
    peak[peak < _NARROW * power.sum(axis=2)] = 0
    kept = np.lib.stride_tricks.sliding_window_view(peak, _SEGMENTS, axis=1).min(axis=2)
    worst, rows = np.argmax(kept, axis=1), np.arange(len(peak))
    return np.sqrt(kept[rows, worst]), centres[rows, worst + 1], worst * length * period


def check_vibration(window: Table, robot: Robot, checklist: Checklist) -> Iterator[Fault]:
    """Names the worst joint by its torque or its encoder; failing those, the worst gyro."""
    period = float(np.median(np.diff(window["time"])))
    if not 0 < period < 1 / (3 * _LOWEST_HZ):
        checklist.skipped(f"It needs over {3 * _LOWEST_HZ:g} samples a second.", "vibration")
        return
    if len(window) * period < (_SEGMENTS + 1) * _SEGMENT_S:
        return
    checklist.ran("vibration")
    limits = {f"tau.{b.joint}": _TORQUE_SHARE * b.effort for b in robot.bodies[1:] if 0 < b.effort < np.inf}
    if not any(check_clock(window)):  # on an uneven clock, any fast motion of a joint looks shaky
        limits |= {f"q.{joint}": _JOINT_SPEED for joint in robot.joints}
    limits |= {name: _GYRO_SPEED for imu in robot.imus for name in axes(f"gyro.{imu.name}")}
    names = [name for name in limits if name in window]
    skip = max(int(1 / (period * _HIGHEST_RATE_HZ) + 0.01), 1)
    values = np.array([window[name][::skip] for name in names], np.float32)
    values[~np.isfinite(values)] = 0
    sizes, frequencies, starts = _peaks(values, skip * period)
    sizes = np.where(np.char.startswith(names, "q."), 2 * np.pi * frequencies * sizes, sizes)
    excess = sizes / [limits[name] for name in names]
    for kind, unit in (("tau.", "N.m"), ("q.", "rad/s"), ("gyro.", "rad/s")):
        worst = int(np.argmax(np.where(np.char.startswith(names, kind), excess, 0)))
        if names[worst].startswith(kind) and excess[worst] > 1:
            where, time_s = _joint_of(robot, names[worst]), float(window["time"][0] + starts[worst])
            size = f"{sizes[worst]:.3g} {unit} rms in {names[worst]}"
            what = f"{where} vibrates at {frequencies[worst]:.0f} Hz, {time_s:.0f} s after the start: {size}."
            remedy = "Lower that joint's kd_link or kd_motor, and look for delay or a loose IMU."
            yield Fault("vibration", where, time_s, what, remedy)
            return


def _joint_of(robot: Robot, column: str) -> str:
    """A gyro's joint is the one that moves its body; the root's has none, and goes by its own name."""
    for imu in robot.imus:
        if column in axes(f"gyro.{imu.name}"):
            return robot.bodies[imu.body].joint or imu.name
    return column.partition(".")[2]
