"""One sample of every sensor, and where its values lie in a log."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from flexgait.model.robot import Robot
from flexgait.table import Floats, axes

_OPTIONAL = ("dq", "qref", "tiltref", "health")


class Sensors(NamedTuple):
    """Views on `values`, whose order is that of `sensor_columns`.

    `gyro` and `accel` hold x, y, z by IMU, and `tiltref` the wanted roll and pitch by foot.
    `health` holds a `Condition` for each of `sensor_names`, or NaN where nobody has judged.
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
    health: Floats


def joint_columns(robot: Robot, prefix: str) -> list[str]:
    return [f"{prefix}.{joint}" for joint in robot.joints]


def force_columns(robot: Robot) -> list[str]:
    return [f"force.{sensor}" for foot in robot.feet for sensor in foot.sensors]


def sensor_names(robot: Robot) -> list[str]:
    """All that has a health of its own: the IMUs, the load cells, the encoders and the motors."""
    imus = [f"imu.{imu.name}" for imu in robot.imus]
    return [*imus, *force_columns(robot), *joint_columns(robot, "q"), *joint_columns(robot, "motor")]


def _column_groups(robot: Robot) -> dict[str, list[str]]:
    return {
        "time": ["time"],
        "q": joint_columns(robot, "q"),
        "gyro": [name for imu in robot.imus for name in axes(f"gyro.{imu.name}")],
        "accel": [name for imu in robot.imus for name in axes(f"accel.{imu.name}")],
        "force": force_columns(robot),
        "dq": joint_columns(robot, "dq"),
        "qref": joint_columns(robot, "qref"),
        "tiltref": [name for foot in robot.feet for name in axes(f"tiltref.{foot.name}", "xy")],
        "health": [f"health.{name}" for name in sensor_names(robot)],
    }


def log_columns(robot: Robot) -> list[str]:
    """The columns that a log of this robot must have."""
    return [name for kind, names in _column_groups(robot).items() if kind not in _OPTIONAL for name in names]


def has_joints(names: Iterable[str]) -> bool:
    """Whether a log has more of a robot than its IMUs. If not, it gets tilt only."""
    return any(name.startswith(("q.", "force.")) for name in names)


def sensor_columns(robot: Robot) -> list[str]:
    """The required columns, then those that are used if they are there: dq, qref, tiltref and health."""
    return [name for names in _column_groups(robot).values() for name in names]


def empty_sensors(robot: Robot) -> Sensors:
    groups = _column_groups(robot)
    ends = np.cumsum([len(names) for names in groups.values()])
    values = np.zeros(ends[-1])
    return Sensors(values, **dict(zip(groups, np.split(values, ends[:-1]), strict=True)))
