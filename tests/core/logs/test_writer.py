import csv

import numpy as np
import pyarrow.parquet as pq
import pytest
from numpy.testing import assert_array_equal
from rosbags.highlevel import AnyReader

from flexgait.errors import LogError
from flexgait.logs import Recorder, TableWriter, read_log
from flexgait.table import Table

NAMES = ("time", "q.Knee_deg", "tau.hip_g", "toe.x", "=cost, (g)", "stance")
FORMATS = [".csv", ".parquet", ".mcap"]


def awkward(rows, seed=0):
    random = np.random.default_rng(seed)
    values = random.normal(size=(rows, 6)) * 10.0 ** random.integers(-300, 300, (rows, 6))
    values[random.random((rows, 6)) < 0.05] = random.choice([np.nan, np.inf, -np.inf])
    values[:, 0] = random.choice([0, -3, 1.75e9]) + np.cumsum(random.uniform(0, 0.002, rows))
    values[:, 5] = np.resize([0, 1, np.nan, 1], rows)
    return Table(NAMES, values, {"stance": ("=left", "right")})


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize(("rows", "seed"), [(2, 0), (50, 1), (50, 2), (9000, 3)])
def test_every_export_imports_again_with_equal_samples(tmp_path, suffix, rows, seed):
    table = awkward(rows, seed)
    with TableWriter(path := tmp_path / f"out{suffix}") as writer:
        for part in np.array_split(np.arange(rows), 7):
            writer.write(table.rows(part))
    again = read_log(path)
    assert (again.names, again.labels) == (table.names, table.labels)
    assert_array_equal(again.values, table.values)


def test_a_recordings_folder_opens_as_a_log(tmp_path):
    table = awkward(50)
    with Recorder(tmp_path, NAMES, table.labels, exact=NAMES) as recorder:
        recorder.append(table)
    again = read_log(tmp_path)
    assert (again.names, again.labels) == (table.names, table.labels)
    assert_array_equal(again.values, table.values)


def test_other_programs_read_the_exports(tmp_path):
    table = Table(NAMES, np.array([[1.5, 2, 3, 4, 5, 0]]), awkward(1).labels)
    for suffix in FORMATS:
        with TableWriter(tmp_path / f"out{suffix}") as writer:
            writer.write(table)
    assert pq.read_table(tmp_path / "out.parquet")["stance"].to_pylist() == ["=left"]
    header, row = csv.reader((tmp_path / "out.csv").read_text().splitlines())
    assert (header[4], row[5]) == ("'=cost, (g)", "'=left")
    with AnyReader([tmp_path / "out.mcap"]) as bag:
        ((connection, time_ns, content),) = bag.messages()
        message = bag.deserialize(content, connection.msgtype)
    assert (time_ns, message.header.stamp.nanosec) == (1_500_000_000, 500_000_000)
    assert (message.q_knee_deg, message.toe_x, message.cost_g) == (2, 4, 5)


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_failure_leaves_the_older_file_and_nothing_else(tmp_path, suffix):
    (path := tmp_path / f"out{suffix}").write_text("older")
    with pytest.raises(LogError, match="different columns"), TableWriter(path) as writer:
        writer.write(awkward(3))
        writer.write(awkward(3).select(["time"]))
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "older")


def test_a_place_that_cannot_be_written_is_refused_at_once(tmp_path):
    (tmp_path / "file").touch()
    for name, message in (("out.xlsx", "must end in"), ("file/out.csv", "Cannot write")):
        with pytest.raises(LogError, match=message):
            TableWriter(tmp_path / name)


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_word_may_first_appear_late(tmp_path, suffix):
    values = np.column_stack([np.arange(9001) / 1000, np.arange(9001) // 9000])
    with TableWriter(path := tmp_path / f"out{suffix}") as writer:
        writer.write(Table(("time", "stance"), values[:9000], {"stance": ("right",)}))
        writer.write(Table(("time", "stance"), values[9000:], {"stance": ("right", "left")}))
    again = read_log(path)
    assert again.labels == {"stance": ("right", "left")}
    assert_array_equal(again.values, values)


@pytest.mark.parametrize(
    ("times", "stamps_ms"),
    [([-2, -1, 0, 1], [0, 1000, 2000, 3000]), ([5, np.nan, 6, -4, -3.5], [5000, 5000, 6000, 6000, 6500])],
)
def test_mcap_messages_play_in_the_rows_order_and_keep_their_own_times(tmp_path, times, stamps_ms):
    with TableWriter(path := tmp_path / "out.mcap") as writer:
        writer.write(Table(("time",), np.array(times, float)[:, None]))
    with AnyReader([path]) as bag:
        played = [(time_ns, bag.deserialize(raw, each.msgtype).time) for each, time_ns, raw in bag.messages()]
    assert_array_equal(played, np.column_stack([np.array(stamps_ms) * 10**6, times]))
