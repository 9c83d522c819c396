import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from flexgait.errors import LogError
from flexgait.logs import Correction, LogMapping, open_log
from flexgait.logs.pipeline.correcting import corrected
from flexgait.table import Table
from tests.support.logs import csv_lines, saved

TIME = np.arange(1000) / 100


def table(**columns):
    return Table.from_columns({"time": TIME, **columns})


def through(log, rows=37, **correction):
    chunks = (log.rows(slice(at, at + rows)) for at in range(0, len(log), rows))
    return Table.concatenate(list(corrected(chunks, [Correction(**correction)])))


@pytest.mark.parametrize(("delay", "drift", "rows"), [(0.02, 0, 1000), (-0.4, 0, 962), (0.2, 0.05, 932)])
def test_a_late_sensor_is_put_on_time_whatever_the_chunks(delay, drift, rows):
    log = table(a=(1 - drift) * TIME - delay)
    whole = through(log, 1000, columns=["a"], delay=delay, drift=drift)
    assert len(whole) == rows
    assert_allclose(whole["a"][11:-11], whole["time"][11:-11], atol=1e-9)
    assert_array_equal(through(log, 3, columns=["a"], delay=delay, drift=drift).values, whole.values)


def test_a_shift_by_half_a_sample_keeps_quick_motion_and_spreads_no_gap():
    log = table(a=np.sin(60 * (TIME - 0.025)))
    log["a"][500] = np.nan
    shifted = through(log, 1000, columns=["a"], delay=0.025)
    error = np.abs(shifted["a"] - np.sin(60 * shifted["time"]))[:990]
    assert np.isnan(error).sum() == 2 and np.nanquantile(error, 0.99) < 0.005  # a line is off by 0.045
    assert_array_equal(through(log, 1, columns=["a"], delay=0.025).values, shifted.values)


def test_a_delay_begins_again_after_a_reset():
    twice = through(Table.concatenate([table(a=TIME - 0.02)] * 2), columns=["a"], delay=0.02)
    assert len(twice) == 2000
    assert_allclose(twice["a"][1000:1900], TIME[:900], atol=1e-9)


@pytest.mark.parametrize("rows", [1, 500, 1000])
def test_a_jump_is_undone_only_in_a_log_that_has_it(rows):
    for jump in (0.3, 0.0):
        log = table(a=np.sin(TIME) + jump * (TIME >= 5))
        assert_allclose(
            through(log, rows, columns=["a"], offset=-0.3, at_s=4.995)["a"], np.sin(TIME), atol=1e-9
        )


def test_one_column_is_read_as_it_is_among_all(tmp_path):
    path = saved(tmp_path, csv_lines(table(a=TIME, b=-TIME)))
    text = '[[corrections]]\ncolumns = ["a", "b"]\ntake = ["b", "a"]\n'
    text += '[[corrections]]\ncolumns = ["a"]\nscale = 2'
    with open_log(path, mapping=LogMapping.from_text(text)) as log:
        assert_allclose(log.read(["a"])["a"], -2 * TIME)
        assert log.read(["a"]).names == ("time", "a") and "Corrected by the mapping: a, b." in log.notes
    with pytest.raises(LogError, match="corrects c, which the log lacks"):
        open_log(path, mapping=LogMapping().corrected(Correction(columns=["c"], scale=2)))


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        ({"scale": 2, "offset": 1}, "only one of"),
        ({"scale": 0}, "cannot be 0"),
        ({"take": ["b"]}, "another order"),
        ({"turn": [0, 0, 1]}, "x, y and z"),
        ({"delay": 100}, "30"),
        ({"columns": ["time"], "scale": -1}, "positive scale"),
    ],
)
def test_a_correction_that_means_nothing_is_refused(entry, words):
    with pytest.raises(LogError, match=words):
        LogMapping.from_dict({"corrections": [{"columns": ["a"]} | entry]})
