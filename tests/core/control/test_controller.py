import numpy as np
import pytest

from benchmarks.control import push_on_one_foot
from flexgait.analysis.scoring.tracking import score_tracking, vibration
from flexgait.analysis.scoring.truth import Scorer
from flexgait.control import Controller
from flexgait.errors import LogError, ProfileError
from flexgait.model import Patient, exoskeleton
from flexgait.simulation import Simulation
from tests.support.robots import odd_robot


def torques(simulation, log):
    return log.select([f"tau.{joint}" for joint in simulation.robot.joints]).values


@pytest.fixture(scope="module")
def walk():
    simulation = Simulation(Patient(1.72, 80), steps=22, seed=11, imperfections="mismatched")
    return simulation, simulation.run()


def test_compensation_tracks_the_toe_on_sensors_alone(walk):
    simulation, log = walk
    scores = score_tracking(simulation.robot, log)
    assert not simulation.fell
    assert (scores.toe_rmse <= (0.009, 0.0055, 0.005)).all()
    assert scores.vibration <= 20
    assert abs(scores.heading_drift) < np.radians(1)


def test_standing_aligns_imus_that_are_mounted_a_degree_off(walk):
    simulation, log = walk
    scorer = Scorer(simulation.robot, 0)
    scorer.add(log, log)
    assert scorer.scores().mean_tilt_rmse < np.radians(0.15)
    turns = [2 * np.arccos(imu.alignment_wxyz.w) for imu in simulation.calibration.imus.values()]
    assert np.mean(turns) > np.radians(0.5)


def test_the_running_vibration_agrees_with_scipy(walk):
    simulation, log = walk
    running = np.sqrt(np.mean(log["vibration"] ** 2))
    assert running == pytest.approx(vibration(torques(simulation, log), 1000).max(), rel=0.5)


def test_switching_controllers_is_bumpless():
    simulation = Simulation(steps=0, rest_s=60)
    simulation.advance(4000)
    usual = np.abs(np.diff(torques(simulation, simulation.advance(500)), axis=0)).max()
    for on in (False, True):
        before = simulation.advance(1)
        simulation.controller.use_compensation(on)
        log = simulation.advance(1500)
        assert log["compensation"][-1] == on
        assert (
            np.abs(np.diff(np.vstack([torques(simulation, before), torques(simulation, log)]), axis=0)).max()
            < 2 * usual
        )


def test_standing_winds_nothing_up():
    simulation = Simulation(steps=2, imperfections="mismatched", seed=3, stand_s=1, rest_s=15)
    load = np.abs(torques(simulation, simulation.run()))
    assert load[-1000:].mean(axis=0).max() < min(110, 5 + load[-10_000:-9000].mean(axis=0).max())


def test_standing_gains_absorb_a_push_on_one_foot_within_two_periods():
    period_s = 1.0  # of the sway
    settled = [push_on_one_foot(gains, "y", stabilizer=False)[0] for gains in ("standing", "rigid")]
    assert settled[0] < 2 * period_s < 4 * period_s < settled[1] < np.inf


def test_standing_feedforward_takes_the_load_off_the_knees():
    errors = []
    for share in (0, 1):
        log = Simulation(steps=0, tuning={"standing.feedforward": share}, rest_s=6).run()
        errors.append(abs(np.mean((log["qref.left_knee"] - log["link.left_knee"])[-1000:])))
    assert errors[1] < 0.4 * errors[0]


def test_a_robot_steps_it_from_python_and_survives_a_bad_sample(walk):
    simulation, log = walk
    controller = Controller(simulation.robot)
    samples = log.select(controller.sample_columns).values[:1000].copy()
    for tick in range(5100):
        sample = samples[tick % 1000]
        sample[0] = tick / 1000
        assert np.isfinite(controller.step(sample * np.nan if tick in (2500, 5050) else sample)).all()
    bias, true_bias = (each.calibration.imus["pelvis"].gyro_bias for each in (controller, simulation))
    assert bias == pytest.approx(true_bias, abs=1e-3)
    with pytest.raises(LogError, match="A sample needs 63 values"):
        controller.step([0.0])


def test_a_robot_that_it_cannot_walk_is_refused():
    assert len(Controller(exoskeleton()).first_pose) == 12
    with pytest.raises(ProfileError, match="two legs of six joints"):
        Controller(odd_robot())
