from functools import cache

import numpy as np
import pytest

from flexgait.analysis.gait import analyze_gait
from flexgait.analysis.scoring.tracking import score_tracking
from flexgait.errors import SettingError
from flexgait.simulation import Simulation
from tests.support.walks import swing_times, walk


@cache
def pushing(effort):
    return walk(mode="active", step_length=0.3, assistance=0, patient_effort=effort)


def profiled(factor, start_s, duration_s, steps=3, **options):
    profile = {"factor": factor, "start_s": start_s, "duration_s": duration_s}
    return walk(steps, mode="active", step_length=0.3, assistance=0, pace_profile=profile, **options)


def test_more_effort_gives_a_faster_step_without_vibration():
    walks = [pushing(effort) for effort in (0, 30, 120)]
    assert not any(simulation.fell for simulation, _ in walks)
    swings = [np.mean(swing_times(log)) for _, log in walks]
    assert swings[0] > swings[1] + 0.02 > swings[2] + 0.04
    assert max(score_tracking(simulation.robot, log).vibration for simulation, log in walks) <= 20


@pytest.mark.parametrize("effort", [0, 30, 120])
def test_the_effort_is_estimated_from_the_sensors(effort):
    assert np.nanmedian(pushing(effort)[1]["effort.patient"]) == pytest.approx(effort, abs=2, rel=0.1)


def test_the_filter_holds_a_strong_patient_to_the_feasible_band():
    log, idle = pushing(120)[1], pushing(0)[1]
    held = log.rows((log["pace.override"] == 1) & np.isfinite(log["plan.phase"]))
    assert len(held) > 200
    assert np.median(held["pace.granted"] - held["pace.fastest"]) == pytest.approx(0, abs=1e-6)
    assert np.nanmean(idle["pace.override"]) < np.nanmean(log["pace.override"])


def test_a_stop_of_two_seconds_in_mid_step_is_granted_and_survived():
    simulation, log = profiled(0, 0.3, 2)
    assert not simulation.fell
    assert swing_times(log).min() > 2.5
    still = log.rows((log["pace.granted"] < 0.01) & (log["plan.swing_foot"] == 0))
    assert len(still) > 1200
    assert np.ptp(still["mocap.left_foot.x"][500:]) < 0.02


def test_a_stop_that_comes_too_late_is_refused():
    simulation, log = profiled(0, 0.65, 0.2)
    assert not simulation.fell
    assert swing_times(log).max() < 1.0
    assert np.nanmin(log["pace.wanted"]) < 0.05 < 0.4 < np.nanmin(log["pace.granted"])


def test_the_robot_ends_a_step_for_a_patient_who_does_not():
    simulation, log = profiled(0, 0.3, 30, steps=1, tuning={"training.longest_pause": 1})
    assert not simulation.fell
    assert 1.85 < swing_times(log)[0] < 3


def test_double_support_follows_the_wish_but_ends_at_the_nominal_pace():
    simulation, log = profiled(0.5, 0.84, 0.3, tuning={"training.transfer_freedom": 0.04})
    rows = np.flatnonzero(np.isnan(log["plan.phase"]) & np.isfinite(log["pace.wanted"]))
    paces = log["pace.granted"][np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1)[0]]
    assert not simulation.fell
    assert 0.5 < paces.min() < 0.95
    assert paces[-1] == pytest.approx(1, abs=0.01)


def test_rescaled_time_grants_what_the_planner_would_not():
    assert np.nanmin(profiled(0.3, 0.55, 0.3, steps=1, balance="rescaling")[1]["pace.granted"]) < 0.35


def test_a_held_path_keeps_the_swing_legs_joints_whatever_the_body_does():
    def mid_swing_target(hold, push):
        simulation = Simulation(
            steps=2, stand_s=1, mode="active", pace_profile={}, tuning={"training.path_hold": hold}
        )
        simulation.advance(2300)  # the guide holds the leg from 0.2 s after lift-off
        simulation.push((0, push, 0), 0.1)
        return simulation.advance(300)["qref.right_frontal_hip"][-1]

    held, free = (abs(mid_swing_target(hold, 100) - mid_swing_target(hold, 0)) for hold in (1, 0))
    assert held < 0.2 * free


def test_each_leg_has_its_own_assistance_and_share_of_the_work():
    options = {
        "mode": "active",
        "patient_effort": "one-sided",
        "assistance": {"left": 25},
        "gait": "foot-rolling",
    }
    simulation = Simulation(steps=6, stand_s=1, rest_s=0.2, **options)
    before = simulation.advance(4000)
    simulation.controller.set_assistance({"left": 12})
    log = type(before).concatenate([before, simulation.run()])
    assert not simulation.fell
    assert simulation.controller.assistance == {"left": 12, "right": 0}
    steps = analyze_gait(simulation.robot, log).steps
    left, right = ([step for step in steps if step.side == side] for side in ("left", "right"))
    assert [left[0].assistance_nm, left[-1].assistance_nm, right[1].assistance_nm] == pytest.approx(
        [25, 12, 0], abs=1
    )
    assert left[0].patient_share < 0.15 < 0.85 < right[1].patient_share


def test_a_lower_limit_reaches_a_running_walk():
    simulation = Simulation(mode="active", assistance=30, stand_s=1)
    simulation.controller.apply_tuning({"training.most_assistance": 20}, 1)
    log = simulation.advance(4200)
    assert simulation.controller.assistance == {"left": 20, "right": 20}
    assert np.nanmax(log["effort.assistance"][3200:]) == pytest.approx(20, abs=0.5)
    with pytest.raises(SettingError, match="0 to 20"):
        simulation.controller.set_assistance(21)
