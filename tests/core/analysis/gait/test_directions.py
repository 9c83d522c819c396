"""Feet that are put down by a script, whose path and turns follow from it."""

import cmath
import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from flexgait.analysis.cycles import gait_cycle
from flexgait.analysis.gait import analyze_gait
from flexgait.analysis.gait.totals import Totals
from flexgait.model import exoskeleton
from tests.support.strides import placed_walk

ROBOT = exoskeleton()


def ahead(length, steps):
    """Moves that end with the feet together."""
    return [("right" if k % 2 == 0 else "left", length * (k < steps - 1), 0) for k in range(steps)]


def pairs(leader, count, way=0j, turn=0.0):
    return [(leader, way, turn), ("left" if leader == "right" else "right", 0, 0)] * count


def names(gait):
    return [each.direction or each.kind for each in gait.activities]


def test_there_and_back_is_twice_as_far_and_even():
    gait = analyze_gait(ROBOT, placed_walk([*ahead(0.2, 5), 0.5, *ahead(-0.1, 5)]))
    assert [step.direction for step in gait.steps] == ["forward"] * 5 + ["back"] * 5
    assert names(gait) == ["standing", "forward", "back", "standing"]
    metrics = gait.metrics
    assert (metrics.distance_m, metrics.speed_m_s) == pytest.approx((1.2, 0.8 / 4.7))
    assert (metrics.left.length_m, metrics.right.length_m, metrics.length_symmetry) == pytest.approx(
        (0.2, 0.2, 1)
    )


@pytest.mark.parametrize("toes_out", [0.0, 0.15])
def test_a_routine_has_its_path_its_turns_and_the_figures_of_its_forward_steps(toes_out):
    parts = [
        ahead(0.2, 5),
        pairs("left", 5, turn=0.3),
        pairs("right", 3, -0.1j),
        pairs("right", 1, turn=-0.2),
    ]
    parts += [pairs("left", 2, 0.05j), pairs("left", 1), ahead(-0.15, 3)]
    walk = placed_walk([move for part in parts for move in (*part, 1.2)], toes_out)
    gait = analyze_gait(ROBOT, walk)
    bouts, metrics = gait.activities[1::2], gait.metrics
    assert names(gait)[1::2] == ["forward", "turn_left", "right", "turn_right", "left", "in_place", "back"]
    assert [each.distance_m for each in bouts] == pytest.approx([0.8, 0, 0.3, 0, 0.1, 0, 0.3], abs=1e-3)
    assert [each.turn_rad for each in bouts] == pytest.approx([0, 1.5, 0, -0.2, 0, 0, 0], abs=1e-3)
    assert (metrics.turns, metrics.rises, metrics.sitting_s, gait.alerts) == (2, 0, 0, ())
    assert (metrics.length_symmetry, metrics.left.width_m) == pytest.approx((1, 0.2), abs=0.03)
    assert gait_cycle(walk, "com.z", gait.steps, "left").strides == 1

    assert all(one.end_s == then.start_s for one, then in pairwise(gait.activities))
    assert metrics.upright_s == metrics.duration_s == gait.activities[-1].end_s
    assert metrics.steps == sum(each.steps for each in bouts)
    assert metrics.walking_s == pytest.approx(sum(each.end_s - each.start_s for each in bouts))
    assert metrics.distance_m == pytest.approx(sum(each.distance_m for each in bouts))
    cuts = [0, *sorted(np.random.default_rng(0).integers(len(walk), size=30)), len(walk)]
    assert analyze_gait(ROBOT, [walk.rows(slice(*ends)) for ends in pairwise(cuts)]) == gait


@pytest.mark.parametrize(("way", "turn"), [(0.2, math.pi / 16), (cmath.rect(0.2, 0.5), 0.0)])
def test_a_curve_and_a_slant_count_their_whole_path_and_give_no_step_length(way, turn):
    moves = [(side, way if length else 0, turn if length else 0) for side, length, _ in ahead(1, 17)]
    gait = analyze_gait(ROBOT, placed_walk(moves))
    assert names(gait) == ["standing", "forward", "standing"]
    assert gait.metrics.distance_m == pytest.approx(3.2, rel=0.01)
    assert (gait.metrics.turns, gait.metrics.left.length_m, gait.metrics.time_symmetry) == (0, None, None)


def test_steps_that_were_stored_without_a_direction_keep_their_totals():
    gait = analyze_gait(ROBOT, placed_walk([*ahead(0.2, 5), 3.0, *ahead(-0.2, 3)]))
    bare = [replace(step, direction=None, straight=None, travel_m=None, turn_rad=None) for step in gait.steps]
    metrics = Totals(bare).metrics()
    assert (metrics.distance_m, metrics.turns) == (pytest.approx(1.2), None)
