import json

import numpy as np
import pytest

from flexgait.analysis.gait import analyze_gait
from flexgait.errors import FlexgaitError, GaitError, InfeasibleGait
from flexgait.model import Patient, Robot, exoskeleton
from flexgait.planning import PlannedGait, check_gait, load_gait, plan_gait, save_plan, walking_contacts
from flexgait.simulation import Simulation


@pytest.fixture(scope="module")
def climb(robot):
    return plan_gait(robot, walking_contacts(robot, 1, step_height=0.1))


def failures(robot, gait):
    return {finding.constraint for finding in check_gait(robot, gait) if not finding.met}


def test_a_stair_is_climbed_on_sensors_alone_and_its_steps_are_measured(climb, tmp_path):
    save_plan(climb, tmp_path / "gait.json")
    simulation = Simulation(Patient(mass_kg=80), gait=tmp_path / "gait.json", stand_s=1, rest_s=0.5)
    log = simulation.run()
    assert not simulation.fell
    for foot in ("left", "right"):
        moved = np.diff(log.vector(f"mocap.{foot}_foot")[[0, -1]], axis=0)[0]
        assert moved[0] == pytest.approx(0.39, abs=0.03)
        assert moved[2] == pytest.approx(0.1, abs=0.003)
    steps = analyze_gait(simulation.robot, log).steps
    assert [step.side for step in steps] == ["right", "left"]
    assert [step.length_m for step in steps] == pytest.approx([0.39, 0], abs=0.03)


def test_a_stop_ends_the_walk_after_the_next_touchdown(climb):
    simulation = Simulation(gait=climb, stand_s=1, rest_s=2)
    simulation.advance(2500)
    simulation.request_stop()
    log = simulation.run()
    assert not simulation.fell
    assert simulation.controller.steps_done == 1
    assert log["mocap.right_foot.z"][-1] - log["mocap.left_foot.z"][-1] == pytest.approx(0.1, abs=0.03)


def test_the_check_passes_the_plan_and_fails_it_for_another_mass_or_higher_stairs(robot, climb):
    assert failures(robot, climb) == set()
    assert failures(exoskeleton(Patient(mass_kg=70)), climb) >= {"dynamics"}
    higher = climb.model_dump() | {"treads": [{"start": climb.treads[0].start, "height": 0.13}]}
    assert failures(robot, PlannedGait.model_validate(higher)) == {"clearance", "foothold"}


def test_motors_that_are_too_weak_are_named(robot):
    weak = Robot.from_text(robot.profile_text, robot.urdf_text.replace('effort="350"', 'effort="40"'))
    with pytest.raises(InfeasibleGait, match=r"Torque limit.*frontal_hip"):
        plan_gait(weak, walking_contacts(weak, 1))


@pytest.mark.parametrize(
    ("options", "words"),
    [({"patient": Patient(1.85)}, "legs of"), ({"mode": "active"}, "passive"), ({"step_length": 0.2}, "own")],
)
def test_a_gait_is_refused_where_it_does_not_fit(climb, options, words):
    with pytest.raises(FlexgaitError, match=words):
        Simulation(gait=climb, **options)


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda gait: gait.update(version=2), "version 2"),
        (lambda gait: gait["samples"]["com"].pop(), "equally long"),
        (lambda gait: gait["samples"]["root"][50].__setitem__(2, 1.5), "jump"),
        (lambda gait: gait["samples"]["cop"][3].__setitem__(0, float("nan")), "finite"),
        (lambda gait: gait["swings"].reverse(), "follow each other"),
    ],
)
def test_a_file_is_read_back_whole_or_refused(climb, tmp_path, damage, words):
    path = tmp_path / "gait.json"
    save_plan(climb, path)
    assert load_gait(path) == climb
    document = json.loads(path.read_text())
    damage(document)
    path.write_text(json.dumps(document))
    with pytest.raises(GaitError, match=words):
        load_gait(path)
