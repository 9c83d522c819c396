import json
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from flexgait.errors import LogError
from flexgait.estimation import log_columns
from flexgait.logs import AmbiguousLog, LogMapping, open_log, propose_mapping, read_log
from flexgait.model import exoskeleton
from flexgait.table import Table
from tests.support.logs import IMU_NAMES, csv_lines, imu_table, read, saved, write_bag

IMU = imu_table()
G = 9.80665


@pytest.fixture(scope="module")
def robot():
    return exoskeleton()


def renamed(folder, header, factors=1):
    return saved(folder, csv_lines(Table(IMU.names, IMU.values * factors), header.split(",")))


@pytest.mark.parametrize(
    ("gyro", "accel"),
    [
        ("Shank Gyroscope {} (deg/s)", "Shank Accelerometer {} (g)"),
        ("shank_gyr_{}_dps", "shank_acc_{}_g"),
        ("shankG{} [°/s]", "shankA{}"),
        ("gyro.shank.{} (deg/s)", "accel.shank.{} (g)"),
    ],
)
def test_names_and_units_are_recognized(tmp_path, gyro, accel):
    header = ",".join(["t_ms", *(name.format(axis) for name in (gyro, accel) for axis in "xyz")])
    table = read_log(renamed(tmp_path, header, np.repeat([1e3, 180 / np.pi, 1 / G], [1, 3, 3])))
    assert table.names == IMU_NAMES
    assert_allclose(table.values, IMU.values, atol=1e-3)


def test_a_proposal_states_its_guesses_and_asks_the_rest(tmp_path):
    path = renamed(tmp_path, "t,gx,gy,gz,ax,ay,az", np.repeat([1e6, 1, 1 / G], [1, 3, 3]))
    with pytest.raises(AmbiguousLog, match=r'unit are the gyros.*`gyro = "rad/s"` under \[units\]') as raised:
        read_log(path)
    assert pickle.loads(pickle.dumps(raised.value)).questions == raised.value.questions
    shown = json.loads(json.dumps(propose_mapping(path).to_dict(), allow_nan=False))
    assert "t is taken as us: that gives 100 Hz." in shown["notes"]
    assert any(note.startswith("The accelerometers are taken as g") for note in shown["notes"])
    assert shown["columns"][6]["target"] == "accel.imu.z"
    assert_allclose(shown["columns"][6]["first_si"], IMU["accel.shank.z"][:8], atol=1e-3)

    (question,) = shown["questions"]
    answer = LogMapping.from_dict(question["choices"][1]["mapping"])
    settled = propose_mapping(path, mapping=LogMapping.from_dict(shown["mapping"]).merged(answer))
    stored = saved(tmp_path, settled.mapping.to_toml(), "mapping.toml")
    assert not settled.questions and LogMapping.load(stored).to_dict() == settled.mapping.to_dict()
    assert_allclose(read_log(path, mapping=stored)["gyro.imu.x"], np.radians(IMU["gyro.shank.x"]))


def test_a_mapping_gives_columns_units_signs_and_rate(tmp_path):
    mapping = """
        time.rate_hz = 200
        units.q = "deg"
        [columns]
        "gyro.foot" = { from = ["c", "B", "d"], unit = "dps", sign = [1, -1, 1] }
        q.knee = "e"
    """
    table = read_log(renamed(tmp_path, "a,b,c,d,e,f,g"), mapping=LogMapping.from_text(mapping))
    assert_array_equal(table["time"], np.arange(40) / 200)
    assert_allclose(table.vector("gyro.foot"), np.radians(IMU.values[:, [2, 1, 3]]) * [1, -1, 1])
    assert_allclose(table["q.knee"], np.radians(IMU.values[:, 4]))


@pytest.mark.parametrize(
    ("mapping", "message"),
    [
        ("[tmie]", "at tmie: no such key"),
        ("time.unit = 'deg'", "'deg' is not a unit of time"),
        ("time.rate_hz = nan", "at time.rate_hz"),
        ("columns.'q.knee' = { from = 'b', unit = 'g' }", "'g' is not a unit of q.knee"),
        ("columns.'q.knee' = { from = 'b', sign = 2 }", "q.knee.sign"),
        ("columns.'gyro.foot' = ['a', 'b']", "give three columns"),
        ("columns.'q.knee' = 'bb'", "takes q.knee from 'bb', which the log lacks. Nearest: b"),
        ("topics.'/imu' = 'foot'", "topic /imu, which the log lacks"),
        ("text.encoding = 'hex'", "not a text encoding"),
        ("format_version = 2", "reads up to format 1"),
        ("time = ", "not valid TOML"),
        ("a = " + "[" * 5000, "not valid TOML"),
    ],
    ids=lambda text: text[:20],
)
def test_a_wrong_mapping_names_its_entry(tmp_path, mapping, message):
    with pytest.raises(LogError, match=message):
        read_log(renamed(tmp_path, "time,b,c,d,e,f,g"), mapping=LogMapping.from_text(mapping))


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        ("time", lambda n: 1_750_000_000_123_456_789 + n * 10**7),
        ("time", lambda n: 10 * n),
        ("stamp", lambda n: 1_750_000_000_000 + 10 * n),
        ("Time [µs]", lambda n: 10_000 * n),
        ("DateTime", lambda n: f"2026-03-29T01:59:59.{n:02}+01:00"),
        ("elapsed", lambda n: f"00:00:00.{n:02}0"),
    ],
)
def test_clocks_of_every_kind_give_the_same_seconds(tmp_path, name, cell):
    rests = [line.partition(",")[2] for line in csv_lines(IMU)]
    lines = [f"{cell(row - 1) if row else name},{rest}" for row, rest in enumerate(rests)]
    assert_array_equal(read_log(saved(tmp_path, lines)).values, IMU.values)


def test_a_packet_counter_wraps_and_shows_lost_packets(tmp_path):
    rows = [f"{n % 65536}\t0.5" for n in range(65530, 65560) if not 65540 <= n < 65550]
    table, findings = read(saved(tmp_path, ["// Update Rate: 100.0Hz", "PacketCounter\tload", *rows]))
    assert (table["time"][-1], list(findings)) == (0.29, ["hole"])


@pytest.mark.parametrize(
    ("header", "factor", "subject"),
    [
        ("time", 100, "time.unit"),
        ("time", 1e7, "time.unit"),
        ("tick", 1, "time.column"),
        ("x", 0, "time.rate_hz"),
    ],
)
def test_a_doubtful_clock_is_asked_about(tmp_path, header, factor, subject):
    path = renamed(tmp_path, ",".join([header, *IMU_NAMES[1:]]), [factor, *[1] * 6])
    assert [question.subject for question in propose_mapping(path).questions] == [subject]


def test_a_column_that_comes_twice_is_asked_about(tmp_path):
    path = renamed(tmp_path, "time,q.knee,q.knee,a,b,c,d")
    (question,) = propose_mapping(path).questions
    assert_array_equal(read_log(path, mapping=question.choices[1].mapping)["q.knee"], IMU.values[:, 2])


def test_empty_cells_on_a_beat_are_a_slower_sensor(tmp_path):
    rows = [f"{line},{n / 50 if n % 3 == 0 else ''}" for n, line in enumerate(csv_lines(IMU)[1:])]
    table, findings = read(saved(tmp_path, [",".join([*IMU_NAMES, "q.knee"]), *rows]))
    assert_allclose(table["q.knee"], 2 * IMU["time"])
    assert not findings


def test_sensors_that_take_turns_in_one_table_come_to_the_imus_rows(tmp_path):
    lines = [",".join([*IMU_NAMES, "q.knee"])]
    for time, line in zip(IMU["time"], csv_lines(IMU)[1:], strict=True):
        lines += [f"{time - 0.003:.3f},,,,,,,{time - 0.003:.3f}", f"{line},"]
    table = read_log(saved(tmp_path, lines))
    assert_array_equal(table.select(IMU_NAMES).values, IMU.values)
    assert_allclose(table["q.knee"][:-1], IMU["time"][:-1], atol=1e-12)


@pytest.mark.parametrize(
    "spell",
    [
        str.upper,
        lambda name: name.replace(".", "_"),
        lambda name: name.replace("q.", "Angle ").replace("left_", "L ").replace(".", " "),
    ],
)
def test_a_robots_sensors_are_found_under_other_spellings(tmp_path, robot, spell):
    names = log_columns(robot)
    values = np.arange(len(names)) / 100 + np.arange(5)[:, None] / 1000
    path = saved(tmp_path, csv_lines(Table(tuple(names), values), [spell(name) for name in names]))
    mapping = LogMapping.from_text("units = { q = 'rad', gyro = 'rad/s', accel = 'm/s^2' }")
    assert_allclose(read_log(path, robot=robot, mapping=mapping).select(names).values, values)


def robot_bag(folder, robot, imu_topic="/exo/{}/imu".format, joint_topics=("/joint_states",), force=100.0):
    messages = []
    for time in (1, 1.01, 1.02):
        messages += [(imu_topic(imu.name), time, [number] * 6) for number, imu in enumerate(robot.imus)]
        messages += [(each, time, dict.fromkeys(robot.joints, n / 2)) for n, each in enumerate(joint_topics)]
        messages += [(f"/ft/{sensor}", time, force) for foot in robot.feet for sensor in foot.sensors]
    return write_bag(folder, "ros1", messages)


def test_topics_are_matched_by_name_and_the_guess_is_stated(tmp_path, robot):
    with open_log(robot_bag(tmp_path, robot, joint_topics=["/joint_states", "/desired"]), robot=robot) as log:
        table = log.read()
    assert set(table.names) == {*log_columns(robot), *(f"qref.{joint}" for joint in robot.joints)}
    assert [table[f"gyro.{imu.name}.x"][0] for imu in robot.imus] == [0, 1, 2, 3, 4]
    assert "/exo/pelvis/imu is taken for the IMU pelvis, by its name." in log.notes


def test_numbered_imus_rival_topics_and_negative_forces_are_asked_about(tmp_path, robot):
    names = [imu.name for imu in robot.imus]
    path = robot_bag(tmp_path, robot, lambda name: f"/imu{names.index(name)}", ["/a", "/b"], force=-100.0)
    proposal = propose_mapping(path, robot=robot)
    assert [len(question.choices) for question in proposal.questions] == [5] * 5 + [2, 2]
    assert not proposal.missing
    mapping = proposal.mapping.merged(
        LogMapping(topics={f"/imu{4 - n}": name for n, name in enumerate(names)})
    )
    for question, answer in zip(proposal.questions[5:], (1, 0), strict=True):
        mapping = mapping.merged(question.choices[answer].mapping)
    table = read_log(path, robot=robot, mapping=mapping)
    assert [table[name][0] for name in ("gyro.pelvis.x", "q.left_knee", "force.left_front_in")] == [
        4,
        0.5,
        100,
    ]
