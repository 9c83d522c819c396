"""Each advice that a log reader or a mapping gives, when followed, gives the right numbers.

The advice on bags of several files is followed in sources/test_parts.py, and that on a text's bad lines
in sources/test_text.py too. `rosbag fix` and `rosbag decrypt` need ROS, and give a bag as any other.
"""

import re
import tomllib
import zipfile
from importlib.metadata import packages_distributions
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from numpy.testing import assert_allclose

from flexgait import logs
from flexgait.errors import LogError
from flexgait.logs import AmbiguousLog, LogMapping, TableWriter, read_log
from flexgait.model import exoskeleton
from flexgait.table import Table
from tests.support.logs import (
    IMU_NAMES,
    csv_lines,
    export_lines,
    imu_table,
    json_mcap,
    saved,
    write_bag,
    ximu,
    xsens_2022,
)

IMU = imu_table()
TIME, VALUES = IMU["time"], IMU.values[:, 1:]
SENSORS = ",".join(IMU_NAMES[1:])
LINES = csv_lines(IMU)


def refusal(path, advice, **options):
    with pytest.raises(LogError, match=advice) as raised:
        read_log(path, **options)
    return str(raised.value)


def as_advised(path, rate=None, **options):
    """Type what each message shows into a mapping file, until the log opens."""
    sections = {}
    for _ in range(5):
        text = "".join(f"{section}\n" + "\n".join(lines) + "\n" for section, lines in sections.items())
        try:
            return read_log(path, mapping=LogMapping.from_text(text), **options)
        except LogError as error:
            entries, section = re.search(r"(`.*`) under (\[\w+\])", str(error)).groups()
            lines = sections.setdefault(section, [])
            lines += [e.replace("RATE", str(rate)) for e in re.findall("`(.*?)`", entries) if e not in lines]
    raise AssertionError(f"The advice does not end: {sections}")


def sensors(table):
    return table.select([name for name in table.names if name.startswith(("gyro.", "accel."))]).values


SHORT_NAMES = "gx,gy,gz,ax,ay,az"
ADVISED = {
    "a rate": (csv_lines(IMU.select(IMU_NAMES[1:])), 100),
    "a rate for Xsens": (xsens_2022(IMU), 100),
    "a rate for an x-IMU": (ximu(IMU), 256),
    "a time column": (export_lines(f"tick,{SENSORS}", TIME, VALUES), 100),
    "a time column, then its unit": (export_lines(f"tick,{SENSORS}", range(40), VALUES), 1000),
    "one of two units of time": (export_lines(f"t,{SENSORS}", 100 * np.arange(40), VALUES), 10),
    "one of two time columns": (
        export_lines(f"stamp,host time,{SENSORS}", TIME, np.c_[TIME + 1, VALUES]),
        100,
    ),
    "a unit of the gyros": (export_lines(f"time,{SHORT_NAMES}", TIME, VALUES), 100),
}


@pytest.mark.parametrize("what", ADVISED)
def test_the_entries_that_a_question_shows(tmp_path, what):
    lines, rate = ADVISED[what]
    refusal(path := saved(tmp_path, lines), "Answer in a mapping file")
    table = as_advised(path, rate=None if "x-IMU" in what else rate)
    assert_allclose(table["time"], np.arange(40) / rate)
    assert_allclose(sensors(table), VALUES, atol=1e-6)


def test_a_unit_of_accelerometers_without_gravity(tmp_path):
    path = saved(tmp_path, export_lines("time,ax,ay,az", TIME, VALUES[:, :3]))
    refusal(path, "unit are the accelerometers")
    assert_allclose(sensors(as_advised(path)), VALUES[:, :3])


def test_a_decimal_mark_and_one_of_two_columns(tmp_path):
    path = saved(tmp_path, ["time;force.left;force.left", "0;1,500;3,000", "1;2,250;3,000"])
    refusal(path, r"two ways.*shows 1 more question")
    assert as_advised(path)["force.left"].tolist() == [1.5, 2.25]


def test_which_stamps(tmp_path):
    imus = [("/shank", 5 + row[0], row[1:], row[0]) for row in IMU.values]
    path = write_bag(tmp_path, "ros1", imus + [("/left", 900 + t, 300 * t, t) for t in TIME])
    refusal(path, "different clocks")
    assert_allclose(as_advised(path)["force.left"], 300 * TIME)


@pytest.mark.parametrize(("name", "count"), [("tick", range(7, 47)), ("time", range(40))])
def test_giving_the_rate_for_a_column_that_is_no_time(tmp_path, name, count):
    refusal(path := saved(tmp_path, export_lines(f"{name},{SENSORS}", count, VALUES)), "give the rate")
    table = read_log(path, mapping=LogMapping.from_text("[time]\nrate_hz = 100"))
    assert_allclose(table.select(IMU_NAMES).values, IMU.values)


@pytest.mark.parametrize("loads", [(-300, -400), (-300, 400), (-700, -5)], ids=str)
def test_turning_the_forces_makes_each_one_push(tmp_path, loads):
    robot = exoskeleton()
    names = [name for foot in robot.feet for name in foot.sensors]
    forces = np.tile(np.repeat(loads, 4), (40, 1))
    path = saved(tmp_path, export_lines(",".join(["time", *(f"{n} load" for n in names)]), TIME, forces))
    with pytest.raises(AmbiguousLog, match="flexgait mapping --out") as raised:
        read_log(path, robot=robot)
    table = read_log(path, robot=robot, mapping=raised.value.questions[0].choices[0].mapping)
    assert_allclose(table.select([f"force.{name}" for name in names]).values, np.abs(forces))


@pytest.mark.parametrize("bad", ["0,oops,0,0,0,9.8", "0,0,9.8"])
def test_skipping_a_bad_line_keeps_the_later_rows_at_their_times(tmp_path, bad):
    header, *rows = csv_lines(IMU.select(IMU_NAMES[1:]))
    table = as_advised(saved(tmp_path, [header, *rows[:9], "", "# note", *rows[9:20], bad, *rows[21:]]), 100)
    assert_allclose(table.values, np.delete(IMU.values, 20, axis=0))


def test_saving_with_another_separator(tmp_path):
    french = [line.replace(",", ";").replace(".", ",") for line in LINES[1:]]
    refusal(saved(tmp_path, [LINES[0], *(line.replace(";", ",") for line in french)]), "with semicolons")
    assert_allclose(read_log(saved(tmp_path, [LINES[0].replace(",", ";"), *french])).values, IMU.values)
    lines = [LINES[0] + ",left foot", *(line + ",1" for line in LINES[1:])]
    refusal(saved(tmp_path, [line.replace(",", " ") for line in lines]), "with commas or tabs")
    assert_allclose(read_log(saved(tmp_path, lines)).values[:, :7], IMU.values)


def test_naming_every_column(tmp_path):
    refusal(saved(tmp_path, ["time (ms),force.left", "0,7,1,1", "10,8,1,1"]), "name every column")
    table = read_log(saved(tmp_path, ["time (ms),force.left,a,b", "0,7,1,1", "10,8,1,1"]))
    assert table.values[:, :2].tolist() == [[0, 7], [0.01, 8]]


def test_unpacking_an_archive(tmp_path):
    with zipfile.ZipFile(tmp_path / "log.zip", "w") as archive:
        archive.writestr("log.csv", "\n".join(LINES) + "\n")
    refusal(tmp_path / "log.zip", "Unpack it")
    with zipfile.ZipFile(tmp_path / "log.zip") as archive:
        assert_allclose(read_log(archive.extract("log.csv", tmp_path)).values, IMU.values)


def test_saving_from_a_spreadsheet_or_from_matlab(tmp_path):
    """A sheet is saved with a mark and CRLF, and MATLAB's durations as `0.01 sec`, or in microseconds."""
    refusal(saved(tmp_path, b"\xd0\xcf\x11\xe0"), "Save the sheet as CSV")
    assert_allclose(read_log(saved(tmp_path, "\ufeff" + "\r\n".join([*LINES, ""]))).values, IMU.values)
    refusal(saved(tmp_path, b"MATLAB 5.0"), "writetable or parquetwrite")
    lines = export_lines(f"Time,{SENSORS}", [f"{time:g} sec" for time in TIME], VALUES)
    assert_allclose(read_log(saved(tmp_path, lines)).values, IMU.values)
    durations = pa.array(10_000 * np.arange(40), pa.time64("us"))
    pq.write_table(pa.table([durations, *VALUES.T], ["Time", *IMU_NAMES[1:]]), tmp_path / "log")
    assert_allclose(read_log(tmp_path / "log").values, IMU.values)


def test_giving_a_bags_folder_or_file_for_its_description(tmp_path):
    folder = write_bag(tmp_path, "MCAP", [("/shank", row[0], row[1:]) for row in IMU.values])
    refusal(folder / "metadata.yaml", r"Give its folder, or its \.mcap")
    for path in (folder, *folder.glob("*.mcap")):
        assert_allclose(read_log(path).values, IMU.values)


def test_mapping_the_fields_that_are_listed(tmp_path):
    path = json_mcap(tmp_path / "log.mcap", [{"reading": 300 * time} for time in TIME])
    field = refusal(path, "Map them: ").rpartition("Map them: ")[2].removesuffix(".")
    assert_allclose(read_log(path, mapping=LogMapping(columns={"force.a": field}))["force.a"], 300 * TIME)


@pytest.mark.parametrize(
    ("entry", "wrong", "offer"),
    [
        ("[topics]\n'{}' = 'shank'", "/imu", r"It has: (\S+)\.$"),
        ("[time]\ntopic = '{}'", "/imu", r"its topics: (\S+)\.$"),
        ("[columns]\n'gyro.shank.x' = '{}'", "/shank:angular_velocty.x", r"Nearest: (\S+),"),
        ("[units]\ngyro = '{}'", "rad", r"use one of (\S+),"),
    ],
)
def test_taking_what_is_offered_for_a_wrong_entry(tmp_path, entry, wrong, offer):
    path = write_bag(tmp_path, "ros1", [("/shank", row[0], row[1:]) for row in IMU.values])
    with pytest.raises(LogError) as raised:
        read_log(path, mapping=LogMapping.from_text(entry.format(wrong)))
    mapping = LogMapping.from_text(entry.format(re.search(offer, str(raised.value))[1]))
    assert_allclose(read_log(path, mapping=mapping).select(IMU_NAMES).values, IMU.values)


@pytest.mark.parametrize(
    ("wrong", "advice", "right"),
    [
        ("time = { unit = 's', rate_hz = 100 }", "unit or rate_hz", "time.unit = 's'"),
        ("time = { unit = 's', rate_hz = 100 }", "unit or rate_hz", "time.rate_hz = 100"),
        ("columns.'gyro.shank' = ['gx', 'gy']", "three columns", "columns.'gyro.shank' = ['gx', 'gy', 'gz']"),
        ("columns.time = 'time'", r"own section, \[time\]", "time.column = 'time'"),
    ],
)
def test_rewriting_an_entry(tmp_path, wrong, advice, right):
    with pytest.raises(LogError, match=advice):
        LogMapping.from_text(wrong)
    path = saved(tmp_path, export_lines(f"time,{SHORT_NAMES}", TIME, VALUES))
    table = read_log(path, mapping=LogMapping.from_text(f"units.gyro = 'rad/s'\n{right}"))
    assert_allclose(table.values, IMU.values)


@pytest.mark.parametrize(
    ("times", "wrong", "right"),
    [
        (1_750_000_000 * 10**9 + 10**7 * np.arange(40), "s", "ns"),
        (10**7 * np.arange(40), "s", "ns"),
        (np.arange(25_000) / 100, "ns", "s"),
    ],
    ids=["too late", "too long", "too fast"],
)
def test_checking_the_unit_of_a_clock_beyond_the_limits(tmp_path, times, wrong, right):
    pq.write_table(pa.table({"t": times, "force.left": np.ones(len(times))}), path := tmp_path / "log")
    refusal(path, "Check (its|the time's) unit", mapping=LogMapping(time={"unit": wrong}))
    assert_allclose(
        read_log(path, mapping=LogMapping(time={"unit": right}))["time"], np.arange(len(times)) / 100
    )


def test_splitting_the_samples_where_the_clock_jumped(tmp_path):
    jumped = Table(IMU_NAMES, IMU.values.copy())
    jumped["time"][20:] += 1e6
    lines = csv_lines(jumped)
    at = int(
        re.search(r"At line (\d+)", refusal(saved(tmp_path, lines), "split the samples at that place"))[1]
    )
    parts = [
        read_log(saved(tmp_path, some)).values for some in (lines[: at - 1], [lines[0], *lines[at - 1 :]])
    ]
    assert_allclose(np.vstack(parts), jumped.values, rtol=0, atol=1e-9)


def test_ending_an_exports_name_as_told(tmp_path):
    with pytest.raises(LogError, match="must end in") as raised:
        TableWriter(tmp_path / "out.xlsx")
    suffixes = re.findall(r" (\.\w+)", str(raised.value))
    assert len(suffixes) == 3
    for suffix in suffixes:
        with TableWriter(tmp_path / f"out{suffix}") as writer:
            writer.write(IMU)
        assert_allclose(read_log(tmp_path / f"out{suffix}").values, IMU.values)


def test_the_extra_that_is_named_installs_what_is_missing():
    project = tomllib.loads((Path(__file__).parents[3] / "pyproject.toml").read_text())["project"]
    code = "".join(path.read_text() for path in Path(logs.__file__).parent.rglob("*.py"))
    required, owners = set(re.findall(r'require\("(\w+)[\w.]*", "(\w+)"', code)), packages_distributions()
    assert len(required) > 4
    for module, extra in required:
        installed = {re.match(r"[\w.-]+", each)[0] for each in project["optional-dependencies"][extra]}
        assert installed & {*owners[module]}, module
