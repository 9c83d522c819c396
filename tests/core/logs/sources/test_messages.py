"""Bags against the definitions of their messages, and as real drivers fill them."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from flexgait.errors import LogError
from flexgait.logs import LogMapping, open_log, read_log
from flexgait.logs.sources.bags import source
from flexgait.model import exoskeleton
from tests.support.logs import IMU_NAMES, Edited, imu_table, json_imu, json_mcap, read, write_bag

IMU = imu_table()
TIME = IMU["time"]
IMU_MESSAGES = [("/shank", 5 + row[0], row[1:]) for row in IMU.values]
VOID = np.array([-1.0, *[0] * 8])


def in_order(*messages):
    return sorted((each for some in messages for each in some), key=lambda message: message[1])


@pytest.mark.parametrize("kind", ["ros1", "MCAP"])
@pytest.mark.parametrize(("field", "kept"), [("angular_velocity", "accel"), ("linear_acceleration", "gyro")])
def test_a_vector_that_its_covariance_voids_is_left_out(tmp_path, kind, field, kept):
    messages = [(topic, t, Edited(row, **{f"{field}_covariance": VOID})) for topic, t, row in IMU_MESSAGES]
    table = read_log(write_bag(tmp_path, kind, messages))
    assert_array_equal(table.values[:, 1:], IMU.vector(f"{kept}.shank"))


def test_a_vector_that_is_void_for_a_while_is_missing_there(tmp_path):
    void = Edited([0.0] * 6, linear_acceleration_covariance=VOID)
    messages = [(topic, t, void if 10 <= n < 20 else row) for n, (topic, t, row) in enumerate(IMU_MESSAGES)]
    table, findings = read(write_bag(tmp_path, "ros1", messages))
    assert_array_equal(np.flatnonzero(np.isnan(table["accel.shank.z"])), np.arange(10, 20))
    assert findings["bad_value"].count == 10


@pytest.mark.parametrize("kind", ["ros1", "SQLITE3"])
def test_sensors_that_share_a_topic_are_told_apart_by_their_frames(tmp_path, kind):
    forces = [("/ft", 5 + t, Edited(n, side)) for t in TIME for side, n in (("left", 700.0), ("/right", 0.0))]
    imus = [("/imu", t, Edited(n * r, f)) for _, t, r in IMU_MESSAGES for f, n in (("a", 1), ("b", 2))]
    with open_log(write_bag(tmp_path, kind, in_order(forces, imus))) as log:
        table = log.read()
        assert not log.findings and "told apart by frame_id: /ft, /imu." in log.notes[-1]
    assert_array_equal(table.select(["force.ft_left", "force.ft_right"]).values, [[700, 0]] * 40)
    assert_array_equal(table.vector("gyro.imu_a"), IMU.vector("gyro.shank"))
    assert_array_equal(table.vector("gyro.imu_b"), 2 * IMU.vector("gyro.shank"))


def test_a_frame_is_matched_with_the_robots_imu_by_name_or_by_a_mapping(tmp_path):
    robot = exoskeleton()
    frames = [imu.name for imu in robot.imus[:-1]] + ["spare"]
    messages = [("/imus", t, Edited([n] * 6, frame)) for t in (1, 1.01) for n, frame in enumerate(frames)]
    mapping = LogMapping(topics={"/imus[spare]": robot.imus[-1].name}, time={"topic": "/imus"})
    table = read_log(write_bag(tmp_path, "ros1", messages), robot=robot, mapping=mapping)
    assert [table[f"gyro.{imu.name}.x"][1] for imu in robot.imus] == [0, 1, 2, 3, 4]


@pytest.mark.parametrize("rows", [40, 100])
def test_a_frame_that_counts_the_messages_names_no_sensor(tmp_path, rows):
    imu = imu_table(rows)
    messages = [("/shank", row[0], Edited(row[1:], f"{n}")) for n, row in enumerate(imu.values)]
    assert_allclose(read_log(write_bag(tmp_path, "ros1", messages)).values, imu.values)


@pytest.mark.parametrize("topic", ["/shank", "/joints"])
@pytest.mark.parametrize("unset", [range(1), range(12), range(15, 30), range(39, 40)], ids=str)
def test_stamps_that_are_not_set_cost_only_their_messages(tmp_path, topic, unset):
    messages = [
        (name, 0 if name == topic and n in unset else 1.7e9 + t, content, t)
        for n, t in enumerate(TIME)
        for name, content in (("/shank", [t, 0, 0, 0, 0, 9.8]), ("/joints", {"knee": t}))
    ]
    table, findings = read(write_bag(tmp_path, "ros1", messages))
    known = np.isfinite(table["q.knee"])
    assert known.sum() >= 40 - len(unset) == 40 - findings["wild_time"].count
    assert_allclose(table["q.knee"][known], table["gyro.shank.x"][known], atol=0.0101)
    assert_allclose(np.diff(table["time"]), np.diff(table["gyro.shank.x"]), atol=1e-6)


@pytest.mark.parametrize("together", [range(1), range(20), range(20, 41)], ids=str)
def test_joints_that_come_now_together_and_now_apart_are_whole(tmp_path, together):
    joints = []
    for n, t in enumerate(np.arange(41) / 100):
        apart = [("/joints", 5 + t, {"a": t}), ("/joints", 5.002 + t, {"b": -t - 0.002})]
        joints += [("/joints", 5 + t, {"a": t, "b": -t})] if n in together else apart
    table, findings = read(write_bag(tmp_path, "ros1", in_order(IMU_MESSAGES, joints)))
    assert_allclose(table.select(["q.a", "q.b"]).values[1:], np.outer(TIME, [1, -1])[1:], atol=1e-9)
    assert not findings


def late_publisher(folder):
    early = [("/joints", n / 100, {"a": n / 100}) for n in range(700)]
    return write_bag(folder, "ros1", in_order(early, [("/joints", t, {"b": -t}) for _, t, _ in early[600:]]))


@pytest.mark.parametrize("all_decoded", [10_000, 10])
def test_a_publisher_that_starts_late_is_read(tmp_path, monkeypatch, all_decoded):
    monkeypatch.setattr(source, "_ALL_DECODED_MESSAGES", all_decoded)
    table = read_log(late_publisher(tmp_path))
    assert_allclose(table["q.a"], np.arange(700) / 100)
    assert_allclose(table["q.b"][600:], -table["q.a"][600:])


def test_a_publisher_that_starts_beyond_the_survey_is_told_of(tmp_path, monkeypatch):
    monkeypatch.setattr(source, "_ALL_DECODED_MESSAGES", 10)
    monkeypatch.setattr(source, "_SURVEYED_MESSAGES", 550)
    table, findings = read(late_publisher(tmp_path))
    assert (table.names, findings["skipped"].count) == (("time", "q.a"), 100)
    assert "/joints message 602 (/joints:position.b" in str(findings["skipped"])


def test_values_that_cannot_be_paired_with_their_joints_are_told_of(tmp_path):
    short = [("/joints", 5 + t, Edited({"a": 1.0, "b": 2.0}, position=np.ones(1))) for t in TIME]
    with open_log(write_bag(tmp_path, "MCAP", in_order(IMU_MESSAGES, short))) as log:
        assert log.names == IMU_NAMES
        assert log.notes[-1].endswith("list of joints: /joints:position.")
    with pytest.raises(LogError, match="list of joints: /joints:position"):
        read_log(write_bag(tmp_path, "ros1", short))


@pytest.mark.parametrize(("middle", "lowest"), [(np.pi, -np.pi), (0, 0)])
@pytest.mark.parametrize("speed", [0.5, -0.5])
def test_an_angle_is_not_interpolated_the_long_way_through_its_wrap(tmp_path, middle, lowest, speed):
    def angle(time):
        return middle + speed * (time - 0.21)

    joints = [("/j", 5 + t, {"a": (angle(t) - lowest) % (2 * np.pi) + lowest}) for t in np.arange(21) / 50]
    table = read_log(write_bag(tmp_path, "ros1", in_order(IMU_MESSAGES, joints)))
    assert_allclose(np.exp(1j * table["q.a"]), np.exp(1j * angle(TIME)), atol=1e-6)


@pytest.mark.parametrize("is_voided", [False, True])
@pytest.mark.parametrize("topics", [{}, {"/camera/gyro/sample": "head"}])
def test_a_gyro_and_an_accelerometer_on_two_topics_are_one_imu(tmp_path, is_voided, topics):
    def message(topic, time, values, other):
        return (
            f"/camera/{topic}/sample",
            5 + time,
            Edited(values, **{f"{other}_covariance": VOID * is_voided}),
        )

    gyros = [message("gyro", row[0], [*row[1:4], 0, 0, 0], "linear_acceleration") for row in IMU.values]
    accels = [message("accel", t, [0, 0, 0, t, 0, 9.8], "angular_velocity") for t in np.arange(26) / 62.5]
    table = read_log(write_bag(tmp_path, "MCAP", in_order(gyros, accels)), mapping=LogMapping(topics=topics))
    name = "head" if topics else "camera"
    assert len(table.names) == 7
    assert_array_equal(table.vector(f"gyro.{name}"), IMU.vector("gyro.shank"))
    assert_allclose(table.vector(f"accel.{name}"), [[t, 0, 9.8] for t in TIME], atol=1e-9)


def test_the_field_tells_the_kind_whatever_the_topic_is_called(tmp_path):
    imus = [("/gyro/data", t, row) for _, t, row in IMU_MESSAGES]
    table = read_log(write_bag(tmp_path, "ros1", in_order(imus, [("/omega", 5 + t, 70.0) for t in TIME])))
    assert_array_equal(table.vector("accel.imu"), IMU.vector("accel.shank"))
    assert_array_equal(table["force.omega"], [70] * 40)


@pytest.mark.parametrize("parts", [("secs", "nsecs"), ("sec", "nanosec"), ("seconds", "nanos")])
@pytest.mark.parametrize("in_header", [True, False])
def test_json_messages_are_timed_by_their_stamps(tmp_path, parts, in_header):
    stamps = [{"stamp": dict(zip(parts, (7, n * 2 * 10**7), strict=True))} for n in range(40)]
    stamps = [{"header": each} for each in stamps] if in_header else stamps
    contents = [json_imu(row) | stamp for row, stamp in zip(IMU.values, stamps, strict=True)]
    assert_allclose(read_log(json_mcap(tmp_path / "log.mcap", contents))["time"], 7 + 2 * TIME)


def test_json_messages_follow_the_rules_of_their_ros_forms(tmp_path):
    extra = {"linear_acceleration_covariance": VOID.tolist()}
    contents = [
        json_imu(n * r) | extra | {"frame_id": f} for r in IMU.values for f, n in (("a", 1), ("b", 0))
    ]
    table = read_log(json_mcap(tmp_path / "log.mcap", contents))
    assert not any(name.startswith("accel") for name in table.names)
    assert_array_equal(table.vector("gyro.shank_a"), IMU.vector("gyro.shank"))
    assert not table.vector("gyro.shank_b").any()
