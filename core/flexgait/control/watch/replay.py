"""The watch on a log: what it would have said of another robot's sensors."""

import numpy as np

from flexgait.compiled.jit import unchecked
from flexgait.compiled.records import fill
from flexgait.control.mode import SETTLE_S
from flexgait.control.watch.layout import watch_state
from flexgait.control.watch.tick import compare_sensors, screen_sample
from flexgait.estimation import calibrate
from flexgait.estimation.kernel.tick import update
from flexgait.estimation.observers.base import Cascade
from flexgait.estimation.sensors import joint_columns, log_columns, sensor_names
from flexgait.model.robot import Robot
from flexgait.table import Table


def watch_log(robot: Robot, log: Table) -> Table:
    """The `health.*` columns for a log that begins at rest. The checks that need torques are left out."""
    state = Cascade(robot, calibrate(robot, log)).state
    watch = watch_state(robot, float(np.median(np.diff(log["time"]))))
    screen, compare = unchecked(screen_sample, watch, state), unchecked(compare_sensors, watch, state)
    estimate = unchecked(update, state)
    speeds = joint_columns(robot, "dq")
    samples = log.select(log_columns(robot) + (speeds if speeds[0] in log else [])).values
    health = np.empty((len(log), len(watch.verdicts)))
    state.sensors.values[:] = np.nan
    for sample, row in zip(samples, health, strict=True):
        learning = sample[0] - samples[0, 0] < SETTLE_S
        fill(watch.overview[0], learning=learning, comparing=not learning)
        state.sensors.values[: len(sample)] = sample
        screen(watch, state)
        if estimate(state):
            compare(watch, state)
        row[:] = state.sensors.health
    return Table(tuple(f"health.{name}" for name in sensor_names(robot)), health)
