"""The dynamic observer and its model, against MuJoCo and finite differences."""

import numpy as np
import pinocchio as pin
import pytest

from benchmarks.observer_trials.one_leg import pushed_on_one_leg
from flexgait.analysis.scoring.truth import Scorer
from flexgait.estimation import Estimator, calibrate
from flexgait.estimation.observers.chain import Chain
from flexgait.estimation.observers.dynamic import measure


def test_the_model_is_the_same_robot_whichever_body_is_fixed(robot):
    random = np.random.default_rng(0)
    joints, hinges = random.normal(0, 0.4, len(robot.joints)), random.normal(0, 0.2, 12)
    seen_from_root = []
    for base in (0, robot.feet[0].body, robot.feet[1].body):
        chain = Chain(robot, base, flexible=True)
        pin.framesForwardKinematics(chain.model, chain.data, chain.arrange(joints, hinges))
        root = chain.data.oMf[chain.root]
        seen_from_root.append([root.actInv(chain.data.oMf[imu]).homogeneous for imu in chain.imus])
    np.testing.assert_allclose(seen_from_root[1:], [seen_from_root[0]] * 2, atol=1e-12)


def test_the_measurements_jacobian_is_exact_at_rest(robot):
    random, chain = np.random.default_rng(1), Chain(robot, robot.feet[0].body, flexible=True)
    joints, bend = np.zeros((2, 3, 12))
    joints[0], bend[0] = random.normal(0, 0.3, (2, 12))
    steps = 1e-6 * np.eye(36).reshape(36, 3, 12)
    slopes = [
        (measure(chain, joints, bend + h)[0] - measure(chain, joints, bend - h)[0]) / 2e-6 for h in steps
    ]
    np.testing.assert_allclose(measure(chain, joints, bend)[1], np.transpose(slopes), atol=1e-6)


def test_on_one_leg_it_follows_a_push_and_has_nothing_to_complain_of(robot):
    log = pushed_on_one_leg(robot, "swing leg", seconds=5)
    estimator, scorer = (
        Estimator(robot, calibrate(robot, log, align=True), observer="dynamic"),
        Scorer(robot, 2),
    )
    result = estimator.process(log)
    scorer.add(log, result)

    assert np.ptp(result["toe.x"]) > 0.04
    assert scorer.scores().mean_tilt_rmse < 1.5e-3
    assert (scorer.scores().toe_rmse < 2.5e-3).all()
    assert scorer.scores().toe_rigid_rmse[1] > 25e-3
    assert estimator.notes == []


def test_it_says_where_a_log_is_not_in_single_support(reference):
    robot, walk = reference
    log = walk.rows(slice(4300, 5400))
    both = log["time"][
        np.minimum(*(sum(log[f"force.{n}"] for n in foot.sensors) for foot in robot.feet)) > 71
    ]
    estimator = Estimator(robot, calibrate(robot, walk), observer="dynamic")
    estimator.process(log.rows(slice(600)))
    estimator.process(log.rows(slice(600, None)))

    note = estimator.notes[0]
    assert f"both feet carry weight in {100 * len(both) / len(log):.0f} % of this log" in note
    assert f": {both[0]:.2f} to {both[-1]:.2f} s." in note


@pytest.mark.parametrize("observer", ["dynamic", "single-imu-ekf"])
def test_a_kalman_filter_starts_again_after_a_wild_reading(reference, observer):
    robot, walk = reference
    log = walk.rows(np.arange(4150, 4650))
    log["gyro.pelvis.y"][100] = 9e5
    result = Estimator(robot, calibrate(robot, walk), observer=observer).process(log)
    scorer = Scorer(robot, 0.4)
    scorer.add(log, result)
    assert scorer.scores().tilt_rmse["pelvis"] < 0.06
