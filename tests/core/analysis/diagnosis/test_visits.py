"""Logs that begin seated, rise, turn, shift their weight and sit down: aligned, and with no false finding."""

import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from benchmarks.alignment import TARGETS, sensors_of
from flexgait.analysis.analyze import analyze
from flexgait.analysis.comparison import Trial, compare
from flexgait.analysis.diagnosis import Diagnoser, diagnose
from flexgait.analysis.scoring.truth import Scorer
from flexgait.estimation import Calibration, Estimator, calibrate
from flexgait.estimation.calibrating import calibrate_early, calibrated_pass
from flexgait.table import Table, axes
from tests.support.sensor_faults import lagging, plus, times, written
from tests.support.walks import askew_visit

TOE = 1e-3 * TARGETS[2:]


def part(start_s, end_s):
    robot, log = askew_visit()
    return sensors_of(robot, log).rows((log["time"] >= start_s) & (log["time"] < end_s))


def resting(rest, seconds, then=None):
    """These rows, back and forth for so long."""
    turns = np.r_[: len(rest), len(rest) - 2 : 0 : -1]
    rows = rest.rows(np.tile(turns, math.ceil(200 * seconds / len(turns))))
    log = Table.concatenate([rows, then]) if then else rows
    log["time"][:] = np.arange(len(log)) / 200
    return log


def toe_rmse(calibration, rows=slice(None)):
    robot, log = askew_visit()
    scorer = Scorer(robot)
    scorer.add(log.rows(rows), Estimator(robot, calibration).process(sensors_of(robot, log.rows(rows))))
    return scorer.scores().toe_rmse


def ways(calibration):
    return {imu.aligned_by for imu in calibration.imus.values()}


def test_a_visit_is_aligned_by_its_first_steps_and_gets_no_finding(tmp_path):
    robot, log = askew_visit()
    analysis = analyze(written(log, tmp_path / "log.parquet"), robot)
    assert analysis.faults == () and all(check.ran for check in analysis.checks)
    assert ways(analysis.calibration) == {"steps"} and analysis.calibration.at_rest_s > 2
    assert (analysis.scores.toe_rmse < TOE).all() and (toe_rmse(Calibration({}, 0.0)) > TOE).any()
    np.testing.assert_allclose(toe_rmse(calibrate(robot, log)), analysis.scores.toe_rmse, rtol=1e-6)
    [outcome] = compare(robot, log, [Trial("cascade")]).outcomes
    np.testing.assert_allclose(outcome.scores.toe_rmse, analysis.scores.toe_rmse, rtol=1e-6)
    assert diagnose(robot, sensors_of(robot, log)) == []


def test_the_rise_shows_the_twist_of_the_trunk_s_imu():
    robot, log = askew_visit()
    twisted = Table(log.names, log.values.copy())
    turn = Rotation.from_rotvec(math.radians(2) * log.vector("accel.pelvis")[:400].mean(axis=0) / 9.81)
    for sensor in ("gyro.pelvis", "accel.pelvis"):
        twisted.values[:, log.positions(axes(sensor))] = turn.apply(log.vector(sensor))
    tilts = [
        Estimator(robot, calibrate(robot, each)).process(each).vector("tilt.pelvis")
        for each in (log, twisted)
    ]
    assert np.abs(tilts[0] - tilts[1]).max() < 2e-3  # it would be 20 mrad


def test_minutes_on_the_seat_change_nothing():
    robot, whole = askew_visit()[0], part(0, 25)
    log = resting(part(0.2, 2), 130, then=whole)

    def read():
        return (log.rows(slice(start, start + 777)) for start in range(0, len(log), 777))

    calibration, chunks = calibrated_pass(robot, read)
    assert calibration == calibrate(robot, log) and sum(map(len, chunks)) == len(log)
    assert ways(calibration) == {"steps"} and (toe_rmse(calibration) < TOE).all()
    assert diagnose(robot, log) == []


def test_a_robot_that_only_sits_is_aligned_by_that_and_is_not_weighed():
    robot, log = askew_visit()[0], resting(part(0.2, 2), 25)
    calibration = calibrate(robot, log)
    assert ways(calibration) == {"sitting"} and (toe_rmse(calibration, slice(600)) < TOE).all()
    diagnoser = Diagnoser(robot, log.names)
    assert diagnoser.add(log) + diagnoser.finish() == []
    [weight] = [check for check in diagnoser.checks if check.kind == "weight"]
    assert not weight.ran and "seat" in weight.note


def test_a_live_session_does_not_wait_for_the_robot_to_rise():
    calibration = calibrate_early(askew_visit()[0], part(0, 5))
    assert ways(calibration) == {"sitting"} and (toe_rmse(calibration) < 1.5 * TOE).all()


def exchanged(log):
    for kind in ("q", "dq"):
        places = log.positions([f"{kind}.right_knee", f"{kind}.right_sagittal_hip"])
        log.values[:, places] = log.values[:, places[::-1]]


@pytest.mark.parametrize(
    ("seconds", "inject", "kind", "where"),
    [
        (20, times(0.75, "force"), "weight", "force"),
        (20, plus(25, *axes("force", ["left_back_in", "left_back_out"])), "force_zero", "left"),
        (20, exchanged, "swap", "q.right_sagittal_hip and q.right_knee"),
        (20, lagging("left_tibia", 0.1), "delay", "left_tibia"),
        (9, times(2, "gyro.pelvis"), "scale", "gyro.pelvis"),
        (9, plus(0.1, "gyro.pelvis.y"), "gyro_bias", "gyro.pelvis"),
        (2.5, times(2, "accel.left_foot"), "scale", "accel.left_foot"),
        (2.5, times(-1, "q.left_knee", "dq.left_knee"), "reversed", "q.left_knee"),
    ],
)
def test_a_fault_is_still_named_alone(seconds, inject, kind, where):
    log = part(0, seconds)
    inject(log)
    [fault] = diagnose(askew_visit()[0], log)
    assert where in fault.where and (fault.kind == kind or len(fault.corrections) > 1)


def test_a_log_that_ends_in_a_jolt_has_no_wrong_scale():
    log = resting(part(0, 1), 10.6)
    log = log.rows(log["time"] < 10.6)
    log.values[np.ix_(log["time"] >= 10, log.positions(axes("accel.left_tibia")))] *= 1.4
    assert "scale" not in {fault.kind for fault in diagnose(askew_visit()[0], log)}
