"""Seats, leans and falls, from the sensors of a puppet in MuJoCo and of the simulated robot."""

from functools import cache
from itertools import pairwise

import numpy as np
import pytest

from benchmarks.activities.scenes import FALLS, SAFE
from benchmarks.activities.truth import blind, spans_of, true_activities, worst_times
from flexgait.analysis.gait import Doubt, analyze_gait
from flexgait.estimation import estimate
from flexgait.model import Patient, exoskeleton
from flexgait.simulation import Simulation
from tests.support.strides import during, scripted_walk

ROBOT = exoskeleton(Patient(1.8, 80))
STOOL = "a stool, and up again"


@cache
def played(name):
    """The puppet's log, and its sensors beside their estimates."""
    log = (SAFE | FALLS)[name].play(ROBOT)
    return log, blind(log).beside(estimate(ROBOT, blind(log)))


def kinds(gait):
    return [each.kind for each in gait.activities]


@pytest.mark.parametrize("name", SAFE)
def test_a_seat_or_a_lean_is_timed_to_half_a_second_and_raises_nothing(name):
    log, seen = played(name)
    gait = analyze_gait(ROBOT, seen)
    assert not log["mocap.floor.load"].any()
    assert max(worst_times(spans_of(gait.activities), true_activities(ROBOT, log)).values()) <= 0.5
    assert (gait.alerts, gait.steps, gait.metrics.rises) == ((), (), int(name.endswith("up again")))
    assert gait.metrics.upright_s + gait.metrics.sitting_s == pytest.approx(gait.metrics.duration_s)


@pytest.mark.parametrize("name", FALLS)
def test_a_fall_is_told_once_by_the_time_that_the_body_lands(name):
    log, seen = played(name)
    gait, landed_s = analyze_gait(ROBOT, seen), log["time"][log["mocap.floor.load"] > 0][0]
    (told_s,) = (alert.time_s for alert in gait.alerts if alert.kind == "fall")
    assert landed_s - 1 < told_s < landed_s + 0.2
    assert (kinds(gait)[-1], gait.metrics.fell, gait.metrics.rises) == ("fallen", True, 0)


@pytest.mark.parametrize(
    ("faults", "push"),
    [(["motor.left_knee:dead@1.2", "motor.right_knee:dead@1.2"], (0, 0, 0)), ([], (-500, 0, 0))],
)
def test_a_simulated_fall_is_found_though_its_log_ends_as_it_begins(faults, push):
    simulation = Simulation(steps=0, stand_s=1, faults=faults)
    before = simulation.advance(1200)
    simulation.push(push, 0.5)
    log = blind(before.concatenate([before, simulation.run()]))
    assert simulation.fell and analyze_gait(simulation.robot, log).metrics.fell


def test_a_log_may_begin_and_end_anywhere_in_a_sit():
    seen = played(STOOL)[1]
    assert kinds(analyze_gait(ROBOT, seen.rows(seen["time"] > 6))) == ["sitting", "rising", "standing"]
    for cut_s in np.arange(2.2, 11, 0.8):
        for part in (seen["time"] < cut_s, seen["time"] > cut_s):
            assert analyze_gait(ROBOT, seen.rows(part)).alerts == (), cut_s


@pytest.mark.parametrize("name", [STOOL, "forward off the stool"])
def test_any_chunking_gives_the_same_postures(name):
    seen = played(name)[1]
    cuts = [0, *sorted(np.random.default_rng(1).integers(len(seen), size=150)), len(seen)]
    assert analyze_gait(ROBOT, [seen.rows(slice(*ends)) for ends in pairwise(cuts)]) == analyze_gait(
        ROBOT, seen
    )


def test_what_a_hole_or_a_faulty_force_sensor_hides_is_unknown():
    seen = played(STOOL)[1]
    gait = analyze_gait(ROBOT, seen.rows(~during(seen, 7, 11.5)))
    assert (kinds(gait)[2:], gait.metrics.rises) == (["sitting", "unknown", "standing"], 0)
    spoilt = Doubt(reason="A force sensor is faulty.", withheld=("upright_s", "sitting_s", "rises"))
    gait = analyze_gait(ROBOT, seen, doubts=[spoilt])
    assert [(each.kind, each.doubt) for each in gait.activities] == [("unknown", spoilt.reason)]
    assert gait.metrics.upright_s is gait.metrics.sitting_s is gait.metrics.rises is None


def test_a_robot_in_a_hoist_is_lifted_and_one_in_a_harness_stands():
    walk = scripted_walk([0.15], rest_s=9)
    for foot in ("load.left", "load.right"):
        walk[foot][during(walk, 3, 5)] = 0
        walk[foot][during(walk, 7, 9)] *= 0.5
    assert kinds(analyze_gait(exoskeleton(), walk))[2:] == ["standing", "lifted", "standing"]
