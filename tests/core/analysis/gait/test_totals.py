"""No moment is counted twice, whatever the feet and the clock do."""

from itertools import pairwise

import numpy as np
import pytest

from flexgait.analysis.gait import analyze_gait
from flexgait.analysis.gait.totals import Totals
from flexgait.model import exoskeleton
from flexgait.table import Table
from tests.support.strides import scripted_walk

ROBOT = exoskeleton()


def swinging(swings, duration_s):
    """Each swing is a foot with its lift-off and its contact. Any foot that is down carries the robot."""
    walk = scripted_walk([0.15], rest_s=duration_s - 2)
    time, in_air = walk["time"], np.zeros((2, len(walk)), bool)
    for foot, lift_s, contact_s in swings:
        in_air[foot] |= (time >= lift_s) & (time < contact_s)
    for foot, name in enumerate(("load.left", "load.right")):
        walk[name][:] = 9.81 * ROBOT.mass * ~in_air[foot] / np.maximum((~in_air).sum(axis=0), 1)
    alone = np.where(in_air[0] != in_air[1], np.arange(len(walk)), 0)
    walk["stance"][:] = in_air[0][np.maximum.accumulate(alone)]
    walk["swing.x"][:] = 0.1 * np.sin(9 * time)
    walk["toe.x"][:] = walk["toe_rigid.x"][:] = walk["swing.x"] + 0.2
    return walk


def test_a_run_with_flight_phases_is_timed_from_contact_to_contact():
    gait = analyze_gait(ROBOT, swinging([(k % 2, 1 + k / 2, 1.6 + k / 2) for k in range(20)], 12))
    metrics = gait.metrics
    assert (metrics.steps, metrics.cadence_per_min) == (20, pytest.approx(120, abs=0.1))
    assert (metrics.walking_s, metrics.upright_s) == pytest.approx((10.1, 12), abs=0.01)
    assert metrics.left.double_support_share == 0


@pytest.mark.parametrize("seed", range(12))
def test_walking_lies_within_the_time_upright_and_that_within_the_duration(seed):
    random = np.random.default_rng(seed)
    contacts = 1 + np.cumsum(random.uniform(0.35, 0.7, 20))
    lifts = np.append(0.1, contacts[:-1]) + random.uniform(-0.15, 0.05, 20)
    walk = swinging(zip(np.arange(20) % 2, lifts, contacts, strict=True), contacts[-1] + 0.4)
    for start in random.integers(len(walk), size=seed % 4):
        walk.values[start : start + random.choice([8, 40, 90]), 1:] = np.nan
    for start in random.integers(len(walk), size=seed % 3):
        walk["time"][start:] -= random.choice([0.02, 1, 7])
    cuts = [0, *sorted(random.integers(len(walk), size=5)), len(walk)]
    gait = analyze_gait(ROBOT, [walk.rows(slice(*ends)) for ends in pairwise(cuts)])
    metrics = gait.metrics
    assert gait == analyze_gait(ROBOT, walk)
    assert 0.5 * metrics.duration_s < metrics.walking_s <= metrics.upright_s <= metrics.duration_s
    assert metrics.steps == metrics.left.steps + metrics.right.steps > 10


def test_a_range_counts_no_walking_before_its_start():
    steps = analyze_gait(ROBOT, scripted_walk([0.15] * 5)).steps[2:]
    metrics = Totals(steps, since_s=3.9).metrics()
    assert (metrics.walking_s, metrics.speed_m_s) == pytest.approx((2.1, 0.15))


def test_a_period_of_no_whole_microseconds_loses_no_time():
    walk = scripted_walk([0.15])
    walk = Table(walk.names, walk.values.copy())
    walk["time"][:] = np.arange(len(walk)) / 3000
    assert analyze_gait(ROBOT, walk).metrics.duration_s == pytest.approx(walk["time"][-1], abs=1e-6)
