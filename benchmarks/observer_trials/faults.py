"""Faults laid over a log that has motion capture."""

from collections.abc import Sequence

import numpy as np

from flexgait.estimation import calibrate
from flexgait.estimation.capture import captured_attitudes
from flexgait.model import Robot
from flexgait.table import Table, axes


def clipped(log: Table, limit: float) -> Table:
    """With every accelerometer axis saturating at `limit`, m/s^2."""
    columns = log.positions([name for name in log.names if name.startswith("accel.")])
    values = log.values.copy()
    values[:, columns] = values[:, columns].clip(-limit, limit)
    return Table(log.names, values, log.labels)


def slipping(robot: Robot, log: Table, starts: Sequence[float], distance: float, duration: float) -> Table:
    """With the whole robot sliding forward at each start. Only the accelerometers feel that."""
    phases = (log["time"][:, None] - np.array(starts)) / duration
    pulses = np.where((phases > 0) & (phases < 1), np.sin(2 * np.pi * phases), 0.0).sum(axis=1)
    acceleration = np.outer(2 * np.pi * distance / duration**2 * pulses, [1, 0, 0])
    values = log.values.copy()
    for imu in robot.imus:
        _, attitudes = captured_attitudes(robot, imu, log)
        values[:, log.positions(axes(f"accel.{imu.name}"))] += attitudes.inv().apply(acceleration)
    return Table(log.names, values, log.labels)


def begun_in_motion(robot: Robot, log: Table, start: float, bias: float, seed: int = 0) -> Table:
    """From `start` on, with the bias of every gyro axis made + or - `bias`, rad/s."""
    random, values = np.random.default_rng(seed), log.values.copy()
    for name, imu in calibrate(robot, log).imus.items():
        values[:, log.positions(axes(f"gyro.{name}"))] += random.choice([-bias, bias], 3) - imu.gyro_bias
    return Table(log.names, values[log["time"] >= start], log.labels)
