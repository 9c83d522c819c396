"""Roles, sizes and soles do not depend on how a URDF happens to be written."""

from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

from flexgait.control import robot_tuning
from flexgait.gait.stature import measure_stature
from flexgait.model import exoskeleton
from flexgait.model.legs import find_legs
from flexgait.tuning import ROLES
from tests.support import bipeds
from tests.support.bipeds import Biped


@pytest.mark.parametrize("ankle", [("pitch", "roll"), ("roll", "pitch")])
@pytest.mark.parametrize(("seed", "hip"), list(enumerate(permutations(bipeds.AXES))))
def test_roles_come_from_axes_and_places_in_any_order(seed, hip, ankle):
    biped = Biped(hip=hip, ankle=ankle, crouch=seed / 5, scramble=seed)
    robot = biped.robot()
    for foot, leg in zip(robot.feet, find_legs(robot), strict=True):
        found = [robot.bodies[leg.bodies[role]].joint for role in ROLES]
        assert found == [biped.name_of(foot.name, role) for role in bipeds.ROLES]


def test_the_roles_of_talos_and_of_the_exoskeleton(data):
    talos, built_in = bipeds.talos(data), exoskeleton()
    assert [talos.bodies[body].joint for body in find_legs(talos)[0].bodies.values()] == [
        f"leg_left_{number}_joint" for number in (2, 1, 3, 4, 5, 6)
    ]
    assert [built_in.bodies[body].joint for body in find_legs(built_in)[1].bodies.values()] == [
        f"right_{role}" for role in ROLES
    ]


@pytest.mark.parametrize("seed", range(8))
def test_turned_frames_reversed_axes_and_bent_knees_give_the_same_stature(seed):
    biped = Biped(leg=0.5, crouch=seed / 7, scramble=seed)
    stature = measure_stature(biped.robot())
    sizes = (
        stature.leg_length,
        abs(stature.stance_width),
        stature.toe,
        stature.heel,
        stature.sole_half_width,
    )
    assert sizes == pytest.approx(0.5 * np.array([1, 0.26, 0.6 * 0.34, -0.4 * 0.34, 0.17 / 2]), abs=1e-6)
    assert stature.omega == pytest.approx(measure_stature(Biped(leg=0.5).robot()).omega, rel=1e-5)


@pytest.mark.parametrize("bent", ["knee_pitch", "ankle_pitch"])
def test_soles_that_are_tipped_at_zero_leave_the_back_upright(bent, monkeypatch):
    monkeypatch.setattr(bipeds, "CROUCH", {bent: 1})
    stature = measure_stature(Biped(crouch=0.6).robot())
    assert np.abs(stature.upright_wxyz) == pytest.approx([1, 0, 0, 0], abs=1e-6)
    assert stature.root_height == pytest.approx(0.6 * 1.12)


def test_turned_frames_give_the_same_gains():
    plain = Biped(bends=())
    assert robot_tuning(replace(plain, scramble=4).robot()) == pytest.approx(
        robot_tuning(plain.robot()), rel=0.02
    )
