import json

import numpy as np
import pinocchio as pin
import pytest

from flexgait.control.design import analyse_joints, identify, lqr_tuning
from flexgait.control.design.margins import Feedback, delay_margin, gyro_gain_share, poles
from flexgait.control.design.models import joint_models
from flexgait.errors import LogError
from flexgait.model import Patient, Robot, exoskeleton
from flexgait.simulation import Simulation, rehearse

ROBOT = exoskeleton()
MODELS = {(model.role, model.phase): model for model in joint_models(ROBOT)}
HIP, GAINS = MODELS["sagittal_hip", "swing"], Feedback(5000, 450, 18000, 400, 15000)


def test_inertias_and_gravity_agree_with_pinocchio():
    model, data, posture = ROBOT.pinocchio, ROBOT.pinocchio.createData(), pin.neutral(ROBOT.pinocchio)
    joints = np.ix_(
        *[[model.joints[model.getJointId(f"left_{j}")].idx_v for j in ("sagittal_hip", "knee")]] * 2
    )
    assert HIP.two.mass[1:, 1:] == pytest.approx(pin.crba(model, data, posture)[joints])
    gravity = pin.computeGeneralizedGravityDerivatives(model, data, posture)[joints]
    assert HIP.two.stiffness[1:, 1:] == pytest.approx(gravity + 2 * 6000 * np.eye(2))


def test_the_open_loop_is_that_of_the_thesis():
    model = MODELS["sagittal_ankle", "stance"]
    (k, nu), link, rotor, friction = model.spring, model.inertia, 3, 6
    mgl, both = -model.one.stiffness[0, 0], 1 / link + 1 / rotor
    printed = [
        [0, 1, 0, 0],
        [mgl / link, 0, -k / link, -nu / link],
        [0, 0, 0, 1],
        [mgl / link, friction / rotor, -k * both, -nu * both - friction / rotor],
    ]
    ours = poles(model.one, Feedback(0, 0, 0, 0, 0), 0)
    assert np.sort_complex(ours.round(6)) == pytest.approx(
        np.sort_complex(np.linalg.eigvals(printed)), abs=1e-5
    )
    assert mgl > 0


def test_the_delay_margin_is_where_the_sampled_loop_turns_unstable():
    ticks = 1000 * delay_margin(HIP.one, GAINS) - 0.5  # holding a torque for a tick delays it by half of one
    assert (
        poles(HIP.one, GAINS, int(ticks - 0.5))[0].real < 0 < poles(HIP.one, GAINS, int(ticks + 1.5))[0].real
    )


def test_a_second_deformation_calls_for_less_gyro_gain():
    eager = Feedback(5000, 450, 18000, 1200, 15000)
    assert gyro_gain_share(HIP.two, eager) < gyro_gain_share(HIP.one, eager)


def test_the_default_gains_vibrate_in_no_joint():
    analyses = analyse_joints(ROBOT)
    assert len(json.loads(json.dumps([each.to_dict() for each in analyses], allow_nan=False))) == 12
    assert not any(each.vibrates for each in analyses)
    assert any(each.vibrates for each in analyse_joints(ROBOT, {"joints.knee.kd_motor": 4000}))


def test_the_lqr_gains_pass_the_check_and_track_as_well_as_on_the_thesis_robot():
    tuning = lqr_tuning(ROBOT)
    assert tuning["joints.frontal_hip.k_link"] != 14000
    verdict = rehearse(Patient(), tuning)
    assert verdict.reasons == ()
    assert np.less(verdict.proposed.toe_rmse, (0.013, 0.006, 0.010)).all()


def test_identification_finds_the_springs_that_were_simulated():
    softer = Robot.from_text(ROBOT.profile_text.replace("6000", "4500"), ROBOT.urdf_text)
    log = Simulation(steps=6, robot=softer, stand_s=1).run()
    fits = {fit.joint: fit for fit in identify(ROBOT, log)}
    springs = {"frontal_hip": (9000, 110), "sagittal_hip": (4500, 70), "sagittal_ankle": (10000, 60)}
    assert len(fits) == 2 * len(springs)
    for joint, spring in springs.items():
        assert fits[f"left_{joint}"].reliable
        assert fits[f"left_{joint}"].stiffness == pytest.approx(spring[0], rel=0.05)
        assert fits[f"left_{joint}"].damping == pytest.approx(spring[1], rel=0.25)
    assert fits["left_sagittal_hip"].profile_stiffness == pytest.approx(6000)
    with pytest.raises(LogError, match="3 s of unbroken samples"):
        identify(ROBOT, log.rows(slice(1000)))
