"""Alignment with no motion capture. The truth is the simulator's, or Pinocchio's."""

import json
import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from benchmarks.alignment import TARGETS, misses, sensors_of, without_stiffness
from flexgait.analysis.diagnosis import diagnose
from flexgait.analysis.scoring.truth import Scorer, true_tilts
from flexgait.compiled.rotations import rotate
from flexgait.estimation import Calibration, Estimator, calibrate, estimate
from flexgait.estimation.calibrating import calibrate_early
from flexgait.estimation.calibration import ImuCalibration
from flexgait.logs import read_log
from flexgait.model import Robot, load_robot
from flexgait.table import Table, axes
from tests.support.robots import ExactMotion, odd_files
from tests.support.walks import askew_walk


@pytest.fixture
def stand():
    """The robot, and a copy of the 3 s in which it stands."""
    robot, log = askew_walk()
    return robot, log.rows(log["time"] < 3)


def tilt_errors(robot, log, calibration, truth=None):
    """Of the aligned IMUs at rest, in mrad."""
    truth = truth or {name: each[:2000].mean(axis=0) for name, each in true_tilts(robot, log).items()}
    return {
        name: 1e3 * math.dist(rotate(imu.alignment_wxyz, imu.rest_tilt), truth[name])
        for name, imu in calibration.imus.items()
        if imu.is_aligned
    }


def turn(log, imu, rotvec):
    for sensor in (f"gyro.{imu}", f"accel.{imu}"):
        log.values[:, log.positions(axes(sensor))] = Rotation.from_rotvec(rotvec).apply(log.vector(sensor))


def test_a_degree_of_mounting_error_is_taken_out_by_default():
    robot, log = askew_walk()
    assert (misses(robot, log) <= TARGETS).all()
    assert (misses(without_stiffness(robot), log) <= TARGETS).all()
    assert (misses(robot, log, Calibration({}, 0.0)) > TARGETS).all()


def test_a_log_that_begins_walking_is_aligned_by_its_steps():
    robot, log = askew_walk()
    walking = log.rows(log["time"] > 4.4)
    assert (misses(without_stiffness(robot), walking) <= TARGETS).all()
    at_rest, moving = calibrate(robot, log), calibrate(robot, walking)
    for name, imu in moving.imus.items():
        assert imu.aligned_by == "steps"
        assert imu.gyro_bias == pytest.approx(at_rest.imus[name].gyro_bias, abs=2e-3)
    assert calibrate(robot, walking.rows(slice(3000))).unaligned(robot) == list(moving.imus)


def test_steps_show_the_twist_of_a_shank_s_imu():
    robot, log = askew_walk()
    up = log.vector("accel.left_tibia")[:2000].mean(axis=0) / 9.81
    walking = log.rows(log["time"] > 4.4)
    turn(walking, "left_tibia", math.radians(2) * up)
    assert (misses(robot, walking) <= TARGETS).all()


def test_an_imu_that_gave_nothing_at_rest_leaves_the_others_their_tilts(stand):
    robot, log = stand
    clean = estimate(robot, log).vector("tilt.left_tibia")
    log["gyro.pelvis.x"][:] = np.nan
    assert np.abs(estimate(robot, log).vector("tilt.left_tibia") - clean)[:100].max() < 5e-4


@pytest.mark.parametrize(
    ("channel", "lost"), [("q.left_frontal_hip", []), ("gyro.left_foot.x", ["left_foot"])]
)
def test_steps_align_the_others_without_one_channel(channel, lost):
    robot, log = askew_walk()
    walking = log.rows(np.arange(4400, len(log)))
    walking[channel][:] = np.nan
    at_rest, moving = calibrate(robot, log), calibrate(robot, walking)
    assert moving.unaligned(robot) == lost
    for name in moving.imus.keys() - lost:
        tilt = at_rest.imus[name].rest_tilt
        assert math.dist(*(rotate(each.imus[name].alignment_wxyz, tilt) for each in (at_rest, moving))) < 5e-3


def test_an_early_calibration_is_the_final_one():
    robot, log = askew_walk()
    assert calibrate_early(robot, log.rows(slice(2000))) is None
    assert calibrate_early(robot, log.rows(slice(4000))) == calibrate(robot, log)
    assert calibrate_early(robot, log.rows(slice(4400, 12000))) is None


@pytest.mark.parametrize(
    ("columns", "rows", "value", "lost"),
    [
        (["gyro.pelvis.x"], slice(None), np.nan, ["pelvis"]),
        (axes("accel.left_tibia"), slice(None), 0.0, ["left_tibia"]),
        (["gyro.right_foot.y"], slice(None), 35.0, ["right_foot"]),
        (["accel.left_foot.x"], slice(500, 900), np.inf, []),
        (["accel.left_foot.x", "gyro.pelvis.z", "force.left_back_in"], slice(7, None, 90), 900.0, []),
        (["force.left_front_in"], slice(None), np.nan, []),
        (["force.right_back_out"], slice(None), 0.0, []),
        (["q.left_knee"], slice(None), np.nan, []),
    ],
)
def test_bad_readings_are_not_taken_in_and_cost_no_other_imu(stand, columns, rows, value, lost):
    robot, log = stand
    clean = calibrate(robot, log)
    log.values[rows, log.positions(columns)] = value
    calibration = calibrate(robot, log)
    assert calibration.unaligned(robot) == lost
    assert max(tilt_errors(robot, log, calibration).values()) < 1
    for name, imu in calibration.imus.items():
        assert imu.gyro_bias == pytest.approx(
            [0] * 3 if name in lost else clean.imus[name].gyro_bias, abs=3e-4
        )


def test_an_imu_that_is_frozen_or_that_the_controller_found_failed_is_left_out(stand):
    robot, log = stand
    frozen = log.positions(axes("gyro.pelvis") + axes("accel.pelvis"))
    log.values[:, frozen] = log.values[0, frozen]
    log = log.beside(Table(("health.imu.left_foot",), np.full((len(log), 1), 7.0)))
    assert calibrate(robot, log).unaligned(robot) == ["pelvis", "left_foot"]


def test_a_gross_error_of_mounting_is_left_for_the_diagnosis(stand):
    robot, log = stand
    turn(log, "left_tibia", 0.2 * np.cross(log.vector("accel.left_tibia")[0] / 9.81, [1, 0, 0]))
    calibration = calibrate(robot, log)
    assert calibration.unaligned(robot) == ["left_tibia"]
    assert max(tilt_errors(robot, log, calibration).values()) < 1
    assert [(fault.kind, fault.where) for fault in diagnose(robot, log)] == [("mounting", "left_tibia")]


@pytest.mark.parametrize("how", ["hoisted", "on its toes", "one foot on a wedge"])
def test_a_stand_that_is_not_on_flat_feet_gives_the_bias_alone(stand, how):
    robot, log = stand
    unloaded = {"hoisted": "force.", "on its toes": "force.left_back"}.get(how, "none")
    cells = log.positions([name for name in log.names if name.startswith(unloaded)])
    log.values[:, cells] -= log.values[:, cells].mean(axis=0)
    log["q.left_sagittal_ankle"][:] += 0.15 * (how == "one foot on a wedge")
    calibration = calibrate(robot, log)
    assert calibration.at_rest_s > 2 and not calibration.is_aligned


def test_a_slope_is_not_taken_for_errors_of_mounting(stand):
    robot, log = stand
    truth = {}
    for imu in robot.imus:
        link = Rotation.from_quat(log.select([f"mocap.{imu.link}.q{a}" for a in "xyzw"]).values[1000])
        to_imu = (link * Rotation.from_quat(imu.quat_wxyz, scalar_first=True)).inv()
        turn(log, imu.name, to_imu.apply([0, 0.06, 0]))
        truth[imu.name] = to_imu.apply(Rotation.from_rotvec([0, 0.06, 0]).apply([0, 0, 1]))
    errors = tilt_errors(robot, log, calibrate(robot, log), truth)
    assert len(errors) == 5 and max(errors.values()) < 15


def test_an_odd_robot_with_a_slide_is_aligned_on_one_foot():
    profile, urdf = odd_files()
    for joint in ("waist", "A-pitch", "B-pitch"):
        profile = profile.replace(f'joint = "{joint}"', f'joint = "{joint}"\nstiffness = [1e9, 1e9, 1e9]')
    robot = Robot.from_text(profile, urdf)
    log = ExactMotion(robot).log(np.arange(0, 1.2, 0.05))
    log.values[:, log.positions([f"force.B{n}" for n in range(3)])] = 9.81 * robot.mass / 3
    turn(log, "head", [0.02, -0.01, 0.01])
    truth = {imu.name: log.vector(f"true.tilt.{imu.name}")[0] for imu in robot.imus}
    errors = tilt_errors(robot, log, calibrate(robot, log), truth)
    assert len(errors) == 4 and max(errors.values()) < 0.01


@pytest.mark.parametrize("name", ["icub/walking", "icub/com-sinusoid", "reference-walk/push"])
def test_the_public_recordings_are_no_worse_than_unaligned(data, name):
    robot, log = load_robot((data / name).parent / "robot.toml"), read_log(data / f"{name}.parquet")
    aligned = calibrate(robot, sensors_of(robot, log))
    imus = {name: ImuCalibration(imu.gyro_bias, imu.rest_tilt) for name, imu in aligned.imus.items()}
    errors = []
    for calibration in (aligned, Calibration(imus, aligned.at_rest_s)):
        scorer = Scorer(robot)
        scorer.add(log, Estimator(robot, calibration).process(sensors_of(robot, log)))
        errors.append(scorer.scores().mean_tilt_rmse)
    assert errors[0] <= max(errors[1], 0.5e-3) < (12e-3 if "icub" in name else 5e-3)


def test_a_stored_calibration_tells_whether_it_is_aligned(stand):
    robot, log = stand
    calibration = calibrate(robot, log)
    assert Calibration.from_json(calibration.to_json()) == calibration
    stored = json.loads(calibration.to_json())
    for imu in stored["imus"].values():
        del imu["aligned_by"]
    stored["imus"]["pelvis"]["alignment_wxyz"] = [1, 0, 0, 0]
    assert Calibration.from_json(json.dumps(stored)).unaligned(robot) == ["pelvis"]
