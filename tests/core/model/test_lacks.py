import re

import pytest

from flexgait.control import Controller
from flexgait.errors import ProfileError
from flexgait.estimation import log_columns
from flexgait.model import Patient, Readiness, Robot, exoskeleton, readiness
from flexgait.model.robot import stored_robot
from flexgait.simulation import Simulation, tune
from tests.support.bipeds import EXAMPLES, Biped, example_biped, talos

PROFILE, URDF = ((EXAMPLES / "biped" / name).read_text() for name in ("robot.toml", "biped.urdf"))
LOCKED = 'locked = ["waist", "neck"]'


def edited(pattern, replacement):
    texts = [re.sub(pattern, replacement, text, flags=re.S) for text in (PROFILE, URDF)]
    assert texts != [PROFILE, URDF]
    return Robot.from_text(*texts)


def test_sound_robots_lack_nothing(data):
    corners = [exoskeleton(Patient(1.5, 40, 0.32, 0.32)), exoskeleton(Patient(1.9, 110, 0.52, 0.52))]
    assert {readiness(robot) for robot in (example_biped(), talos(data), *corners)} == {Readiness((), (), ())}


@pytest.mark.parametrize("locked", ['["neck", "waist"]', '["wa*", "n?ck"]', '["WAIST", "Neck", "neck"]'])
def test_locked_joints_keep_their_mass_and_need_no_column(locked):
    robot, free = edited(re.escape(LOCKED), f"locked = {locked}"), edited(re.escape(LOCKED), "")
    assert set(log_columns(free)) - set(log_columns(robot)) == {"q.waist", "q.neck"}
    assert robot.mass == pytest.approx(free.mass)
    assert stored_robot(robot.profile_text, robot.urdf_text).joints == robot.joints


@pytest.mark.parametrize(
    ("pattern", "replacement", "message"),
    [
        ('"neck"]', '"nek"]', "'nek', which matches no joint.*nearest are: neck"),
        ('"neck"]', "3]", "locked needs a list of names"),
        ('"neck"]', '"left_hip_pitch"]', "'left_hip' lies at 'left_hip_pitch', which is fixed or locked"),
        (r"(locked = .*?\n)(.*)", r"\2\1", "locked must stand at the top"),
    ],
)
def test_a_wrong_locked_is_refused(pattern, replacement, message):
    with pytest.raises(ProfileError, match=message):
        edited(pattern, replacement)


@pytest.mark.parametrize(
    ("pattern", "replacement", "message"),
    [
        (', "neck"]', "]", "Name 'neck' in the profile's `locked`"),
        ('"neck"]', '"neck", "left_knee"]', "that of the foot 'left' has 5"),
        (r'\[\[motor\]\]\njoint = "left_knee".*?\n\n', "", "armature, .* for 'left_knee'\\."),
        (r"damping = \[.*?\]", "", "`stiffness` and `damping` in the .* 'left_hip', 'right_hip'"),
        (r"left_back_\w+ = .*?\n", "", "foot 'left' needs three force sensors"),
        (r'effort="[\d.]+"', 'effort="3"', "'left_knee' an effort of 3 N.m"),
        (r"\[1100, 1000, 1200\]", "[11, 10, 12]", "'left_hip' is too soft"),
        (r"armature = 0\.2\n", "armature = 0.00002\n", "'left_ankle_pitch' has an armature of 2e-05"),
    ],
)
def test_what_is_lacking_is_named_and_never_a_fall(pattern, replacement, message):
    robot = edited(pattern, replacement)
    found = readiness(robot)
    assert not found.estimating and re.search(message, " ".join(found.controlling))
    for use in (Controller, tune, lambda robot: Simulation(robot=robot)):
        with pytest.raises(ProfileError, match=message):
            use(robot)


def test_two_hip_joints_on_one_axis_make_no_leg():
    profile, urdf = Biped().files()
    robot = Robot.from_text(profile, urdf.replace('<axis xyz="0 0 1"/>', '<axis xyz="1 0 0"/>'))
    assert "make no leg" in readiness(robot).controlling[0]


def test_a_foot_on_an_undamped_spring_can_be_controlled_but_not_simulated():
    found = readiness(Biped(lag=0).robot())
    assert not found.controlling and "'left_link_4' has no damping" in found.simulating[0]
