"""One sample of every sensor, and where its values lie in a log."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from flexgait.model.robot import Robot
from flexgait.table import Floats, axes

_OPTIONAL = ("dq", "qref", "tiltref")


class Sensors(NamedTuple):
    """Views on `values`, whose order is that of `sensor_columns`.

    `gyro` and `accel` hold x, y, z by IMU, and `tiltref` the wanted roll and pitch by foot.
    """

    values: Floats
    time: Floats
    q: Floats
    gyro: Floats
    accel: Floats
    force: Floats
    dq: Floats
    qref: Floats
    tiltref: Floats


def joint_columns(robot: Robot, prefix: str) -> list[str]:
    return [f"{prefix}.{joint}" for joint in robot.joints]


def _column_groups(robot: Robot) -> dict[str, list[str]]:
    return {
        "time": ["time"],
        "q": joint_columns(robot, "q"),
        "gyro": [name for imu in robot.imus for name in axes(f"gyro.{imu.name}")],
        "accel": [name for imu in robot.imus for name in axes(f"accel.{imu.name}")],
        "force": [f"force.{sensor}" for foot in robot.feet for sensor in foot.sensors],
        "dq": joint_columns(robot, "dq"),
        "qref": joint_columns(robot, "qref"),
        "tiltref": [name for foot in robot.feet for name in axes(f"tiltref.{foot.name}", "xy")],
    }


def log_columns(robot: Robot) -> list[str]:
    """The columns that a log of this robot must have."""
    return [name for kind, names in _column_groups(robot).items() if kind not in _OPTIONAL for name in names]


def has_joints(names: Iterable[str]) -> bool:
    """Whether a log has more of a robot than its IMUs. If not, it gets tilt only."""
    return any(name.startswith(("q.", "force.")) for name in names)


def sensor_columns(robot: Robot) -> list[str]:
    """The required columns, then those that are used if they are there: `dq.*`, `qref.*`, `tiltref.*`."""
    return [name for names in _column_groups(robot).values() for name in names]


def empty_sensors(robot: Robot) -> Sensors:
    groups = _column_groups(robot)
    ends = np.cumsum([len(names) for names in groups.values()])
    values = np.zeros(ends[-1])
    return Sensors(values, **dict(zip(groups, np.split(values, ends[:-1]), strict=True)))
