import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from flexgait.analysis.scoring.truth import Scorer
from flexgait.errors import LogError
from flexgait.estimation import Calibration, Estimator, TiltEstimator, calibrate, estimate
from flexgait.logs import read_log
from flexgait.model import exoskeleton, load_robot
from flexgait.table import Table
from tests.support.robots import ExactMotion, odd_robot


@pytest.fixture(scope="module")
def odd():
    """A robot, its exact log on uneven times, and the estimate."""
    robot = odd_robot()
    log = ExactMotion(robot).log(np.cumsum(np.random.default_rng(0).uniform(0.001, 0.007, 800)))
    return robot, log, estimate(robot, log)


@pytest.fixture(scope="module")
def reference(data):
    return load_robot(data / "reference-walk/robot.toml"), read_log(data / "reference-walk/walk.parquet")


def without(log, *prefixes):
    return log.select([name for name in log.names if not name.startswith(prefixes)])


def scores(robot, log, result, from_s):
    scorer = Scorer(robot, from_s)
    scorer.add(log, result)
    return scorer.scores()


def test_kinematics_agree_with_pinocchio(odd):
    robot, log, _ = odd
    result = Estimator(robot, calibrate(robot, log), {"observer.twist_leak": 0.1}).process(log)
    assert result.vector("toe_rigid") == pytest.approx(log.vector("true.toe_rigid"), abs=1e-12)
    assert np.abs(log.vector("true.toe") - log.vector("true.toe_rigid")).max() > 0.005
    assert result.vector("toe") == pytest.approx(log.vector("true.toe"), abs=5e-4)
    assert result.vector("toe_error") == pytest.approx(result.vector("toe") - result.vector("toe_rigid"))
    assert result.vector("com") == pytest.approx(log.vector("mocap.com"), abs=3e-4)
    assert result.vector("cop", "xy") == pytest.approx(
        np.tile([-40 / 600, -5 / 600], (len(log), 1)), abs=1e-6
    )
    for imu in robot.imus:
        assert result.vector(f"tilt.{imu.name}") == pytest.approx(
            log.vector(f"true.tilt.{imu.name}"), abs=2e-4
        )
    for name in (f"deform.{each.name}" for each in robot.flexibilities):
        assert result.vector(name) == pytest.approx(log.vector(f"true.{name}"), abs=1e-3)


def test_rates_agree_with_finite_differences(odd):
    robot, log, result = odd
    velocity, height = log.vector("true.com_velocity", "xy"), log["mocap.com.z"][:, None]
    assert result.vector("com_velocity", "xy") == pytest.approx(velocity, abs=5e-4)
    dcm = log.vector("mocap.com", "xy") + velocity * np.sqrt(height / 9.81)
    assert result.vector("dcm", "xy") == pytest.approx(dcm, abs=5e-4)
    for name in (each.name for each in robot.flexibilities):
        rate = np.gradient(log.vector(f"true.deform.{name}"), log["time"], axis=0)
        assert result.vector(f"deform_rate.{name}")[1:-1] == pytest.approx(rate[1:-1], abs=1e-3)


def test_scoring_finds_the_same_truth_as_pinocchio(odd):
    robot, log, result = odd
    found = scores(robot, log, result, 0)
    rigid_error = log.vector("true.toe_rigid") - log.vector("true.toe")
    assert found.toe_rigid_rmse == pytest.approx(np.sqrt(np.mean(rigid_error**2, axis=0)))
    assert found.mean_tilt_rmse < 1e-4
    assert scores(robot, without(log, "mocap."), result, 0) is None


def test_link_angles_are_the_euler_angles_of_the_bent_joints():
    robot = exoskeleton()
    log = ExactMotion(robot, seed=1).log(np.arange(0, 2.2, 0.01))
    result = estimate(robot, log)

    def turn(joint, axis):
        return Rotation.from_rotvec(np.outer(log[f"q.right_{joint}"], axis))

    def links(*joints):
        return result.select([f"link.right_{joint}" for joint in joints]).values

    hip_bend, ankle_bend = (
        Rotation.from_rotvec(result.vector(f"deform.right_{at}")) for at in ("hip", "ankle")
    )
    assert hip_bend.magnitude().max() > 0.01
    hip = turn("frontal_hip", [1, 0, 0]) * turn("transverse_hip", [0, 0, 1]) * hip_bend
    hip *= turn("sagittal_hip", [0, 1, 0])
    assert links("frontal_hip", "transverse_hip", "sagittal_hip") == pytest.approx(
        hip.as_euler("XZY"), abs=2e-5
    )
    henke = Rotation.from_euler("y", -38, degrees=True)
    ankle = ankle_bend * turn("sagittal_ankle", [0, 1, 0]) * turn("henke_ankle", henke.apply([1, 0, 0]))
    angles = (henke.inv() * ankle * henke).as_euler("ZYX")[:, 1:]
    assert links("sagittal_ankle", "henke_ankle") == pytest.approx(angles, abs=2e-4)
    assert np.array_equal(result["link.right_knee"], log["q.right_knee"])


@pytest.mark.parametrize("size", [1, 37])
def test_any_chunking_gives_the_batch_result(odd, size):
    robot, log, result = odd
    estimator = Estimator(robot, Calibration.from_json(calibrate(robot, log).to_json()))
    chunks = [estimator.process(log.rows(slice(start, start + size))) for start in range(0, len(log), size)]
    assert np.array_equal(Table.concatenate(chunks).values, result.values)


def test_optional_columns_are_optional_and_a_missing_one_is_named(odd):
    robot, log, _ = odd
    result = estimate(robot, without(log, "dq.", "qref.", "mocap."))
    assert "toe_error.x" not in result
    assert result.vector("toe") == pytest.approx(log.vector("true.toe"), abs=1e-3)
    with pytest.raises(LogError, match=r"no column gyro\.head\.y, which the robot 'odd' needs"):
        estimate(robot, without(log, "gyro.head.y"))


def test_stance_changes_only_after_a_lasting_lead(odd):
    robot, log, _ = odd
    log = log.rows(np.zeros(400, np.intp))
    log["time"][:] = np.arange(400) / 1000
    log["force.A0"][100:115] = log["force.A0"][200:] = 900
    stance = Estimator(robot).process(log)["stance"]
    assert np.flatnonzero(np.diff(stance)).tolist() in ([218], [219])


@pytest.mark.parametrize(
    ("align", "tilt", "toe"),
    [(False, 4.5e-3, (4.5e-3, 3e-3, 1.5e-3)), (True, 0.5e-3, (2.5e-3, 1.5e-3, 0.5e-3))],
)
def test_the_reference_walk(reference, align, tilt, toe):
    robot, log = reference
    found = scores(robot, log, estimate(robot, log if align else without(log, "mocap."), align), 5)
    assert found.mean_tilt_rmse <= tilt
    assert (found.toe_rmse <= toe).all()


def test_odometry_follows_the_reference_walk(reference):
    robot, log = reference
    assert estimate(robot, log)["odometry.x"][-1] == pytest.approx(np.ptp(log["mocap.left_foot.x"]), abs=0.05)


def test_it_recovers_from_bad_values_a_hole_and_a_clock_reset(reference):
    robot, log = reference
    log = log.rows((log["time"] < 10) | (log["time"] > 12))
    log["gyro.pelvis.x"][6000], log["q.left_knee"][7000], log["accel.left_foot.z"][8000] = (
        np.nan,
        np.inf,
        1e30,
    )
    late = log["time"] > 20
    log["time"][log["time"] > 15] -= 15
    result = estimate(robot, log)
    assert np.flatnonzero(~np.isfinite(result.values).all(axis=1)).tolist() == [6000, 7000, 8000]
    assert scores(robot, log.rows(late), result.rows(late), 0).mean_tilt_rmse < 5e-3


def test_the_real_icub_walk(data):
    robot, log = load_robot(data / "icub/robot.toml"), read_log(data / "icub/walking.parquet")
    cascade = scores(robot, log, estimate(robot, without(log, "mocap.")), 2).mean_tilt_rmse
    alone = scores(robot, log, TiltEstimator(["pelvis"]).process(log), 2).mean_tilt_rmse
    assert cascade <= 14.5e-3 < alone < 20e-3
