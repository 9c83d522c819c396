"""With no tuning given, any biped walks."""

import re
from itertools import product

import numpy as np
import pytest

from flexgait.analysis.scoring.tracking import score_tracking
from flexgait.control import Controller, robot_tuning
from flexgait.gait.stature import measure_stature
from flexgait.model import Patient, Robot, exoskeleton
from flexgait.simulation import Simulation
from flexgait.tuning import complete_tuning
from tests.support.bipeds import TALL, Biped, example_biped, random_biped, talos


def walked(robot, **options):
    simulation = Simulation(robot=robot, stand_s=1, rest_s=0.5, imperfections="mismatched", **options)
    scores = score_tracking(robot, simulation.run())
    assert not simulation.fell and not any(each.failed for each in simulation.controller.health.values())
    assert simulation.controller.steps_done == options.get("steps", simulation.controller.steps_done)
    return scores


def assert_walks_quietly(robot):
    build, scores = measure_stature(robot).build, walked(robot, steps=4)
    assert scores.vibration < 20 * build.weight * build.leg_length / 1200  # the exoskeleton's limit, to scale
    assert scores.clearance > 0.01 * build.leg_length
    return scores


def test_the_exoskeleton_keeps_the_schemas_defaults_with_any_patient():
    for mass, limb in product((40, 110), (0.32, 0.52)):
        robot = exoskeleton(Patient(1.7, mass, limb, limb))
        assert robot_tuning(robot) == complete_tuning()
        assert measure_stature(robot).size == (1, 1)


def test_keys_that_are_left_out_take_the_robots_defaults_and_not_the_exoskeletons():
    robot = example_biped()
    tuning = Controller(robot, {"gait.step_height": 0.04}).tuning
    assert tuning == robot_tuning(robot) | {"gait.step_height": 0.04}
    assert tuning["joints.knee.k_motor"] < 0.3 * complete_tuning()["joints.knee.k_motor"]


def test_talos_walks_closer_to_its_plan_than_on_the_rigid_pid(data):
    robot = talos(data)
    own, rigid = assert_walks_quietly(robot), walked(robot, steps=4, controller="rigid")
    assert np.linalg.norm(own.toe_rmse) < 0.6 * np.linalg.norm(rigid.toe_rmse)


def test_the_exoskeleton_with_lighter_rotors_does_not_shake():
    built_in = exoskeleton()
    lighter = re.sub(r"armature = (\d)\.0", r"armature = 0.\1", built_in.profile_text)
    assert lighter != built_in.profile_text
    assert_walks_quietly(Robot.from_text(lighter, built_in.urdf_text))


@pytest.mark.parametrize(
    "biped",
    [
        TALL,
        Biped(bends=()),
        Biped(lag=0.0005),
        Biped(stiffness=5000, lag=1e-6),
        *map(random_biped, range(100, 106)),
    ],
    ids=["tall", "rigid", "all but undamped", "all but rigid", *map(str, range(100, 106))],
)
def test_a_generated_biped_walks(biped):
    assert_walks_quietly(biped.robot())


def test_a_biped_whose_root_is_turned_rises_moves_and_sits():
    walked(TALL.robot(), routine="stand-up, turn 20, left 0.1, back 0.1, sit-down")


def test_a_hip_whose_axes_would_line_up_does_not_sit():
    assert Controller(Biped(hip=("yaw", "pitch", "roll")).robot()).seat_height is None
