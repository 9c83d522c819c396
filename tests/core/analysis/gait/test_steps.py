from dataclasses import replace

import numpy as np
import pytest

from flexgait.analysis.gait import GaitAnalyser, analyze_gait
from flexgait.errors import MissingColumns
from flexgait.model import exoskeleton
from flexgait.table import Table
from tests.support.strides import during, scripted_walk

ROBOT = exoskeleton()


def each(gait, name):
    return [getattr(step, name) for step in gait.steps]


def test_a_limp_gives_the_figures_of_its_script():
    gait = analyze_gait(ROBOT, scripted_walk([0.1, 0.2, 0.1, 0.2, 0.1, 0.0], step_times=(1.0, 1.25)))
    assert each(gait, "side") == ["right", "left"] * 3
    assert each(gait, "contact_time_s") == pytest.approx([2, 3.25, 4.25, 5.5, 6.5, 7.75])
    assert each(gait, "length_m") == pytest.approx([0.1, 0.2, 0.1, 0.2, 0.1, 0.0], abs=1e-6)
    assert each(gait, "double_support_share")[:3] == [None, pytest.approx(0.55 / 1.25), pytest.approx(0.3)]
    assert (gait.steps[2].width_m, gait.steps[2].clearance_m) == pytest.approx((0.2, 0.04))
    assert (gait.steps[2].early_contact_share, gait.steps[2].tuning_version) == (None, None)
    metrics = gait.metrics
    assert (metrics.length_symmetry, metrics.time_symmetry) == pytest.approx((0.5, 0.8))
    assert (metrics.distance_m, metrics.walking_s, metrics.upright_s) == pytest.approx((0.7, 6.45, 9.25))
    assert (metrics.speed_m_s, metrics.cadence_per_min) == pytest.approx((0.7 / 6.45, 60 * 5 / 5.75))
    assert (metrics.coverage, metrics.assistance, gait.alerts) == (1, None, ())


def test_a_pause_is_not_walking_and_walking_backwards_is_distance():
    metrics = analyze_gait(ROBOT, scripted_walk([-0.1] * 6, step_times=(9, 1, 1))).metrics
    assert (metrics.walking_s, metrics.cadence_per_min, metrics.distance_m) == pytest.approx((5.4, 60, 0.6))


@pytest.mark.parametrize(("rise", "clearance"), [(0.15, 0.03), (-0.15, 0.18)])
def test_on_stairs_the_clearance_is_above_the_tread_under_the_toe(rise, clearance):
    """Going down, the toe leaves its own tread at once, and passes over the one below."""
    gait = analyze_gait(ROBOT, scripted_walk([0.32] * 4, rise=rise, lift=0.03))
    assert each(gait, "rise_m") == pytest.approx([rise] * 4)
    assert each(gait, "clearance_m")[1:] == pytest.approx([clearance] * 3, abs=1e-6)
    assert gait.alerts == ()


def test_a_touch_in_mid_swing_is_a_scuff_and_a_bounce_is_neither_scuff_nor_step():
    walk = scripted_walk([0.15] * 3)
    walk["load.left"][during(walk, 2.6, 2.65)] = 300
    walk["load.right"][during(walk, 4.02, 4.11)] = 0
    walk["swing.x"][during(walk, 4.06, 9)] -= 0.03  # the leg springs back
    gait = analyze_gait(ROBOT, walk)
    assert (each(gait, "scuffs"), each(gait, "contact_time_s")) == ([0, 1, 0], [2, 3, 4])


def test_unloading_a_foot_or_being_hoisted_is_no_step():
    walk = scripted_walk([0.15], rest_s=8)
    walk["load.right"][during(walk, 4, 5)], walk["load.left"][during(walk, 4, 5)] = 0, 1400
    hoisted = during(walk, 6, 8)
    walk["load.right"][hoisted] = walk["load.left"][hoisted] = 0
    walk["toe.x"][hoisted] = walk["toe_rigid.x"][hoisted] = np.linspace(0, 0.3, hoisted.sum())
    metrics = analyze_gait(ROBOT, walk).metrics
    assert (metrics.steps, metrics.upright_s) == (1, pytest.approx(8))


def test_the_side_follows_from_where_a_foot_stands_not_from_its_name():
    walk = scripted_walk([0.15] * 2)
    walk["swing.y"][:] *= -1
    assert each(analyze_gait(ROBOT, walk), "side") == ["left", "right"]


@pytest.mark.parametrize(("dcm", "margin"), [((0.05, 0.01), 0.01), ((0.05, 0.3), 0.3)])
def test_the_margin_of_stability_is_the_distance_inside_the_stance_foot(dcm, margin):
    half_width = (ROBOT.feet[0].outline - ROBOT.feet[0].sole)[:, 1].max()
    (step,) = analyze_gait(ROBOT, scripted_walk([0.15], **{"dcm.x": dcm[0], "dcm.y": dcm[1]})).steps
    assert step.margin_of_stability_m == pytest.approx(half_width - margin)


@pytest.mark.parametrize("how", ["rows are missing", "rows are unusable"])
def test_a_hole_loses_its_own_steps_and_spoils_no_mean(how):
    walk = scripted_walk([0.15] * 10)
    hole = during(walk, 4.5, 6.5)
    walk.values[hole, 1:] = np.nan
    walk["toe.z"][1720] = np.inf
    gait = analyze_gait(ROBOT, walk.rows(~hole) if how == "rows are missing" else walk)
    assert each(gait, "contact_time_s") == [2, 3, 4, 7, 8, 9, 10, 11]
    assert (gait.steps[3].step_time_s, gait.steps[3].lift_off_time_s, gait.steps[3].clearance_m) == (
        None,
    ) * 3
    assert (gait.metrics.cadence_per_min, gait.metrics.length_symmetry) == pytest.approx((60, 1))
    assert gait.metrics.coverage == pytest.approx(1 - 2 / 12.5, abs=0.001)


def test_a_contact_that_falls_in_a_short_hole_counts_but_is_not_timed():
    walk = scripted_walk([0.15] * 5)
    gait = analyze_gait(ROBOT, walk.rows(~during(walk, 3.95, 4.1)))
    assert each(gait, "step_time_s") == [None, 1, None, None, 1]
    assert [coverage < 1 for coverage in each(gait, "coverage")] == [False, False, True, False, False]


def test_a_clock_that_restarts_adds_no_time():
    walk = scripted_walk([0.15] * 3)
    once, twice = (analyze_gait(ROBOT, [walk] * count) for count in (1, 2))
    assert [replace(step, number=0) for step in twice.steps] == [replace(s, number=0) for s in once.steps] * 2
    assert twice.metrics.duration_s == 2 * once.metrics.duration_s


def test_no_rows_give_no_figures_and_a_log_without_results_is_refused():
    walk = scripted_walk([0.15])
    assert analyze_gait(ROBOT, walk.rows(slice(0))).metrics.coverage is None
    assert analyze_gait(ROBOT, walk.rows(slice(1))).steps == ()
    with pytest.raises(MissingColumns, match="stance"):
        GaitAnalyser(ROBOT).add(Table.from_columns({"time": [0.0]}))


@pytest.mark.parametrize(
    ("lengths", "symmetry"),
    [
        pytest.param([0.21, 0.35, 0.35, 0.21, 0], 1, id="long strides close in two steps"),
        pytest.param([0.1, 0.3, 0.15, 0.3, 0.15, 0], 0.5, id="an uneven patient stays uneven"),
        pytest.param([0.3, 0.3, 0.3, 0.1, 0.3, 0.3, 0], 7 / 9, id="a short step in mid-walk counts"),
    ],
)
def test_the_steps_that_close_a_walk_make_it_no_less_even(lengths, symmetry):
    metrics = analyze_gait(ROBOT, scripted_walk(lengths)).metrics
    assert metrics.length_symmetry == pytest.approx(symmetry, abs=0.01)
