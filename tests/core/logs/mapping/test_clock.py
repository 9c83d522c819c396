from datetime import UTC, datetime, timedelta

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from numpy.testing import assert_allclose

from flexgait.logs import AmbiguousLog, LogMapping, read_log
from tests.support.logs import export_lines, read, saved

STEPS = np.arange(40)
LOADS = np.ones((40, 1))
AROUND_MIDNIGHT = [
    datetime(2026, 3, 4, 23, 59, 59, 800_000, UTC) + timedelta(seconds=n / 100) for n in range(40)
]


@pytest.mark.parametrize("kind", [pa.time64("us"), pa.time64("ns"), pa.time32("ms")], ids=str)
@pytest.mark.parametrize("name", ["time", "__index_level_0__"])
def test_a_parquet_time_of_day_runs_through_midnight(tmp_path, kind, name):
    times = pa.array([moment.time() for moment in AROUND_MIDNIGHT], kind)
    pq.write_table(pa.table({"force.left": LOADS[:, 0], name: times}), tmp_path / "log")
    table, findings = read(tmp_path / "log")
    assert_allclose(table["time"], 86399.8 + STEPS / 100, atol=1e-9, rtol=0)
    assert not findings


@pytest.mark.parametrize(
    "form",
    ["%d/%m/%Y %H:%M:%S.%f", "%m/%d/%y %I:%M:%S.%f %p", "%d.%m.%Y %H:%M:%S,%f", "%b %d, %Y %H:%M:%S.%f"],
)
def test_dates_in_local_forms_give_the_same_seconds(tmp_path, form):
    lines = export_lines(
        "Timestamp,a,b,c", [f"{each:{form}}" for each in AROUND_MIDNIGHT], LOADS * [1, 2, 3], ";"
    )
    assert_allclose(read_log(saved(tmp_path, lines))["time"], STEPS / 100, atol=1e-9)


def test_a_time_that_cannot_be_read_is_quoted(tmp_path):
    with pytest.raises(AmbiguousLog, match="Timestamp holds 'day 0', which does not run as a time"):
        read_log(saved(tmp_path, export_lines("Timestamp,force.left", [f"day {n}" for n in STEPS], LOADS)))


@pytest.mark.parametrize("names", ["header.stamp.sec,header.stamp.nanosec", "secs,nsecs"])
@pytest.mark.parametrize("start", [0, 80])
def test_seconds_and_nanoseconds_are_one_clock(tmp_path, names, start):
    stamps = [f"{1_750_000_000 + n // 100},{n % 100 * 10**7}" for n in start + STEPS]
    table = read_log(saved(tmp_path, export_lines(f"{names},force.left", stamps, LOADS)))
    assert_allclose(table["time"], STEPS / 100)


@pytest.mark.parametrize(
    ("name", "count", "shows_losses"),
    [
        ("Sample No.", lambda n: n + 7, True),
        ("seq", lambda n: (n + 100) % 256, True),
        ("frame", lambda n: n // 4, False),
        ("counter", lambda n: n % 10, False),
    ],
)
def test_with_a_rate_only_a_counter_of_samples_times_the_rows(tmp_path, name, count, shows_losses):
    kept = np.delete(np.arange(600), [50, 155, 156, 157])
    path = saved(tmp_path, export_lines(f"{name},force.left", count(kept), np.ones((596, 1))))
    table = read_log(path, mapping=LogMapping(time={"rate_hz": 100}))
    assert_allclose(100 * table["time"], kept if shows_losses else np.arange(596))


@pytest.mark.parametrize(
    ("title", "rate_hz"),
    [
        ('"Sample Rate:","128","Hz"', 128),
        ("Rate (kHz): 0,5", 500),
        ("Sampling frequency = 1,000 Hz", 1000),
        ("Baud rate: 115200, heart rate: 72, cut-off frequency: 6 Hz, OutputRate: 60Hz", 60),
    ],
)
def test_the_rate_in_a_title_is_that_of_the_samples(tmp_path, title, rate_hz):
    lines = export_lines("force.left,force.right", LOADS[:, 0], LOADS)
    assert_allclose(read_log(saved(tmp_path, [f"# {title}", *lines]))["time"], STEPS / rate_hz)
