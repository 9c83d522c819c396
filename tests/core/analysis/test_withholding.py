"""A bad channel costs what rests on it, and nothing else. The clean log's figures are the right ones."""

import numpy as np
import pytest

from benchmarks.alignment import sensors_of
from flexgait.analysis.analyze import analyze
from flexgait.analysis.diagnosis import Fault
from flexgait.analysis.gait import analyze_gait
from flexgait.analysis.pipeline.dependence import Outage, doubt_of, outage_of
from flexgait.analysis.safety.sensors import HealthChange
from flexgait.estimation import estimate
from flexgait.logs import TableWriter, read_log
from flexgait.model import load_robot
from tests.support.logs import imu_table
from tests.support.robots import odd_robot
from tests.support.walks import askew_walk


@pytest.fixture
def walk():
    """A robot, and a copy of its sensors and its plan at 200 Hz."""
    robot, log = askew_walk()
    log = log.rows(np.arange(0, len(log), 5))
    return robot, sensors_of(robot, log).beside(log.select(["plan.dcm.x", "plan.dcm.y"]))


def analysed(robot, log, folder):
    with TableWriter(folder / "log.parquet") as writer:
        writer.write(log)
    return analyze(folder / "log.parquet", robot, folder / "out.csv"), read_log(folder / "out.csv")


def gait_of(robot, log):
    return analyze_gait(robot, log.beside(estimate(robot, log)))


def each(gait, name):
    return [getattr(step, name) for step in gait.steps]


@pytest.mark.parametrize("from_s", [0, 9.6])
@pytest.mark.parametrize(
    "channel", ["gyro.pelvis.x", "accel.right_foot.z", "q.left_knee", "force.right_back_in"]
)
def test_steps_are_counted_and_timed_without_one_channel(walk, channel, from_s):
    robot, log = walk
    clean = gait_of(robot, log)
    log[channel][log["time"] >= from_s] = np.nan
    gait = gait_of(robot, log)
    assert each(gait, "side") == each(clean, "side")
    assert each(gait, "contact_time_s") == pytest.approx(each(clean, "contact_time_s"), abs=0.011)
    assert [alert.kind for alert in gait.alerts] == ["sensor_fault"]
    assert (gait.metrics.upright_s, gait.metrics.scuffs) == (clean.metrics.upright_s, 0)
    is_lost = [step.contact_time_s > from_s and not channel.startswith("force") for step in clean.steps]
    assert [step.withheld is not None for step in gait.steps] == is_lost
    for name in ("length_m", "clearance_m", "toe_error_m"):
        expected = [None if lost else value for value, lost in zip(each(clean, name), is_lost, strict=True)]
        assert each(gait, name) == pytest.approx(expected, abs=3e-3)
    assert (gait.metrics.length_symmetry is None) == (gait.metrics.distance_m is None) == all(is_lost)
    assert bool(gait.metrics.doubts) == any(is_lost)


def test_a_walk_that_is_under_way_without_a_knees_encoder_is_no_fall(walk):
    robot, log = walk
    log["q.left_knee"][:] = np.nan
    gait = gait_of(robot, log.rows((log["time"] > 4.4) & (log["time"] < 9)))
    assert [alert.kind for alert in gait.alerts] == ["sensor_fault"] and gait.metrics.steps == 5


def test_a_foot_whose_only_force_sensor_fails_is_followed_by_the_other(data):
    robot, log = load_robot(data / "icub/robot.toml"), read_log(data / "icub/walking.parquet")
    clean = gait_of(robot, log)
    log["force.left"][:] = np.nan
    gait = gait_of(robot, log)
    assert each(gait, "side") == each(clean, "side")
    assert each(gait, "contact_time_s") == pytest.approx(each(clean, "contact_time_s"), abs=0.1)
    assert gait.metrics.distance_m == pytest.approx(clean.metrics.distance_m, abs=0.02)


@pytest.mark.parametrize("how", ["empty", "frozen"])
def test_analyze_gives_all_that_does_not_need_one_imu(walk, tmp_path, how):
    robot, log = walk
    clean, late = estimate(robot, log), log["time"] > 9.6
    log["gyro.left_foot.y"][late] = np.nan if how == "empty" else 0.01
    analysis, result = analysed(robot, log, tmp_path)
    assert np.isnan(result.vector("deform.left_ankle")[late]).all() and np.isnan(result["toe.z"][late]).all()
    assert result["toe.z"][:1400] == pytest.approx(clean["toe.z"][:1400], abs=1e-4)
    assert result.vector("deform.right_ankle") == pytest.approx(clean.vector("deform.right_ankle"), abs=3e-3)
    assert 0.4 < analysis.coverage.share < 0.6 and analysis.coverage.partial_s > 6.8
    assert analysis.gait.metrics.steps == 10 and analysis.gait.steps[-1].length_m is None
    assert analysis.gait.metrics.speed_m_s > 0.1 and len(analysis.doubts) == 1
    assert ("withheld" in result) == (how == "frozen")


def test_an_accelerometer_without_gravity_raises_no_alert_and_gives_no_false_figure(data, tmp_path):
    folder = data / "faulty-sensors"
    robot = load_robot(folder / "robot.toml")
    assert gait_of(robot, read_log(folder / "7-gravity-removed.parquet")).alerts
    analysis = analyze(folder / "7-gravity-removed.parquet", robot, tmp_path / "out.parquet")
    metrics, result = analysis.gait.metrics, read_log(tmp_path / "out.parquet")
    assert (analysis.gait.alerts, metrics.fell, metrics.steps) == ((), False, 8)
    assert metrics.distance_m is metrics.left.clearance_m is metrics.length_symmetry is metrics.turns is None
    assert {(step.direction, step.travel_m, step.turn_rad) for step in analysis.gait.steps} == {(None,) * 3}
    assert [(each.kind, bool(each.doubt)) for each in analysis.gait.activities] == [
        (kind, True) for kind in ("standing", "walking", "standing")
    ]
    assert metrics.cadence_per_min == pytest.approx(60, abs=1)
    assert list(analysis.spreads) == ["deform.left_ankle", "deform.right_ankle"]
    assert np.isnan(result["tilt.pelvis.z"]).all() and np.isfinite(result["tilt.left_foot.z"]).all()
    assert result.labels["withheld"][0].startswith("The motion sensor on the pelvis is faulty, so lengths")


@pytest.mark.parametrize(("from_row", "is_withheld"), [(0, False), (400, True)])
def test_an_imu_that_holds_still_loses_its_tilt_unless_the_log_has_no_noise(tmp_path, from_row, is_withheld):
    log = imu_table(600)
    log.values[from_row:, 1:] = [0, 0, 0, 0, 0, 9.81]
    tilt = analysed(None, log, tmp_path)[1]["tilt.shank.z"]
    assert (np.isnan(tilt[0]), np.isnan(tilt[-1])) == (False, is_withheld)


def test_a_log_that_cannot_be_aligned_has_no_symmetry_of_length(walk, tmp_path):
    robot, log = walk
    log = log.rows((log["time"] > 4.4) & ((log["time"] < 6) | (log["time"] > 7)))
    metrics = analysed(robot, log, tmp_path)[0].gait.metrics
    assert metrics.length_symmetry is None and metrics.time_symmetry > 0.9
    assert [doubt.uncertain for doubt in metrics.doubts] == [("length_m",)]


@pytest.mark.parametrize(
    ("sensor", "lost", "kept"),
    [
        ("imu.head", "peak_deformation_rad", "length_m"),
        ("q.slide", "dcm_error_m", "length_m"),
        ("imu.Aimu", "clearance_m", "patient_share"),
        ("q.B-knee", "patient_share", "step_time_s"),
        ("force.A0", "step_time_s", "tuning_version"),
        ("time", "step_time_s", "tuning_version"),
    ],
)
def test_what_a_sensor_spoils_follows_from_the_robots_build(sensor, lost, kept):
    doubt = doubt_of(Outage((sensor,), -np.inf, np.inf), odd_robot(), 0.0)
    assert lost in doubt.withheld and kept not in doubt.withheld
    assert sensor.partition(".")[2] not in doubt.reason.replace("knee", "") or sensor == "time"


def test_a_sensor_that_the_controller_left_out_at_once_spoils_nothing_more():
    fault = Fault("stuck", "gyro.pelvis.x", 8.0, "", "", ("imu.pelvis",))
    assert outage_of(fault, [HealthChange("imu.pelvis", "frozen", "", "", False, 8.05)]) is None
    assert outage_of(fault, [HealthChange("imu.left_foot", "frozen", "", "", False, 8.05)]).end_s == np.inf
