import numpy as np
import pytest

from flexgait.analysis.cycles import gait_cycle
from flexgait.analysis.gait import Step
from flexgait.errors import LogError
from flexgait.table import Table

CONTACTS = np.cumsum([1.0, 0.9, 1.1, 0.8, 1.3, 1.0, 0.7, 1.2, 0.9, 1.0])
SWING_S = 0.5


def steps(pause_before=()):
    return [
        Step(
            number=index + 1,
            side=("left", "right")[index % 2],
            contact_time_s=time,
            lift_off_time_s=time - SWING_S,
            step_time_s=None if index == 0 or index in pause_before else time - CONTACTS[index - 1],
            length_m=0.2,
            width_m=0.2,
        )
        for index, time in enumerate(CONTACTS)
    ]


def walk(amplitudes):
    """One period of a sine in each left stride, however long it lasts, with an amplitude of its own."""
    time = np.sort(np.random.default_rng(0).uniform(0.0, 11.0, 22_000))
    phase = np.interp(time, CONTACTS[::2], np.arange(5))
    size = np.array([*amplitudes, 0.0])[phase.astype(int)]
    return Table.from_columns({"time": time, "angle": size * np.sin(2 * np.pi * phase)})


def test_strides_of_different_durations_give_the_mean_and_spread_of_their_amplitudes():
    amplitudes = [1.0, 2.0, 4.0, 5.0]
    cycle = gait_cycle(walk(amplitudes), "angle", steps(), "left")
    shape = np.sin(2 * np.pi * cycle.share)
    assert cycle.strides == 4
    assert cycle.mean == pytest.approx(3.0 * shape, abs=2e-3)
    assert cycle.deviation == pytest.approx(np.std(amplitudes, ddof=1) * abs(shape), abs=2e-3)
    assert cycle.lift_off_share == pytest.approx(np.mean(1 - SWING_S / np.diff(CONTACTS[::2])))


def test_no_stride_holds_a_pause_or_the_step_that_closes_a_walk():
    table = walk([1.0, 100.0, 100.0, 3.0])
    assert gait_cycle(table, "angle", steps(), "right").strides == 3
    assert gait_cycle(table, "angle", steps(pause_before=[5]), "left").mean[25] == pytest.approx(2, abs=1e-3)


def test_a_hole_and_values_that_are_not_finite_count_for_nothing():
    table = walk([1.0, 2.0, 3.0, 100.0])
    time = table["time"]
    table["angle"][(time > CONTACTS[6]) & (time < CONTACTS[7])] = np.inf
    table = table.rows((time < CONTACTS[7]) | (time > CONTACTS[8] + 0.1))
    cycle = gait_cycle(table, "angle", steps(), "left")
    assert cycle.mean == pytest.approx(2.0 * np.sin(2 * np.pi * cycle.share), abs=2e-2)


def test_too_few_strides_have_no_spread_and_none_have_no_mean():
    one, none = (gait_cycle(walk([1.0] * 4), "angle", steps()[:count], "left") for count in (4, 3))
    assert (one.strides, none.strides, none.lift_off_share) == (1, 0, None)
    assert np.isfinite(one.mean).all()
    assert np.isnan([one.deviation, none.mean]).all()


def test_a_clock_that_runs_backwards_is_refused():
    with pytest.raises(LogError, match="backwards"):
        gait_cycle(walk([1.0] * 4).rows(slice(None, None, -1)), "angle", steps(), "left")
