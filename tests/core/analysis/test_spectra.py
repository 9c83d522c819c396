import numpy as np
import pytest
from scipy.signal import welch

from flexgait.analysis.spectra import power_spectrum
from flexgait.errors import LogError, SettingError
from flexgait.table import Table

TIME = np.arange(20_000) / 1000


def variance(spectrum):
    return spectrum.density.sum() / spectrum.segment_s


@pytest.mark.parametrize("length", [2000, 333])
def test_it_equals_scipys_welch(length):
    values = 5.0 + np.random.default_rng(0).normal(size=len(TIME)).cumsum()
    spectrum = power_spectrum(Table.from_columns({"time": TIME, "x": values}), "x", length / 1000)
    frequency, density = welch(values, fs=1000, nperseg=length)
    assert spectrum.frequency_hz == pytest.approx(frequency)
    assert spectrum.density == pytest.approx(density, rel=1e-6)


@pytest.mark.parametrize("start_s", [0.0, 1.7e9])
def test_a_sine_on_an_uneven_clock_keeps_its_frequency_and_power(start_s):
    time = TIME + np.random.default_rng(1).uniform(-3e-4, 3e-4, len(TIME))
    table = Table.from_columns({"time": start_s + time, "x": 3.0 * np.sin(2 * np.pi * 7.0 * time)})
    spectrum = power_spectrum(table, "x")
    assert spectrum.frequency_hz[spectrum.density.argmax()] == pytest.approx(7.0, abs=0.1)
    assert variance(spectrum) == pytest.approx(3.0**2 / 2, rel=0.01)


def test_no_segment_spans_a_hole_or_a_missing_value():
    values = np.sin(2 * np.pi * 7.0 * TIME) + 1000.0 * (TIME > 9.0)
    values[[4000, 15_000]] = np.nan, np.inf
    table = Table.from_columns({"time": TIME, "x": values}).rows((TIME < 8.0) | (TIME >= 10.0))
    spectrum = power_spectrum(table, "x", 2.0)
    assert variance(spectrum) == pytest.approx(0.5, rel=0.01)
    assert (spectrum.segments, spectrum.coverage) == (3 + 2 + 4 + 3, pytest.approx((4 + 3 + 5 + 4) / 20))


def test_a_short_table_shortens_the_segment_and_a_tiny_one_has_no_spectrum():
    table = Table.from_columns({"time": TIME, "x": TIME})
    assert power_spectrum(table.rows(slice(500)), "x").segment_s == pytest.approx(0.5)
    assert [power_spectrum(table.rows(slice(rows)), "x").segments for rows in (0, 1, 15, 16)] == [0, 0, 0, 1]
    with pytest.raises(SettingError, match="more than 0 s"):
        power_spectrum(table, "x", float("nan"))


def test_stamps_a_nanosecond_apart_do_not_ask_for_a_grid_that_fine():
    rows = np.arange(3000)
    bursts = Table.from_columns({"time": rows // 3 * 0.015 + rows % 3 * 1e-9, "x": np.sin(rows)})
    with pytest.raises(LogError, match="too unevenly"):
        power_spectrum(bursts, "x")
