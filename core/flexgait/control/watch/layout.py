"""How the watch's records are laid out for a robot."""

import numpy as np

from flexgait.compiled.records import Records, fill, records
from flexgait.compiled.vectors import GRAVITY
from flexgait.control.watch.state import (
    NOBODY,
    UNLOADED_CELL,
    CellWatch,
    Channel,
    ImuWatch,
    JointWatch,
    Overview,
    SpringWatch,
    Verdict,
    Watch,
)
from flexgait.estimation.sensors import log_columns, sensor_names
from flexgait.model.parts import Foot
from flexgait.model.robot import Robot
from flexgait.table import Floats


def warp_weights(foot: Foot) -> Floats:
    """Under a stiff sole that touches with all four cells, their forces times these add up to zero."""
    if len(foot.sensors) != 4:
        return np.zeros(len(foot.sensors))
    points = np.array(list(foot.sensors.values()))
    plane = np.linalg.svd(points - points.mean(axis=0)).U[:, :2]
    return np.asarray(2 * np.linalg.svd(np.column_stack([plane, np.ones(4)])).U[:, 3])


def _channels(robot: Robot) -> Records[Channel]:
    weight, columns, sensors = GRAVITY * robot.mass, log_columns(robot)[1:], sensor_names(robot)
    limits = {  # leap, impossible, full_scale, idle
        "q": (0.015, 0.015, 3.0, 0.0),
        "gyro": (0.3, 4.0, 4.0, 0.0),
        "accel": (2 * GRAVITY, 35 * GRAVITY, 1.9 * GRAVITY, 0.0),
        "force": (0.08 * weight, 4 * weight, 0.7 * weight, UNLOADED_CELL * weight),
    }
    channels = records(Channel, len(columns), last=np.nan, accepted=np.nan)
    for channel, column in zip(channels, columns, strict=True):
        kind, _, name = column.partition(".")
        leap, impossible, full_scale, idle = limits[kind]
        sensor = sensors.index(f"imu.{name.rpartition('.')[0]}" if kind in ("gyro", "accel") else column)
        fill(channel, sensor=sensor, leap=leap, impossible=impossible, full_scale=full_scale, idle=idle)
    return channels


def watch_state(robot: Robot, period: float, size: float = 1.0) -> Watch:
    feet = [index for index, foot in enumerate(robot.feet) for _ in foot.sensors]
    cells = records(
        CellWatch, len(feet), foot=feet, warp=np.concatenate([warp_weights(foot) for foot in robot.feet])
    )
    for cell in cells:
        leg = robot.feet[cell.foot].leg
        springs = [
            index for body in leg for index, each in enumerate(robot.flexibilities) if each.body == body
        ]
        fill(cell, ankle=springs[-1] if springs else NOBODY, hip=springs[0] if springs else NOBODY)
    joints = records(JointWatch, len(robot.joints), count=np.inf)
    for joint, body in zip(joints, robot.bodies[1:], strict=True):
        fill(joint, armature=body.armature, damping=body.damping, effort=body.effort)
    return Watch(
        overview=records(
            Overview,
            period=period,
            size=size,
            aloft=NOBODY,
            learning=True,
            doubted_cell=NOBODY,
            doubted_imu=NOBODY,
        ),
        verdicts=records(Verdict, len(sensor_names(robot))),
        channels=_channels(robot),
        sway_sums=np.zeros((len(robot.imus), 4, 7)),
        imus=records(ImuWatch, len(robot.imus)),
        springs=records(SpringWatch, len(robot.flexibilities)),
        cells=cells,
        joints=joints,
    )
