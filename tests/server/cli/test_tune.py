"""From a profile to walking, in two commands."""

import re
import shutil

import numpy as np
import pytest

from flexgait.control import robot_tuning
from flexgait.errors import ProfileError
from flexgait.simulation import first_tuning, tune
from flexgait.tuning import SCHEMA
from flexgait_server.tuning.files import read_tuning
from tests.server.cli.test_simulate import run
from tests.support.bipeds import EXAMPLES, Biped, example_biped

PROFILE = EXAMPLES / "biped" / "robot.toml"


@pytest.fixture
def short_search(monkeypatch):
    monkeypatch.setattr(first_tuning, "_KNOBS", {"joints.frontal_hip.k[_i]*link": 1})


def toe_error(printed):
    return np.linalg.norm(
        [float(each) for each in re.search(r"z +(\S+) / (\S+) / (\S+) mm", printed).groups()]
    )


def test_a_tuned_biped_walks_closer_to_its_plan(tmp_path, capsys, short_search):
    assert run("tune", "--robot", PROFILE, "--out", tmp_path / "tuning.json") == 0
    printed = capsys.readouterr()
    assert "passes the rehearsal" in printed.out and "Tuning: 100 %" in printed.err
    tuning = read_tuning((tmp_path / "tuning.json").read_bytes())
    assert tuning.keys() == SCHEMA.keys() and tuning != robot_tuning(example_biped())

    errors, tuned = [], ("--tuning", tmp_path / "tuning.json")
    for options in (tuned, (), (*tuned, "--controller", "rigid")):
        assert run("simulate", "--robot", PROFILE, "--out", tmp_path, "--steps", 6, *options) == 0
        errors.append(toe_error(capsys.readouterr().out))
    assert errors[0] < errors[1] < errors[2]


def test_a_robot_that_no_gains_make_walk_is_an_error(short_search):
    with pytest.raises(ProfileError, match="No gains were found"):
        tune(Biped(foot=(0.02, 0.02)).robot())


def test_a_small_biped_with_endless_joints_walks_a_planned_gait(tmp_path, capsys):
    profile = Biped(leg=0.35, mass=10, effort=None, crouch=1, scramble=2).robot().save(tmp_path / "robot")
    assert run("plan", "--robot", profile, "--steps", 2, "--out", tmp_path / "gait.json") == 0
    assert run("simulate", "--robot", profile, "--gait", tmp_path / "gait.json", "--out", tmp_path) == 0
    assert "Simulated 2 steps" in capsys.readouterr().out


def test_a_robots_own_files_are_never_written_over(tmp_path):
    folder = shutil.copytree(PROFILE.parent, tmp_path / "biped")
    assert "write over" in run("simulate", "--robot", folder / "robot.toml", "--out", folder)
    for command in ("tune", "plan"):
        assert run(command, "--robot", folder / "robot.toml", "--out", folder / "biped.urdf") != 0
    for name in ("robot.toml", "biped.urdf"):
        assert (folder / name).read_bytes() == (PROFILE.parent / name).read_bytes()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--tuning", "nowhere.json"), "Cannot read the tuning file"),
        (("--tuning", PROFILE), "not a tuning file"),
        (("--patient-mass", 70), "carries no patient"),
        (("--step-length", 0.3), "within 0 to 0.2 m"),
    ],
)
def test_what_does_not_suit_the_robot_is_refused(tmp_path, options, message):
    assert message in run("simulate", "--robot", PROFILE, "--out", tmp_path, *options)
