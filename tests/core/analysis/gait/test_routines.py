"""A simulated routine from seat to seat, against the simulator's truth."""

from functools import cache
from itertools import pairwise

import numpy as np
import pytest

from benchmarks.activities.truth import blind, spans_of, true_activities, worst_times
from flexgait.analysis.gait import analyze_gait
from flexgait.model import Patient
from flexgait.simulation import Simulation

CASES = {
    "small": (Patient(1.5, 40), "harsh", "stand-up, left 0.1, turn -30, shift left 0.9 1, sit-down"),
    "large": (Patient(1.9, 110), "mismatched", "stand-up, forward 0.6, back 0.3, sit-down"),
}


@cache
def carried_out(case):
    patient, flaws, routine = CASES[case]
    simulation = Simulation(patient, seed=3, imperfections=flaws, routine=routine, stand_s=1, rest_s=0.2)
    return simulation.robot, simulation.run().rows(slice(None, None, 2))


@pytest.mark.parametrize(("case", "turns"), [("small", 1), ("large", 0)])
def test_each_activity_is_timed_to_half_a_second_and_the_path_to_3_percent(case, turns):
    robot, log = carried_out(case)
    gait, truth = analyze_gait(robot, blind(log)), true_activities(robot, log)
    assert len(truth) == 9 and max(worst_times(spans_of(gait.activities), truth).values()) <= 0.5
    metrics = gait.metrics
    assert metrics.distance_m == pytest.approx(sum(span.distance_m for span in truth), rel=0.03)
    assert (metrics.rises, metrics.turns, metrics.scuffs, metrics.fell) == (1, turns, 0, False)
    assert metrics.upright_s + metrics.sitting_s == pytest.approx(metrics.duration_s)
    assert (metrics.length_symmetry is None) if turns else metrics.length_symmetry > 0.9


def test_what_the_controller_says_and_how_the_rows_are_cut_change_nothing():
    robot, log = carried_out("small")
    cuts = [0, *sorted(np.random.default_rng(0).integers(len(log), size=60)), len(log)]
    gait = analyze_gait(robot, [log.rows(slice(*ends)) for ends in pairwise(cuts)])
    assert (gait.activities, gait.alerts) == (analyze_gait(robot, blind(log)).activities, ())


@pytest.mark.parametrize("weighed", [0.85, 1.15])
def test_a_patient_who_was_weighed_wrongly_still_sits_and_rises(weighed):
    robot, log = carried_out("large")
    seen = blind(log)
    seen.values[:, seen.positions(["load.left", "load.right"])] *= weighed
    found = spans_of(analyze_gait(robot, seen).activities)
    assert max(worst_times(found, true_activities(robot, log)).values()) <= 0.5


def test_a_log_that_is_cut_off_at_any_moment_shows_no_fall():
    robot, log = carried_out("large")
    log = blind(log).rows(slice(None, None, 5))
    for end in range(110, len(log), 131):
        assert not analyze_gait(robot, log.rows(slice(end))).metrics.fell, log["time"][end]
