import gzip
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from flexgait.errors import LogError
from flexgait.logs import TableWriter, open_log, propose_mapping, read_log
from flexgait.logs.base import limits
from flexgait.logs.sources import text
from tests.support.logs import csv_lines, imu_table, read, saved, write_bag


def faulty_table():
    table = imu_table(300)
    time = table["time"]
    time[50] = time[49]
    time[80] -= 0.015
    time[100:] += 2
    time[200:] -= 4
    time[250] = np.nan
    table["gyro.shank.x"][20], table["accel.shank.z"][30] = np.nan, np.inf
    return table


@pytest.mark.parametrize("block", [300, 10**6])
def test_faults_are_counted_and_located_and_nothing_is_sorted(tmp_path, monkeypatch, block):
    monkeypatch.setattr(text, "_BLOCK_CHARACTERS", block)
    table, findings = read(saved(tmp_path, ["Title", *csv_lines(faulty_table())]))
    assert_allclose(table.values, faulty_table().values, atol=1e-12)
    assert [str(finding) for finding in findings.values()] == [
        "2 rows with a missing or infinite value: line 23 (0.200 s, gyro.shank.x); "
        "line 33 (0.300 s, accel.shank.z).",
        "1 row without a time: line 253.",
        "1 repeated time: line 53 (0.490 s).",
        "1 step back in time: line 83 (0.785 s, back by 0.005 s).",
        "1 clock reset: line 203 (0.000 s, back by 3.99 s).",
        "1 hole: line 103 (3.000 s, after 2.01 s without a sample).",
    ]


def test_a_steady_clock_goes_on_after_a_reset(tmp_path):
    table, findings = read(saved(tmp_path, csv_lines(faulty_table())), steady_clock=True)
    assert len(table) == 299 and (np.diff(table["time"]) >= 0).all()
    assert_allclose([table["time"][-1], findings["reset"].places[0].time_s], [4.99, 4.0])


def test_the_icubs_real_timing_faults_are_found(data):
    _, findings = read(data / "icub" / "com-sinusoid.parquet")
    assert findings["hole"].count == 38


def test_chunks_are_bounded_and_report_progress_and_can_be_cancelled(tmp_path):
    with TableWriter(path := tmp_path / "log.parquet") as writer:
        writer.write(imu_table(40_000))
    with open_log(path) as log:
        chunks = [(chunk.names, len(chunk), log.progress) for chunk in log.chunks(["accel.shank.z"])]
        assert len(log.read(seconds=2.005)) == 201
    assert chunks[0] == (("time", "accel.shank.z"), 16384, 16384 / 40_000) and chunks[-1][2] == 1

    def cancel(_):
        raise InterruptedError

    with open_log(path, on_progress=cancel) as log, pytest.raises(InterruptedError):
        log.read()


def test_parquet_as_data_frames_write_it(tmp_path):
    columns = {
        "Time": pa.array([1_750_000_000_000, 1_750_000_000_010], pa.timestamp("ms", "Europe/Paris")),
        "force.left": pa.array([3, None], pa.int16()),
        "side": pa.array(["b", "a"]).dictionary_encode(),
        "points": [[1], [2]],
        "__index_level_0__": [7, 8],
    }
    pq.write_table(pa.table(columns), tmp_path / "log")
    table = read_log(tmp_path / "log")
    assert (table.names, table.labels) == (("time", "force.left", "side"), {"side": ("a", "b")})
    assert_array_equal(table.values, [[0, 3, 1], [0.01, np.nan, 0]])


def test_a_damaged_parquet_page_gives_the_rest(tmp_path):
    expected, path = imu_table(30_000), tmp_path / "log.parquet"
    with TableWriter(path) as writer:
        for first in range(0, 30_000, 10_000):
            writer.write(expected.rows(slice(first, first + 10_000)))
    content = bytearray(path.read_bytes())
    content[pq.read_metadata(path).row_group(1).column(2).data_page_offset + 500] ^= 1
    table, findings = read(saved(tmp_path, bytes(content)))
    expected["gyro.shank.y"][10_000:20_000] = np.nan
    assert_array_equal(table.values, expected.values)
    assert str(findings["damaged"]) == "1 damaged part: rows 10001 to 20000 (gyro.shank.y)."


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"time,q.knee\n", "no rows of numbers"),
        (bytes(range(256)), "not a text table, Parquet"),
        (b"PAR1" + bytes(100), "cut short"),
        (b"PK\x03\x04", "save the sheet as CSV"),
        (b"time,q.knee\n0,up\n1,down\n", "q.knee holds text, such as 'up'"),
        (b"1," * 5000 + b"\n", "the limit is 4,096"),
        (b"1" * (6 << 20), "line of over 1,048,576 characters"),
        (b"t,ax,ay,az\n0,1 g,0,0\n", "ax holds text"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_what_cannot_be_read_gets_its_cause(tmp_path, content, message):
    with pytest.raises(LogError, match=f"Cannot read log.csv.*{message}"):
        read_log(saved(tmp_path, content))


def test_sizes_beyond_the_limit_are_refused_packed_or_not(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MOST_FILE_BYTES", 1000)
    for content in (b"0,0\n" * 500, gzip.compress(b"0,0\n" * 500)):
        with pytest.raises(LogError, match="limit"):
            read_log(saved(tmp_path, content))


def sound_file(folder, kind):
    table = imu_table(30)
    if kind == "jiminy":
        return (Path(__file__).with_name("sources") / "jiminy_logs" / "leg.data").read_bytes()
    if kind.startswith("."):
        with TableWriter(path := folder / f"sound{kind}") as writer:
            writer.write(table)
        return path.read_bytes()
    messages = [
        m for r in table.values for m in [("/imu", 1 + r[0], r[1:]), ("/j", 1 + r[0], {"knee": r[1]})]
    ]
    path = write_bag(folder, kind, messages)
    return (path if path.is_file() else next(p for p in path.iterdir() if p.suffix != ".yaml")).read_bytes()


def mangled(content, random):
    content = bytearray(content)
    for _ in range(random.integers(1, 5)):
        at, length = random.integers(len(content) + 1), int(random.choice([1, 1, 1, 8, 200]))
        junk = (
            random.bytes(length),
            bytes(length),
            b"\xff" * length,
            bytes(random.choice([*b',;"\n.e-9 #'], 2)),
        )
        match random.integers(6):
            case 0:
                del content[at:]
            case 1:
                content[at : at + length] = junk[3][:length]
            case _:
                content[at : at + length] = junk[random.integers(3)]
    return bytes(content)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", [".csv", ".parquet", ".mcap", "ros1", "MCAP", "SQLITE3", "jiminy"])
def test_any_input_gives_a_result_or_one_clear_error(tmp_path, kind, rounds=30, seed=0):
    sound, random, results = sound_file(tmp_path, kind), np.random.default_rng(seed), 0
    for _ in range(rounds):
        path = saved(tmp_path, mangled(sound, random), "log")
        try:
            table, _ = read(path, steady_clock=True)
            assert np.isfinite(table["time"]).all() and (table["time"][1:] >= table["time"][:-1]).all()
            assert not propose_mapping(path).questions
            results += 1
        except LogError as error:
            assert "\n" not in str(error) and str(error).endswith(".")
    assert results > 0
