"""A fall that a faulty sensor shows is taken back only if the robot stays on its feet."""

import numpy as np
import pytest

from flexgait.analysis.gait import Doubt, analyze_gait
from flexgait.control import Mode
from flexgait.model import exoskeleton
from tests.support.strides import during, scripted_walk

ROBOT = exoskeleton()
SPOILT = [Doubt(reason="A sensor is faulty.", signals=("stance_tilt",))]


def sunk(from_s):
    walk = scripted_walk([0.15] * 2, rest_s=9, mode=Mode.WALKING)
    walk["com.z"][during(walk, from_s, 99)] = 0.4
    return walk


def falls(gait):
    return [(round(each.time_s, 1), bool(each.doubt)) for each in gait.alerts if each.kind == "fall"]


def test_it_is_false_if_the_feet_keep_their_load():
    gait = analyze_gait(ROBOT, sunk(4), doubts=SPOILT)
    assert (falls(gait), gait.metrics.fell, gait.metrics.upright_s) == ([(4, True)], False, None)
    assert falls(analyze_gait(ROBOT, sunk(4))) == [(4, False)]
    assert falls(analyze_gait(ROBOT, sunk(11.5), doubts=SPOILT)) == [(11.5, True)]


@pytest.mark.parametrize(("at_s", "told"), [(4.8, [(4, False)]), (9, [(4, True), (9.1, False)])])
def test_a_true_fall_is_told_even_after_a_false_one(at_s, told):
    walk = sunk(4)
    walk["load.left"][during(walk, at_s, 99)] = walk["load.right"][during(walk, at_s, 99)] = 0
    gait = analyze_gait(ROBOT, walk, doubts=SPOILT)
    assert (falls(gait), gait.metrics.fell) == (told, True)


def test_it_stands_if_the_controller_or_the_source_says_so():
    walk = sunk(4)
    assert falls(analyze_gait(ROBOT, walk, fell=True, doubts=SPOILT)) == [(4, True), (12, False)]
    walk["mode"][during(walk, 4.2, 99)] = Mode.FALLEN
    assert falls(analyze_gait(ROBOT, walk, doubts=SPOILT)) == [(4, False)]
    assert falls(analyze_gait(ROBOT, sunk(11.5), fell=True, doubts=SPOILT)) == [(11.5, False)]


def test_without_the_trunks_imu_the_stance_foot_tells_of_a_fall():
    walk = scripted_walk([0.15] * 2, rest_s=3)
    walk.values[:, walk.positions(["tilt.pelvis.x", "tilt.pelvis.y", "tilt.pelvis.z", "com.z"])] = np.nan
    assert falls(analyze_gait(ROBOT, walk)) == []
    walk["stance_tilt.y"][during(walk, 5, 99)] = 0.8
    assert falls(analyze_gait(ROBOT, walk)) == [(5, False)]
