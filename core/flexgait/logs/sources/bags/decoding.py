"""The numbers in a message."""

import json
import math
from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any, NamedTuple

from flexgait.logs.base import mcap_samples
from flexgait.logs.base.extras import require
from flexgait.logs.base.limits import MOST_MESSAGE_BYTES, MOST_MESSAGE_VALUES, MOST_NESTING, BeyondLimit
from flexgait.logs.sources.bags.container import Topic
from flexgait.table import axes

Fields = tuple[tuple[str, ...], list[float]]

_IMU = (*axes("angular_velocity"), *axes("linear_acceleration"))
_WRENCH = (*axes("wrench.force"), *axes("wrench.torque"))
_POSE = (*axes("pose.position"), *axes("pose.orientation", "wxyz"))
_JOINT_FIELDS = ("position", "velocity", "effort")


class Decoded(NamedTuple):
    """A message's numbers under their names, and its header's stamp; 0 if it has none."""

    stamp_ns: int
    names: tuple[str, ...]
    values: list[float]


def _xyz(vector: Any) -> list[float]:
    return [vector.x, vector.y, vector.z]


def _imu(message: Any) -> Fields:
    return _IMU, _xyz(message.angular_velocity) + _xyz(message.linear_acceleration)


def _wrench(message: Any) -> Fields:
    return _WRENCH, _xyz(message.wrench.force) + _xyz(message.wrench.torque)


def _pose(message: Any) -> Fields:
    return _POSE, [*_xyz(message.pose.position), message.pose.orientation.w, *_xyz(message.pose.orientation)]


def _joint_state(message: Any) -> Fields:
    filled = [field for field in _JOINT_FIELDS if len(getattr(message, field)) == len(message.name)]
    names = tuple(f"{field}.{joint}" for field in filled for joint in message.name)
    return names, [value for field in filled for value in getattr(message, field).tolist()]


ROS_TYPES: dict[str, Callable[[Any], Fields]] = {
    "sensor_msgs/msg/Imu": _imu,
    "sensor_msgs/msg/JointState": _joint_state,
    "geometry_msgs/msg/WrenchStamped": _wrench,
    "geometry_msgs/msg/PoseStamped": _pose,
}


@cache
def _deserializer(encoding: str) -> Any:
    """The standard definitions serve: those in a bag would have to be compiled, and so trusted."""
    types = require("rosbags.typesys", "ros", "Reading ROS messages")
    if encoding == "ros1":
        return types.get_typestore(types.Stores.ROS1_NOETIC).deserialize_ros1
    return types.get_typestore(types.Stores.ROS2_HUMBLE).deserialize_cdr


def _decode_ros(deserialize: Callable[[bytes, str], Any], kind: str, content: bytes) -> Decoded:
    if len(content) > MOST_MESSAGE_BYTES:
        raise BeyondLimit(f"It has a {kind} of over {MOST_MESSAGE_BYTES >> 20} MB, which is the limit.")
    message = deserialize(content, kind)
    stamp = message.header.stamp
    return Decoded(stamp.sec * 10**9 + stamp.nanosec, *ROS_TYPES[kind](message))


def _leaves(value: Any, path: tuple[str, ...] = ()) -> Iterator[tuple[str, Any]]:
    if len(path) > MOST_NESTING:
        raise BeyondLimit(f"It has a message nested over {MOST_NESTING} deep, which is the limit.")
    if isinstance(value, dict):
        joints = value["name"] if isinstance(value.get("name"), list) else []
        for key, inner in value.items():
            if key in _JOINT_FIELDS and joints and isinstance(inner, list):
                inner = dict(zip(joints, inner, strict=False))
            yield from _leaves(inner, (*path, str(key)))
    elif isinstance(value, list):
        for position, inner in enumerate(value):
            yield from _leaves(inner, (*path, str(position)))
    elif not isinstance(value, str):
        yield ".".join(path), math.nan if value is None else value


def _decode_json(content: bytes) -> Decoded:
    if content.count(b",") > MOST_MESSAGE_VALUES:
        raise BeyondLimit(f"It has a message of over {MOST_MESSAGE_VALUES:,} values, which is the limit.")
    leaves = dict(_leaves(json.loads(content)))
    stamp_ns = 0
    for stamp in ("timestamp", "header.stamp"):
        if f"{stamp}.sec" in leaves:
            fraction = leaves.pop(f"{stamp}.nsec", 0) + leaves.pop(f"{stamp}.nanosec", 0)
            stamp_ns = int(leaves.pop(f"{stamp}.sec")) * 10**9 + int(fraction)
    return Decoded(stamp_ns, tuple(leaves), [float(value) for value in leaves.values()])


def decoder_for(topic: Topic) -> Callable[[bytes], Decoded] | None:
    """None for a topic that is not read."""
    if topic.encoding == "json":
        return _decode_json
    if topic.type in ROS_TYPES and topic.encoding in ("cdr", "ros1"):
        return partial(_decode_ros, _deserializer(topic.encoding), topic.type)
    return None


def is_export(topic: Topic) -> bool:
    return topic.type == mcap_samples.TYPE and mcap_samples.COLUMNS_KEY in topic.metadata
