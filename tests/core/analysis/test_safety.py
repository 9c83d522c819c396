"""What a controller reports in `mode` and `health.*`, as people are told of it."""

import re

import numpy as np
import pytest

from flexgait.analysis.gait import analyze_gait
from flexgait.analysis.safety.sensors import SensorWatch
from flexgait.analysis.safety.stops import StopWatch
from flexgait.analysis.safety.wording import Wording
from flexgait.control import Mode
from flexgait.health import Condition
from flexgait.model import Robot, exoskeleton
from flexgait.table import Table
from tests.support.strides import during, scripted_walk

ROBOT = exoskeleton()
PLACES = {
    "imu.pelvis": "the motion sensor on the pelvis",
    "imu.left_tibia": "the motion sensor on the left shin",
    "imu.right_foot": "the motion sensor on the right foot",
    "force.left_front_out": "the load sensor under the left foot (front, outer)",
    "force.right_back_in": "the load sensor under the right foot (back, inner)",
    "q.left_knee": "the angle sensor of the left knee",
    "q.right_transverse_hip": "the angle sensor of the right hip (turning)",
    "motor.left_sagittal_hip": "the motor of the left hip (forward and back)",
    "motor.right_henke_ankle": "the motor of the right ankle (sideways)",
    "q.unheard_of": "an angle sensor",
}


def chunks(table, rows):
    return [table.rows(slice(start, start + rows)) for start in range(0, len(table), rows)]


def test_a_sensor_is_named_by_where_it_is_whatever_the_profile_calls_it():
    def misnamed(text):
        return re.sub("left|right", lambda side: {"left": "right", "right": "left"}[side[0]], text)

    other = Robot.from_text(misnamed(ROBOT.profile_text), misnamed(ROBOT.urdf_text))
    assert {sensor: Wording(ROBOT).name(sensor) for sensor in PLACES} == PLACES
    assert {sensor: Wording(other).name(misnamed(sensor)) for sensor in PLACES} == PLACES


def test_each_failure_is_one_alert_and_a_doubt_or_a_bridged_gap_is_none():
    walk = scripted_walk([0.15], rest_s=10, **{"health.imu.left_tibia": 0.0, "health.motor.left_knee": 0.0})
    for start_s, end_s, condition in (
        (3.0, 3.1, Condition.BRIDGED),
        (3.5, 3.8, Condition.DOUBTED),
        (4.0, 5.0, Condition.FROZEN),
        (5.0, 7.0, Condition.MISSING),
    ):
        walk["health.imu.left_tibia"][during(walk, start_s, end_s)] = condition
        walk["com.z"][during(walk, start_s, end_s)] = np.nan
    walk["health.motor.left_knee"][during(walk, 9, 99)] = Condition.DEAD
    assert [
        (round(each.time_s, 1), each.message, each.urgent) for each in analyze_gait(ROBOT, walk).alerts
    ] == [
        (4.0, "The motion sensor on the left shin is stuck on one reading.", False),
        (9.0, "The motor of the left knee does not drive.", True),
    ]


def test_a_report_that_flickers_floods_nobody_and_any_chunks_give_the_same():
    health = np.random.default_rng(0).choice([0, 1, 3, 99, np.nan], 5000)
    table = Table.from_columns({"time": np.arange(5000) / 1000, "health.q.knee": health})
    found = []
    for rows in (5000, 37):
        watch = SensorWatch(None, table.names)
        found.append([change for chunk in chunks(table, rows) for _, change in watch.add(chunk)])
    assert found[0] == found[1] and 8 <= len(found[0]) <= 10
    assert {change.condition for change in found[0]} == {"sound", "frozen", "failed"}


@pytest.mark.parametrize(
    ("modes", "stages"),
    [
        ("STANDING WALKING STOPPING RESTING", ""),
        ("WALKING SAFE_STOPPING HALTED STANDING WALKING", "stopping halted resumed"),
        ("WALKING SAFE_STOPPING HALTED RESTING", "stopping halted ended"),
        ("STANDING HALTED STANDING WALKING HALTED", "refused resumed halted"),
        ("WALKING SAFE_STOPPING FALLEN", "stopping fallen"),
    ],
)
@pytest.mark.parametrize("rows", [7, 1000])
def test_the_stages_of_a_safe_stop_follow_the_mode(modes, stages, rows):
    mode = np.repeat([Mode[name] for name in modes.split()], 20)
    table, watch = Table.from_columns({"time": np.arange(len(mode)) / 10, "mode": mode}), StopWatch()
    assert [change.stage for chunk in chunks(table, rows) for change in watch.add(chunk)] == stages.split()
