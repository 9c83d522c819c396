import subprocess
import sys

import numpy as np
import pytest

from flexgait.analysis.scoring.tracking import score_tracking
from flexgait.control import Controller
from flexgait.errors import SettingError
from flexgait.gait.fit import built_in_build, fit_admittance, fit_style, longest_step
from flexgait.gait.stature import measure_stature
from flexgait.gait.styles import STYLES
from flexgait.model import Patient, Robot, exoskeleton
from flexgait.simulation import Simulation
from flexgait.training import GAITS


@pytest.mark.parametrize("size", [(1.5, 40), (1.9, 110), (1.7, 70, 0.35, 0.5)])
def test_the_servers_figures_are_those_of_the_model(size):
    assert built_in_build(*size) == pytest.approx(measure_stature(exoskeleton(Patient(*size))).build)


def test_the_server_can_ask_without_the_heavy_libraries():
    code = "import sys, flexgait.gait.fit; sys.exit(bool({'numba', 'pinocchio'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_patients_of_55_to_90_kg_may_take_the_default_tunings_longest_steps():
    builds = [
        built_in_build(height, mass) for height in np.linspace(1.5, 1.9, 9) for mass in range(55, 91, 5)
    ]
    assert min(longest_step(build, "flat-foot") for build in builds) >= 0.3
    assert min(longest_step(build, "foot-rolling") for build in builds) >= 0.4


@pytest.mark.parametrize("gait", GAITS)
def test_a_patient_of_middle_size_walks_the_style_as_it_is(gait):
    build = built_in_build(1.72, 65)
    assert fit_style(build, gait) | {"longest": np.inf} == STYLES[gait]
    assert fit_admittance(build) == 1


def test_a_robot_with_weaker_motors_walks_taller_and_in_shorter_steps():
    robot = exoskeleton()
    weak = Robot.from_text(robot.profile_text, robot.urdf_text.replace('effort="300"', 'effort="200"'))
    fitted, usual = (fit_style(measure_stature(each).build, "flat-foot") for each in (weak, robot))
    assert fitted["knee_bend"] < usual["knee_bend"]
    assert fitted["longest"] < 0.3 <= usual["longest"]


@pytest.mark.parametrize("length", [0.3, 0.35])
def test_a_longer_step_is_refused_with_the_tightest_limit(length):
    with pytest.raises(SettingError, match=r"0 to 0\.25 m, the longest step for a patient of this size"):
        Controller(exoskeleton(Patient(1.9, 110)), step_length=length)


@pytest.mark.parametrize(
    ("size", "gait", "mode", "seed"),
    [
        ((1.5, 40), "flat-foot", "passive", 11),
        ((1.5, 40), "foot-rolling", "passive", 2),
        ((1.9, 110), "flat-foot", "active", 2),
        ((1.9, 110), "foot-rolling", "passive", 2),
    ],
)
def test_a_default_step_is_shortened_to_one_that_is_smooth_on_a_harsh_robot(size, gait, mode, seed):
    options = {"gait": gait, "mode": mode, "tuning": {"gait.step_length": 0.3}, "imperfections": "harsh"}
    simulation = Simulation(Patient(*size), 6, seed, stand_s=1, rest_s=0.2, patient_effort=30, **options)
    log = simulation.run()
    scores = score_tracking(simulation.robot, log)
    assert not simulation.fell
    assert scores.vibration <= 25
    assert scores.saturation <= 0.05
    widest = np.abs(log["mocap.left_foot.x"] - log["mocap.right_foot.x"]).max()
    allowed = min(longest_step(built_in_build(*size), gait), 0.3 if gait == "flat-foot" else 0.4)
    assert widest == pytest.approx(allowed, abs=0.035)
