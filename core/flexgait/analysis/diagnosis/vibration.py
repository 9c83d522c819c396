"""Sustained vibration: a narrow peak above 12 Hz. Footfalls are broad, and do not count."""

from collections.abc import Iterator

import numpy as np

from flexgait.analysis.diagnosis.fault import Fault
from flexgait.model.robot import Robot
from flexgait.table import Floats, Table, axes

_LOWEST_HZ, _PEAK_WIDTH_HZ = 12.0, 3.0
_SEGMENT_S, _HIGHEST_RATE_HZ = 2.0, 500.0
_NARROW = 0.5  # of the power above 12 Hz must lie in the peak
_TORQUE_SHARE, _JOINT_SPEED, _GYRO_SPEED = 0.08, 0.04, 0.15  # rms limits: of the motor's effort; rad/s; rad/s


def _peaks(values: Floats, period: float) -> tuple[Floats, Floats, Floats]:
    """For each column, in its worst two seconds: the narrow peak's rms, frequency and start."""
    length = min(round(_SEGMENT_S / period), len(values))
    segments = values[: len(values) // length * length].T.reshape(values.shape[1], -1, length)
    taper = np.hanning(length).astype(np.float32)
    spectra = np.fft.rfft(taper * (segments - segments.mean(axis=2, keepdims=True)))
    frequencies = np.fft.rfftfreq(length, period)
    fast = frequencies >= _LOWEST_HZ
    power = 2 * np.abs(spectra[..., fast]) ** 2 / (length * np.sum(taper**2))
    centres = frequencies[fast][np.argmax(power, axis=2)]
    peak = np.sum(power, axis=2, where=np.abs(frequencies[fast] - centres[..., None]) <= _PEAK_WIDTH_HZ / 2)
    peak[peak < _NARROW * power.sum(axis=2)] = 0
    worst, columns = np.argmax(peak, axis=1), np.arange(len(peak))
    return np.sqrt(peak[columns, worst]), centres[columns, worst], worst * length * period


def check_vibration(window: Table, robot: Robot) -> Iterator[Fault]:
    """Names the worst joint by its torque or its encoder; failing those, the worst gyro."""
    period = float(np.median(np.diff(window["time"])))
    if not 0 < period < 1 / (3 * _LOWEST_HZ) or len(window) * period < _SEGMENT_S / 2:
        return
    limits = {f"tau.{b.joint}": _TORQUE_SHARE * b.effort for b in robot.bodies[1:] if 0 < b.effort < np.inf}
    limits |= {f"q.{joint}": _JOINT_SPEED for joint in robot.joints}
    limits |= {name: _GYRO_SPEED for imu in robot.imus for name in axes(f"gyro.{imu.name}")}
    names = [name for name in limits if name in window]
    skip = max(int(1 / (period * _HIGHEST_RATE_HZ) + 0.01), 1)
    values = np.nan_to_num(window.rows(slice(None, None, skip)).select(names).values.astype(np.float32))
    sizes, frequencies, starts = _peaks(values, skip * period)
    sizes = np.where(np.char.startswith(names, "q."), 2 * np.pi * frequencies * sizes, sizes)
    excess = sizes / [limits[name] for name in names]
    for kind, unit in (("tau.", "N.m"), ("q.", "rad/s"), ("gyro.", "rad/s")):
        worst = int(np.argmax(np.where(np.char.startswith(names, kind), excess, 0)))
        if names[worst].startswith(kind) and excess[worst] > 1:
            where, time_s = _joint_of(robot, names[worst]), float(window["time"][0] + starts[worst])
            yield Fault(
                "vibration",
                where,
                time_s,
                f"{where} vibrates at {frequencies[worst]:.0f} Hz near {time_s:.0f} s: "
                f"{sizes[worst]:.3g} {unit} rms in {names[worst]}.",
                "Lower that joint's kd_link or kd_motor, and look for delay or a loose IMU.",
            )
            return


def _joint_of(robot: Robot, column: str) -> str:
    """A gyro's joint is the one that moves its body; the root's has none, and goes by its own name."""
    for imu in robot.imus:
        if column in axes(f"gyro.{imu.name}"):
            return robot.bodies[imu.body].joint or imu.name
    return column.partition(".")[2]
