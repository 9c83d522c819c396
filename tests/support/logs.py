"""Small logs whose right values are known, and bags written by the formats' own libraries."""

import json
from dataclasses import replace
from functools import cache

import numpy as np
from mcap.writer import Writer
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_typestore

from flexgait.logs import open_log
from flexgait.table import Table, axes

IMU_NAMES = ("time", *axes("gyro.shank"), *axes("accel.shank"))
EPOCH_NS = 1_750_000_000 * 10**9


def imu_table(rows=40):
    """An IMU at 100 Hz, near rest, with values that four decimals hold exactly."""
    noise = np.random.default_rng(0).normal(0, 0.05, (rows, 6)) + np.array([0, 0, 0, 0, 0, 9.81])
    return Table(IMU_NAMES, np.column_stack([np.arange(rows) / 100, noise.round(4)]))


def csv_lines(table, names=None):
    return [",".join(names or table.names), *(",".join(f"{v:.4f}" for v in row) for row in table.values)]


def saved(folder, content, name="log.csv"):
    content = "\n".join(content) + "\n" if isinstance(content, list) else content
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder / name


def read(path, **options):
    """A log's table, and its findings by kind."""
    with open_log(path, **options) as log:
        return log.read(), {finding.kind: finding for finding in log.findings}


@cache
def _store(is_ros1):
    return get_typestore(Stores.ROS1_NOETIC if is_ros1 else Stores.ROS2_HUMBLE)


@cache
def _types(is_ros1):
    types = _store(is_ros1).types
    return {name.rpartition("/")[2]: kind for name, kind in types.items() if name != "std_msgs/msg/Time"}


class Edited:
    """A message's content, with another frame_id or with some of its fields replaced."""

    def __init__(self, content, frame="link", **fields):
        self.content, self.frame, self.fields = content, frame, fields


def _message(is_ros1, stamp_ns, content):
    """An Imu from six numbers, a JointState from a dict of angles, a WrenchStamped from one force."""
    if isinstance(content, Edited):
        message = replace(_message(is_ros1, stamp_ns, content.content), **content.fields)
        message.header.frame_id = content.frame
        return message
    types = _types(is_ros1)
    header = types["Header"](*[0] * is_ros1, types["Time"](*divmod(stamp_ns, 10**9)), "link")
    vector, unknown = types["Vector3"], np.zeros(9)
    if isinstance(content, dict):
        return types["JointState"](
            header, [*content], np.array([*content.values()]), unknown[:0], unknown[:0]
        )
    if np.ndim(content):
        gyro, accel = vector(*content[:3]), vector(*content[3:])
        return types["Imu"](header, types["Quaternion"](0, 0, 0, 1), unknown, gyro, unknown, accel, unknown)
    return types["WrenchStamped"](header, types["Wrench"](vector(1, 2, content), vector(3, 4, 5)))


def write_bag(folder, kind, messages, compression=None):
    """`messages` holds (topic, header stamp in s, content). They arrive 3 ms late, on another clock."""
    is_ros1 = kind == "ros1"
    if is_ros1:
        writer = rosbag1.Writer(path := folder / "log.bag")
        writer.chunk_threshold = 4000
        if compression:
            writer.set_compression(writer.CompressionFormat[compression])
    else:
        writer = rosbag2.Writer(path := folder / "bag", version=9, storage_plugin=rosbag2.StoragePlugin[kind])
        if compression:
            writer.set_compression(rosbag2.CompressionMode[compression], rosbag2.CompressionFormat.ZSTD)
    store, connections = _store(is_ros1), {}
    serialize = store.serialize_ros1 if is_ros1 else store.serialize_cdr
    with writer:
        for topic, stamp_s, content, *arrival_s in messages:
            message = _message(is_ros1, round(stamp_s * 1e9), content)
            if topic not in connections:
                connections[topic] = writer.add_connection(topic, message.__msgtype__, typestore=store)
            received_ns = EPOCH_NS + round((arrival_s or [stamp_s + 0.003])[0] * 1e9)
            writer.write(connections[topic], received_ns, serialize(message, message.__msgtype__))
    return path


def json_mcap(path, contents, **options):
    """JSON messages on /shank that arrive at 100 Hz, and a topic that is not read."""
    with path.open("wb") as file:
        writer = Writer(file, **options)
        writer.start()
        channel = writer.register_channel("/shank", "json", 0)
        writer.add_message(writer.register_channel("/eye", "jpeg", 0), 0, b"picture", 0)
        for number, content in enumerate(contents):
            writer.add_message(channel, number * 10**7, json.dumps(content).encode(), 0)
        writer.finish()
    return path


def json_imu(row):
    """From a row of `imu_table`."""
    gyro, accel = (dict(zip("xyz", part, strict=True)) for part in (row[1:4], row[4:]))
    return {"angular_velocity": gyro, "linear_acceleration": accel}


def export_lines(header, firsts, values, separator=","):
    """A header, and for each of `firsts` a row that begins with it."""
    rows = (separator.join([str(a), *(f"{v:.8f}" for v in b)]) for a, b in zip(firsts, values, strict=True))
    return [header.replace(",", separator), *rows]


XSENS_IMU = "Gyr_X,Gyr_Y,Gyr_Z,Acc_X,Acc_Y,Acc_Z"


def xsens_2022(table, lost=(), separator="\t"):
    """As MT Manager 2022 writes it: no rate, and an empty clock. Its counter wraps at the tenth row."""
    kept = np.delete(np.arange(len(table)), lost)
    counts = [f"{(65527 + n) % 65536}{separator}" for n in kept]
    lines = export_lines(
        f"PacketCounter,SampleTimeFine,{XSENS_IMU}", counts, table.values[kept, 1:], separator
    )
    return ["// General information: ", "//  MT Manager version: 2022.2.0 ", *lines]


def ximu(table):
    """Every third packet is a quaternion's, which goes to another file."""
    units = (("Gyroscope", "deg/s"), ("Accelerometer", "g"))
    header = ",".join(["Packet number", *(f"{kind} {a} ({unit})" for kind, unit in units for a in "XYZ")])
    values = table.values[:, 1:] * np.repeat([180 / np.pi, 1 / 9.80665], 3)
    return export_lines(header, 115 + np.arange(len(table)) * 3 // 2, values)
