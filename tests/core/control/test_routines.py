"""Motions on the simulated robot, judged by the simulator's truth."""

import math
from itertools import groupby

import numpy as np
import pytest

from benchmarks.routines import miss, share_errors
from flexgait.analysis.scoring.tracking import score_tracking
from flexgait.control import Controller, Mode
from flexgait.errors import SettingError
from flexgait.model import Patient, exoskeleton
from flexgait.routine import MotionKind, parse_routine
from flexgait.simulation import Simulation
from flexgait.table import Table
from tests.support.routines import start, until

VISIT = "stand-up, forward 0.5, turn -50, left 0.2, shift right 0.9 1.5, rest 0.5, back 0.3, sit-down"


@pytest.fixture(scope="module", params=[(1.5, 40, "foot-rolling"), (1.9, 110, "flat-foot")], ids=str)
def visit(request):
    height, mass, gait = request.param
    simulation = start(VISIT, patient=Patient(height, mass), gait=gait, imperfections="harsh", seed=mass)
    return simulation, simulation.run()


def test_a_visit_ends_on_the_seat_where_it_should(visit):
    simulation, log = visit
    assert (simulation.fell, simulation.controller.seated, simulation.controller.motions) == (False, True, ())
    off = miss(simulation.robot, VISIT, log)
    assert off.distance < off.allowed and off.degrees < 5
    assert score_tracking(simulation.robot, log).vibration < 25
    assert [kind for kind, _ in groupby(log["motion"]) if kind] == [
        each.kind for each in parse_routine(VISIT)
    ]


def test_a_shift_holds_its_share_for_its_time(visit):
    (errors,) = share_errors(VISIT, visit[1])
    assert len(errors) == pytest.approx(1500, abs=2)
    assert abs(errors.mean()) < 0.05


def test_only_the_seat_and_the_floor_bear_the_robot(visit):
    simulation, log = visit
    weight, feet = 9.81 * simulation._model.body_subtreemass[1], log["load.left"] + log["load.right"]
    for rows in (slice(200, 900), slice(-150, None)):
        assert (feet + log["mocap.seat.load"])[rows].mean() == pytest.approx(weight, rel=0.02)
        assert 0.15 < feet[rows].mean() / weight < 0.45
    assert not log["mocap.seat.load"][log["plan.walking"] > 0].any()
    assert log["mocap.pelvis.z"][0] < 0.75 * log["mocap.pelvis.z"].max()


def test_the_feet_keep_apart_and_the_joints_within_their_limits(visit):
    simulation, log = visit
    rows = log.rows(slice(None, None, 20))
    turn, ahead = rows["swing.yaw"], rows["swing.x"]
    corners = [np.abs(rows["swing.y"] + x * np.sin(turn)) - 0.13 for x in (-0.11, 0.2)]
    assert np.min(corners, axis=0)[np.abs(ahead) < 0.31].min() > 0.02
    for body in simulation.robot.bodies[1:]:
        assert body.lower < log[f"q.{body.joint}"].min() < log[f"q.{body.joint}"].max() < body.upper


def test_a_controller_that_has_only_the_samples_rises_with_the_same_torques():
    simulation = start("stand-up", imperfections="mismatched")
    log, controller = simulation.advance(3000), Controller(simulation.robot, routine="stand-up", stand_s=1)
    samples = np.vstack([simulation.start_up.values, log.select(controller.sample_columns).values])
    torques = [controller.step(sample) for sample in samples][-2]
    assert torques == pytest.approx([log[f"tau.{joint}"][-1] for joint in simulation.robot.joints], abs=0.01)


@pytest.mark.parametrize(
    ("routine", "options"), [("forward 1.6", {"gait": "foot-rolling", "mode": "active"}), ("turn 50", {})]
)
def test_a_pause_takes_three_steps_at_most_and_loses_nothing(routine, options):
    simulation = start(routine, imperfections="mismatched", **options)
    controller, logs = simulation.controller, [simulation.advance(2900)]
    before = controller.steps_done
    controller.pause()
    logs += [until(simulation, Mode.PAUSED), simulation.advance(500)]
    assert controller.steps_done - before <= 3
    assert controller.mode == Mode.PAUSED and abs(logs[-1]["swing.x"][-1]) < 0.02
    controller.resume()
    off = miss(simulation.robot, routine, Table.concatenate([*logs, simulation.run()]))
    assert off.distance < 0.04 and off.degrees < 2


def test_motions_are_taken_while_it_runs_and_the_impossible_is_refused():
    simulation = start("", wait=True, tuning={"motions.side_step": 0, "motions.largest_share": 0.7})
    controller = simulation.controller
    for routine, reason in [
        ("left 0.2", "motions.side_step is 0"),
        ("rest 1, shift left 0.8 1", "motions.largest_share is 0.7"),
        ("stand-up", "standing already"),
        (" ", "empty"),
    ]:
        with pytest.raises(SettingError, match=reason):
            controller.request_motions(routine)
    assert controller.motions == ()

    controller.set_mode("active")
    controller.request_motions("back 0.1, forward 5, sit-down")
    with pytest.raises(SettingError, match="while seated"):
        controller.request_motions("turn 90")
    log = simulation.advance(8000)
    assert {(kind, active) for kind, active in log.select(["motion", "assistance.active"]).values} == {
        (MotionKind.BACK, 0),
        (MotionKind.FORWARD, 1),
    }
    controller.cancel_motions()
    until(simulation, Mode.STANDING)
    simulation.advance(300)
    assert (controller.motions, simulation.done) == ((), False)

    simulation.request_stop()
    with pytest.raises(SettingError, match="stopping"):
        controller.request_motions("forward 1")
    simulation.run()
    assert controller.mode == Mode.RESTING


def test_a_motion_ends_when_a_new_tuning_forbids_it():
    simulation = start("left 2, rest 1")
    simulation.advance(2500)
    simulation.controller.apply_tuning({"motions.side_step": 0}, 1)
    simulation.run()
    assert (simulation.fell, simulation.controller.steps_done) == (False, 2)
    with pytest.raises(SettingError, match="on the spot"):
        Controller(exoskeleton(), routine="forward 1", step_length=0)


def test_the_assistance_that_was_chosen_outlasts_a_passive_start():
    controller = Controller(exoskeleton(), assistance={"left": 5})
    controller.set_mode("active")
    assert controller.assistance == {"left": 5, "right": 0}


def test_a_walk_with_no_end_gives_way_to_motions_once_it_is_paused():
    controller = Controller(exoskeleton())
    assert controller.motions[0].amount == math.inf
    with pytest.raises(SettingError, match="no end"):
        controller.request_motions("turn 90")
    controller.pause()
    controller.request_motions("turn 90")
    assert [str(each) for each in controller.motions] == ["turn 90"]
    with pytest.raises(SettingError, match="takes the place"):
        Simulation(steps=4, routine="forward 1")


def test_gyros_that_drift_during_a_rest_do_not_bend_the_next_walk():
    simulation = start("rest 0.5, forward 0.6")
    first = simulation.advance(1200)
    simulation.controller._state.estimator.estimate[0].odometry_yaw += 0.5
    off = miss(simulation.robot, "forward 0.6", Table.concatenate([first, simulation.run()]))
    assert off.degrees < 1
