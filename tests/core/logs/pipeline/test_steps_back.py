import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from flexgait.logs.base.findings import Findings
from flexgait.logs.pipeline.one_clock import Samples
from flexgait.logs.pipeline.steps_back import StepsBack
from flexgait.table import Table
from tests.support.logs import csv_lines, imu_table, read, saved

pytestmark = pytest.mark.filterwarnings("error")

ROWS = np.arange(3000)
TIME = 20 + ROWS / 1000
PLACES = (500, 1490, 2600)


def mended(time, rows, seed):
    """The times, the rows' own numbers and the count of mendings, for parts cut at random."""
    random = np.random.default_rng(seed)
    cuts = np.unique(random.integers(1, len(time), (1, 3, 300)[seed % 3]))
    parts = (Samples("", time[at], 1.0 * rows[at, None], at) for at in np.split(np.arange(len(time)), cuts))
    given = list(StepsBack(findings := Findings(), lambda samples, row: "").mended(parts))
    count = sum(finding.count for finding in findings.all())
    return np.concatenate([p.time for p in given]), np.concatenate([p.values[:, 0] for p in given]), count


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("fault", ["early stamps", "late stamps", "set back", "out of order"])
def test_what_is_certain_gives_the_clean_rows(fault, seed):
    random, time, rows = np.random.default_rng(seed), TIME.copy(), ROWS.copy()
    for at in PLACES:
        size, run = random.choice([0.002, 0.003, 0.0123, 0.1]), slice(at, at + random.integers(1, 7))
        if fault == "out of order":
            rows[run.start : run.stop + 1] = np.roll(rows[run.start : run.stop + 1], random.choice([1, -1]))
            time = TIME[rows]
        else:
            time[slice(at, None) if fault == "set back" else run] += size if fault == "late stamps" else -size
    found_time, found_rows, count = mended(time, rows, seed)
    assert_allclose(found_time, TIME, atol=1e-9, rtol=0)
    assert_array_equal(found_rows, ROWS)
    assert count == 3


def uncertain(fault):
    time, rows = TIME.copy(), ROWS
    if fault == "a reset":
        time[1490:] -= 0.6
    elif fault == "rows sent twice":
        rows = np.r_[0:1500, 1490:3000]
        time = TIME[rows]
    elif fault == "jitter":
        time += np.random.default_rng(0).normal(0, 0.001, len(time))
    elif fault == "beside a hole":
        time[1490:] += 0.05
        time[1492] -= 0.003
    else:
        time[1490], time[1491:] = np.nan, time[1491:] - 0.005
    return time, rows


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("fault", ["a reset", "rows sent twice", "jitter", "beside a hole", "beside no time"])
def test_what_is_not_certain_stays(fault, seed):
    time, rows = uncertain(fault)
    found_time, found_rows, count = mended(time, rows, seed)
    assert_array_equal(found_time, time)
    assert_array_equal(found_rows, rows)
    assert count == 0


def test_a_steady_clock_is_mended_and_says_so_and_the_files_own_is_not(tmp_path):
    clean = imu_table(100)
    faulty = Table(clean.names, clean.values.copy())
    faulty["time"][50:] -= 0.012
    path = saved(tmp_path, csv_lines(faulty))
    assert_allclose(read(path)[0].values, faulty.values)
    table, findings = read(path, steady_clock=True)
    assert_allclose(table.values, clean.values)
    assert [str(finding) for finding in findings.values()] == [
        "1 step back in time mended: line 52 "
        "(0.500 s, the clock was set back, so all later times were moved on by 0.012 s)."
    ]
