import numpy as np
import pytest

from flexgait.analysis.gait import analyze_gait
from flexgait.model import exoskeleton
from flexgait.table import Table, axes
from tests.support.strides import during, scripted_walk

ROBOT = exoskeleton()
CONTROLLED = {"plan.dcm.x": 0.0, "plan.dcm.y": 0.0, "vibration": 10.0}


def told(walk, **options):
    return [(alert.kind, round(alert.time_s, 1)) for alert in analyze_gait(ROBOT, walk, **options).alerts]


@pytest.mark.parametrize(
    ("column", "value", "kind", "after_s"),
    [
        ("plan.dcm.y", 0.1, "balance", 0.15),
        ("stance_tilt.x", -0.12, "foot_tilt", 0.1),
        ("vibration", 80, "vibration", 1.5),
        ("com.z", np.nan, "sensor_fault", 0.02),
        ("com.z", 0.5, "fall", 0),
    ],
)
def test_a_trouble_that_comes_and_goes_is_told_once_until_it_has_stayed_away(column, value, kind, after_s):
    walk = scripted_walk([0.15], rest_s=60, **CONTROLLED)
    for start_s in (4, 7, 10, 20, 50):
        walk[column][during(walk, start_s, start_s + 2)] = value
    alerts = analyze_gait(ROBOT, walk).alerts
    assert [(alert.number, alert.kind) for alert in alerts] == [(1, kind), (2, kind)]
    assert [alert.time_s for alert in alerts] == pytest.approx([4 + after_s, 50 + after_s], abs=0.006)


def test_an_impact_and_a_negative_margin_of_stability_are_no_alert():
    walk = scripted_walk([0.15] * 6, **CONTROLLED | {"dcm.y": 0.3, "plan.dcm.y": 0.3})
    walk["vibration"][during(walk, 3, 3.8)] = 200
    gait = analyze_gait(ROBOT, walk)
    assert gait.alerts == () and all(step.margin_of_stability_m < 0 for step in gait.steps)


def test_low_clearance_is_told_once_for_each_foot():
    alerts = analyze_gait(ROBOT, scripted_walk([0.15] * 40, lift=0.006)).alerts
    assert [alert.message for alert in alerts] == [
        f"The {side} foot is passing close to the floor." for side in ("right", "left")
    ]


def test_lost_data_and_a_stuck_imu_are_told():
    walk = scripted_walk([0.15], rest_s=8)
    noise = np.random.default_rng(0).normal(size=(len(walk), 6))
    noise[during(walk, 7, 9)] = 1.0
    walk = walk.beside(Table((*axes("gyro.pelvis"), *axes("accel.pelvis")), noise))
    assert told(walk.rows(~during(walk, 3, 4) & ~during(walk, 5, 6))) == [
        ("lost_data", 4),
        ("sensor_fault", 7.5),
    ]


def test_a_fall_that_only_the_source_saw_is_told_and_none_is_told_twice():
    walk = scripted_walk([0.15])
    assert told(walk, fell=True) == [("fall", 3.5)]
    walk["com.z"][during(walk, 3.2, 9)] = 0.4
    assert told(walk, fell=True) == [("fall", 3.2)]
