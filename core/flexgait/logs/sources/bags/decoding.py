"""The numbers in a message."""

import json
import math
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from itertools import product
from typing import Any, NamedTuple

from flexgait.logs.base import mcap_samples
from flexgait.logs.base.extras import require
from flexgait.logs.base.limits import MOST_MESSAGE_BYTES, MOST_MESSAGE_VALUES, MOST_NESTING, BeyondLimit
from flexgait.logs.sources.bags.container import Topic
from flexgait.table import axes

_GYRO, _ACCEL = "angular_velocity", "linear_acceleration"
_IMU = {_GYRO: tuple(axes(_GYRO)), _ACCEL: tuple(axes(_ACCEL))}
_NO_ESTIMATE = -1  # first in a covariance of an Imu, it voids the vector
_WRENCH = (*axes("wrench.force"), *axes("wrench.torque"))
_POSE = (*axes("pose.position"), *axes("pose.orientation", "wxyz"))
_JOINT_FIELDS = ("position", "velocity", "effort")
_STAMPS = ("timestamp", "stamp", "header.stamp")  # the last that a JSON message has is used
_WHOLE_SECONDS, _NANOSECONDS = ("sec", "secs", "seconds"), ("nsec", "nsecs", "nanosec", "nanos")


class Fields(NamedTuple):
    """A message's numbers under their names.

    Attributes:
        frame: tells the sensors that share a topic apart. Joints need none: they have names.
        unpaired: the fields of a JointState that are neither empty nor as long as its names.
    """

    names: tuple[str, ...]
    values: list[float]
    frame: str = ""
    unpaired: tuple[str, ...] = ()


class Decoded(NamedTuple):
    """`stamp_ns` is the header's, and 0 if there is none."""

    stamp_ns: int
    fields: Fields


def _xyz(vector: Any) -> list[float]:
    return [vector.x, vector.y, vector.z]


def _frame(frame_id: Any) -> str:
    """ROS 1 frames may start with a slash, which means nothing."""
    return frame_id.strip("/ ") if isinstance(frame_id, str) else ""


def _imu(message: Any) -> Fields:
    names: tuple[str, ...] = ()
    values = []
    for vector, columns in _IMU.items():
        if getattr(message, f"{vector}_covariance")[0] != _NO_ESTIMATE:
            names += columns
            values += _xyz(getattr(message, vector))
    return Fields(names, values, _frame(message.header.frame_id))


def _wrench(message: Any) -> Fields:
    values = _xyz(message.wrench.force) + _xyz(message.wrench.torque)
    return Fields(_WRENCH, values, _frame(message.header.frame_id))


def _pose(message: Any) -> Fields:
    values = [*_xyz(message.pose.position), message.pose.orientation.w, *_xyz(message.pose.orientation)]
    return Fields(_POSE, values, _frame(message.header.frame_id))


def _joints(joints: Sequence[Any], lists: dict[str, list[Any]]) -> Fields:
    """Nothing tells which joint a short list leaves out, so none of its values is used."""
    paired = [field for field, values in lists.items() if len(values) == len(joints)]
    unpaired = tuple(field for field, values in lists.items() if values and field not in paired)
    names = tuple(f"{field}.{joint}" for field in paired for joint in joints)
    return Fields(names, [value for field in paired for value in lists[field]], unpaired=unpaired)


def _joint_state(message: Any) -> Fields:
    return _joints(message.name, {field: getattr(message, field).tolist() for field in _JOINT_FIELDS})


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
    return Decoded(stamp.sec * 10**9 + stamp.nanosec, ROS_TYPES[kind](message))


def _leaves(value: Any, unpaired: list[str], path: tuple[str, ...] = ()) -> Iterator[tuple[str, Any]]:
    """What looks like an Imu or a JointState follows that message's rules."""
    if len(path) > MOST_NESTING:
        raise BeyondLimit(f"It has a message nested over {MOST_NESTING} deep, which is the limit.")
    if isinstance(value, dict):
        if isinstance(value.get("name"), list):
            lists = {key: value.pop(key) for key in _JOINT_FIELDS if isinstance(value.get(key), list)}
            joints = _joints(value["name"], lists)
            value |= zip(joints.names, joints.values, strict=True)
            unpaired += joints.unpaired
        for vector in _IMU:
            covariance = value.get(f"{vector}_covariance")
            if isinstance(covariance, list) and covariance[:1] == [_NO_ESTIMATE]:
                value.pop(vector, None)
        for key, inner in value.items():
            yield from _leaves(inner, unpaired, (*path, str(key)))
    elif isinstance(value, list):
        for position, inner in enumerate(value):
            yield from _leaves(inner, unpaired, (*path, str(position)))
    else:
        yield ".".join(path), math.nan if value is None else value


def _decode_json(content: bytes) -> Decoded:
    if content.count(b",") > MOST_MESSAGE_VALUES:
        raise BeyondLimit(f"It has a message of over {MOST_MESSAGE_VALUES:,} values, which is the limit.")
    unpaired: list[str] = []
    leaves = dict(_leaves(json.loads(content), unpaired))
    stamp_ns = 0
    for stamp, whole in product(_STAMPS, _WHOLE_SECONDS):
        if f"{stamp}.{whole}" in leaves:
            fraction = sum(int(leaves.pop(f"{stamp}.{name}", 0)) for name in _NANOSECONDS)
            stamp_ns = int(leaves.pop(f"{stamp}.{whole}")) * 10**9 + fraction
    frame = "" if "name.0" in leaves else _frame(leaves.get("header.frame_id", leaves.get("frame_id")))
    numbers = {name: float(value) for name, value in leaves.items() if not isinstance(value, str)}
    return Decoded(stamp_ns, Fields(tuple(numbers), list(numbers.values()), frame, tuple(unpaired)))


def decoder_for(topic: Topic) -> Callable[[bytes], Decoded] | None:
    """None for a topic that is not read."""
    if topic.encoding == "json":
        return _decode_json
    if topic.type in ROS_TYPES and topic.encoding in ("cdr", "ros1"):
        return partial(_decode_ros, _deserializer(topic.encoding), topic.type)
    return None


def is_export(topic: Topic) -> bool:
    return topic.type == mcap_samples.TYPE and mcap_samples.COLUMNS_KEY in topic.metadata
