import mujoco
import numpy as np
import pinocchio as pin
import pytest

from flexgait.analysis.scoring.tracking import score_tracking
from flexgait.errors import SettingError
from flexgait.estimation import Estimator, calibrate
from flexgait.model import Patient, Robot, exoskeleton
from flexgait.simulation import Imperfections, Simulation
from flexgait.simulation.mjcf import build_model
from flexgait.table import Table


@pytest.fixture(scope="module")
def walk():
    simulation = Simulation(Patient(1.72, 80), steps=8, controller="rigid")
    return simulation, simulation.run()


def test_the_plant_has_the_dynamics_that_pinocchio_gives_the_urdf():
    robot = exoskeleton()
    model = build_model(robot, 0.001, Imperfections(), 1.0)
    data, angles = mujoco.MjData(model), np.random.default_rng(0).uniform(-0.3, 0.3, 12)
    angles = np.maximum(angles, [body.lower + 0.01 for body in robot.bodies[1:]])  # clear of the end stops
    data.qpos[2], drives = 2.0, [model.joint(joint).dofadr[0] for joint in robot.joints]
    data.qpos[np.add(drives, 1)] = angles
    mujoco.mj_forward(model, data)
    posture = np.concatenate([[0, 0, 2, 0, 0, 0, 1], angles])
    gravity = pin.computeGeneralizedGravity(robot.pinocchio, robot.pinocchio.createData(), posture)
    assert data.qfrc_bias[drives] == pytest.approx(gravity[6:], abs=1e-6)
    assert data.qacc[2] == pytest.approx(-9.81)  # nothing holds it up


def test_the_floor_alone_carries_the_weight(walk):
    simulation, log = walk
    assert np.mean(log["load.left"] + log["load.right"]) == pytest.approx(
        9.81 * simulation.robot.mass, rel=0.005
    )


def test_the_rigid_pid_errs_by_about_as_much_as_in_the_thesis(walk):
    simulation, log = walk
    assert not simulation.fell
    assert score_tracking(simulation.robot, log).toe_rmse == pytest.approx((0.019, 0.038, 0.020), rel=1 / 3)


def test_a_stored_log_gives_its_estimates_again(walk):
    simulation, log = walk
    stored = Table(log.names, log.values.astype(np.float32).astype(np.float64))
    stored["time"][:] = log["time"]
    again = Estimator(simulation.robot, simulation.calibration, simulation.tuning).process(stored)
    assert np.array_equal(again.values, log.select(again.names).values)


def test_sensors_are_noisy_and_biased_and_the_log_begins_at_rest(walk):
    simulation, log = walk
    calibration = calibrate(simulation.robot, log)
    assert calibration.at_rest_s > 1.5
    assert np.abs([imu.gyro_bias for imu in calibration.imus.values()]).max() > np.radians(1)
    assert log["gyro.left_foot.x"][:1000].std() == pytest.approx(0.003, rel=0.15)


def test_a_seed_gives_one_run_however_it_is_advanced():
    whole, parts, other = (Simulation(seed=seed, imperfections="harsh") for seed in (4, 4, 5))
    rows = whole.advance(300).values
    assert np.array_equal(rows, np.vstack([parts.advance(n).values for n in (1, 99, 200)]), equal_nan=True)
    assert not np.array_equal(rows, other.advance(300).values, equal_nan=True)


@pytest.mark.parametrize(("force", "falls"), [(60, False), (900, True)])
def test_a_push_is_felt_and_a_hard_one_ends_in_a_fall(force, falls):
    simulation = Simulation(steps=4, stand_s=1, rest_s=0.5)
    simulation.advance(3200)
    simulation.push((0, force, 0), 0.2)
    log = simulation.run()
    assert simulation.fell == falls
    assert np.abs(log["dcm.y"] - log["plan.dcm.y"])[:400].max() > 0.01
    assert len(simulation.advance(10)) == 0


@pytest.mark.parametrize("patient", [Patient(1.5, 40), Patient(1.9, 110)])
def test_the_smallest_and_largest_patients_walk_under_harsh_conditions(patient):
    simulation = Simulation(patient, steps=6, seed=1, imperfections="harsh", stand_s=1, rest_s=0.5)
    simulation.run()
    assert (simulation.fell, simulation.controller.steps_done) == (False, 6)


def test_a_robot_with_other_names_and_springs_walks():
    built_in = exoskeleton()
    texts = [
        text.replace("left", "port").replace("pelvis", "hub")
        for text in (built_in.profile_text, built_in.urdf_text)
    ]
    simulation = Simulation(
        steps=4, robot=Robot.from_text(texts[0].replace("6000", "5000"), texts[1]), stand_s=1
    )
    assert simulation.run().labels["stance"] == ("port", "right")
    assert not simulation.fell


@pytest.mark.parametrize(
    "options",
    [{"controller": "stiff"}, {"imperfections": "mild"}, {"steps": -1}, {"seed": -1}, {"stand_s": 0}],
)
def test_a_wrong_option_is_refused(options):
    with pytest.raises(SettingError):
        Simulation(**options)
