import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from flexgait.logs.base.findings import Findings
from flexgait.logs.base.limits import BeyondLimit
from flexgait.logs.base.timing import ClockLimits
from flexgait.logs.pipeline.one_clock import Samples
from flexgait.logs.pipeline.wild_times import WildTimes
from tests.support.logs import EPOCH_NS, csv_lines, imu_table, read, saved, write_bag

pytestmark = pytest.mark.filterwarnings("error")


def sifted(time, cuts):
    sieve = WildTimes(Findings(), 0.01, lambda samples, row: "")
    parts = (Samples("", time[rows], rows[:, None], rows) for rows in np.split(np.arange(len(time)), cuts))
    given = [*(each for part in parts for each in sieve.sift(part)), *sieve.finish()]
    assert_array_equal(np.concatenate([each.places for each in given]), np.arange(len(time)))
    return np.concatenate([each.time for each in given])


@pytest.mark.parametrize("seed", range(40))
def test_only_the_wild_stamps_go_however_the_rows_are_cut(seed):
    """The clock also has a hole and a reset, which stay."""
    random = np.random.default_rng(seed)
    time = 5000 + 0.01 * np.arange(300)
    time[50:] += 10 ** random.uniform(0, 5)
    time[250:] -= 10 ** random.uniform(0, 3.5)
    expected, count = time.copy(), random.integers(1, 9, 4)
    for first, length in zip((0, 100, 200, 300 - count[3]), count, strict=True):
        rows = slice(first, first + length)
        time[rows] += random.choice([-1, 1], length) * 10 ** random.uniform(
            2, random.choice([5, 308]), length
        )
        expected[rows] = np.nan
    assert_array_equal(sifted(time, np.sort(random.integers(0, 300, random.integers(60)))), expected)


@pytest.mark.parametrize("rows", [slice(1, None), slice(-1, None), slice(100, 109)])
def test_what_may_be_a_true_jump_of_the_clock_stays(rows):
    time = 0.01 * np.arange(300)
    time[rows] += 30
    assert_array_equal(sifted(time, [150]), time)


@pytest.mark.parametrize("row", [0, 150, 299])
@pytest.mark.parametrize("wild", [1.8e19, -1e300, 1.7e9, -100.0])
def test_a_wild_stamp_costs_its_row_and_is_located(tmp_path, row, wild):
    table = imu_table(300)
    table["time"][row] = wild
    found, findings = read(saved(tmp_path, csv_lines(table)), steady_clock=True)
    assert_allclose(found.values, np.delete(table.values, row, axis=0), atol=1e-12)
    assert [str(finding) for finding in findings.values()] == [
        f"1 row left out for a time far from that of the rows around it: line {row + 2}."
    ]


@pytest.mark.parametrize(("start_ns", "wild_ns"), [(EPOCH_NS, 0), (EPOCH_NS, 2**63 - 1), (0, EPOCH_NS)])
def test_a_wild_first_stamp_does_not_become_time_zero(tmp_path, start_ns, wild_ns):
    stamps = start_ns + 10**7 * np.arange(-1, 99)
    stamps[0] = wild_ns
    pq.write_table(pa.table({"time_ns": stamps, "force.left": np.ones(100)}), tmp_path / "log")
    assert_array_equal(read(tmp_path / "log")[0]["time"], [np.nan, *np.arange(99) / 100])


@pytest.mark.parametrize("topic", ["/imu", "/joints"])
def test_a_zero_stamp_in_a_bag_costs_one_message(tmp_path, topic):
    messages = []
    for row, time in enumerate(np.arange(100) / 100):
        for name, content in (("/imu", [0, 0, 0, 0, 0, 9.8]), ("/joints", {"knee": time})):
            messages.append((name, 0 if (name, row) == (topic, 50) else 1.7e9 + time, content, time))
    table, findings = read(write_bag(tmp_path, "MCAP", messages))
    assert len(table) == 100 - (topic == "/imu")
    assert_allclose(table["q.knee"], table["time"], atol=1e-6)
    assert [place.where for place in findings["wild_time"].places] == [f"{topic} message 51"]


def follow(time):
    limits = ClockLimits()
    for chunk in np.array_split(time, 50):
        limits.check(chunk, str)


def test_a_clock_is_taken_up_to_its_limits_and_refused_beyond():
    bursts, week = np.arange(1_000_000) // 1000 / 19, np.linspace(0, 7 * 86400 - 1, 1000)
    for time, too_much, limit in ((bursts, 0.9, "20,000 samples"), (1.7e9 + week, 1.01, "7 days")):
        follow(time)
        with pytest.raises(BeyondLimit, match=limit):
            follow(too_much * time)


def test_an_idle_hour_earns_no_flood():
    with pytest.raises(BeyondLimit, match="20,000 samples"):
        follow(np.r_[0, np.full(30_000, 3600.0)])
