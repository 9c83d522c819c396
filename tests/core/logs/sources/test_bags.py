import json
import os
import sys

import numpy as np
import pytest
from mcap.writer import CompressionType
from numpy.testing import assert_allclose, assert_array_equal
from rosbags.highlevel import AnyReader

from flexgait.errors import LogError
from flexgait.logs import AmbiguousLog, open_log, read_log
from flexgait.logs.sources.bags import decoding
from tests.support.logs import IMU_NAMES, imu_table, json_imu, json_mcap, read, write_bag

IMU = imu_table(100)
IMU_MESSAGES = [("/shank/data", 5 + row[0], row[1:]) for row in IMU.values]
# Both are linear in time, so that their value between samples is known.
JOINTS = [("/joint_states", 5 + t, {"knee": 2 * t, "hip": -t}) for t in np.arange(0, 1.01, 0.04)]
FORCES = [("/left/wrench", 5 + t, 300 * t) for t in np.arange(-0.001, 1, 0.004)]
MESSAGES = sorted(IMU_MESSAGES + JOINTS + FORCES, key=lambda message: message[1])


def check(table, rows=100):
    time = IMU["time"][:rows]
    assert_allclose(table["time"][:rows], 5 + time)
    assert_array_equal(table.select(IMU_NAMES[1:]).values[:rows], IMU.values[:rows, 1:])
    values = table.select(["q.knee", "q.hip", "force.left"]).values[:rows]
    assert_allclose(values, np.outer(time, [2, -1, 300]), atol=1e-6)


@pytest.mark.parametrize(
    ("kind", "compression"),
    [("ros1", each) for each in (None, "BZ2", "LZ4")]
    + [(kind, each) for kind in ("SQLITE3", "MCAP") for each in (None, "FILE", "MESSAGE")],
)
def test_three_rates_come_to_the_imus_header_stamps(tmp_path, kind, compression):
    table, findings = read(write_bag(tmp_path, kind, MESSAGES, compression))
    assert (len(table), findings) == (100, {})
    check(table)


def test_topics_may_lie_one_after_another_and_joints_may_take_turns(tmp_path, monkeypatch):
    monkeypatch.setattr("flexgait.logs.sources.bags.source._PIECE_ROWS", 7)
    monkeypatch.setattr("flexgait.logs.pipeline.one_clock._SPOOL_MEMORY_BYTES", 100)
    turns = [(topic, t, {joint: angle}) for topic, t, both in JOINTS for joint, angle in both.items()]
    check(read_log(write_bag(tmp_path, "ros1", FORCES + IMU_MESSAGES + turns)))


@pytest.mark.parametrize("kind", ["ros1", "SQLITE3", "MCAP"])
def test_a_bag_cut_short_gives_what_is_whole(tmp_path, kind):
    path = write_bag(tmp_path, kind, MESSAGES)
    path = path if path.is_file() else next(part for part in path.iterdir() if part.suffix != ".yaml")
    size, counts = path.stat().st_size, []
    for share in (0.75, 0.6):
        os.truncate(path, int(share * size))
        table, findings = read(path)
        check(table, len(table) - 5)
        assert findings["truncated"].count == 1
        counts.append(len(table))
    assert 100 > counts[0] > counts[1] > 20


def test_a_hole_in_a_slower_topic_is_not_bridged(tmp_path):
    kept = [message for message in MESSAGES if message[0] != "/joint_states" or not 5.3 < message[1] < 5.7]
    table, findings = read(write_bag(tmp_path, "MCAP", kept))
    assert_array_equal(np.flatnonzero(np.isnan(table["q.knee"])), np.arange(29, 72))
    assert (
        str(findings["hole"]) == "1 hole: /joint_states message 9 (5.720 s, after 0.44 s without a sample)."
    )


def test_topics_stay_together_through_a_clock_reset(tmp_path):
    again = [(topic, t, 7.0 if topic == "/left/wrench" else content, t + 2) for topic, t, content in MESSAGES]
    table, findings = read(write_bag(tmp_path, "ros1", MESSAGES + again))
    check(table)
    assert_array_equal(table["force.left"][100:], np.full(100, 7))
    assert "/shank/data message 101" in [place.where for place in findings["reset"].places]


def test_without_stamps_times_of_arrival_are_used_and_said_so(tmp_path):
    unstamped = [(topic, 0, content, t) for topic, t, content in IMU_MESSAGES]
    with open_log(write_bag(tmp_path, "SQLITE3", unstamped)) as log:
        assert_array_equal(log.read().values, IMU.values)
        assert "times of arrival" in log.notes[-1]
        assert "Time 0 is 2025-06-15 15:06:45+00:00." in log.notes


def test_stamps_of_different_clocks_are_asked_about(tmp_path):
    path = write_bag(tmp_path, "ros1", [(o, t + 900 * (o == "/left/wrench"), c, t) for o, t, c in MESSAGES])
    with pytest.raises(AmbiguousLog, match="different clocks") as raised:
        read_log(path)
    table = read_log(path, mapping=raised.value.questions[0].choices[0].mapping)
    assert_allclose(table["force.left"], 300 * IMU["time"], atol=1e-6)


JSON_IMU = [json_imu(row) for row in IMU.values]


@pytest.mark.parametrize("compression", CompressionType)
def test_a_damaged_mcap_chunk_costs_only_its_messages(tmp_path, compression):
    path = json_mcap(tmp_path / "log.mcap", JSON_IMU, compression=compression, chunk_size=4000)
    with open_log(path) as log:
        assert_array_equal(log.read().values, IMU.values)
        assert "Topics of other types are not read: /eye (jpeg)." in log.notes
    content = bytearray(path.read_bytes())
    content[400] ^= 1
    path.write_bytes(content)
    table, findings = read(path)
    assert findings["damaged"].count == 1 and 60 < len(table) < 100
    assert_array_equal(table.values, IMU.values[-len(table) :])


def test_deep_nesting_and_bags_without_sensors_are_refused(tmp_path):
    with pytest.raises(LogError, match="nested over 8 deep"):
        read_log(json_mcap(tmp_path / "deep.mcap", [json.loads("[" * 20 + "1" + "]" * 20)]))
    with pytest.raises(LogError, match=r"no whole Imu.*Its topics: /eye"):
        read_log(json_mcap(tmp_path / "none.mcap", []))


def test_a_missing_extra_is_named(tmp_path, monkeypatch):
    path = write_bag(tmp_path, "ros1", IMU_MESSAGES[:2])
    monkeypatch.setitem(sys.modules, "rosbags.typesys", None)
    decoding._deserializer.cache_clear()
    with pytest.raises(LogError, match=r"pip install 'flexgait\[ros\]'"):
        read_log(path)


def test_a_real_ros2_bag_agrees_with_the_rosbags_reader(data):
    table, _ = read(data / "rosbag2")
    with AnyReader([data / "rosbag2"]) as bag:
        imus = [bag.deserialize(raw, c.msgtype) for c, _, raw in bag.messages() if c.topic == "/imu/data"]
    assert len(table) == 4712
    assert_allclose(table["time"], [imu.header.stamp.sec + imu.header.stamp.nanosec / 1e9 for imu in imus])
    assert_array_equal(table["accel.imu.z"], [imu.linear_acceleration.z for imu in imus])
    assert sum(name.startswith("q.") for name in table.names) == 10
