"""What every observer owes its caller."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from flexgait.analysis.scoring.truth import Scorer
from flexgait.errors import MissingColumns, ProfileError, SettingError
from flexgait.estimation import OBSERVERS, Estimator, calibrate, estimate
from flexgait.table import Table

every_observer = pytest.mark.parametrize("observer", OBSERVERS)


def scores(robot, log, result, from_s):
    scorer = Scorer(robot, from_s)
    every = slice(None, None, 1 + len(log) // 4500)
    scorer.add(log.rows(every), result.rows(every))
    return scorer.scores()


@every_observer
def test_any_chunks_give_the_cascades_columns_and_the_same_numbers(reference, observer):
    robot, walk = reference
    calibration, log = calibrate(robot, walk), walk.rows(slice(3800, 4600))
    whole = Estimator(robot, calibration, observer=observer).process(log)
    chunks = [log.rows(slice(*ends)) for ends in pairwise([0, 0, 9, 10, 11, 11, 333, 800])]
    logs, results = zip(*Estimator(robot, calibration, observer=observer).stream(chunks), strict=True)

    assert whole.names == Estimator(robot).process(log).names
    assert np.isfinite(whole.values).all()
    np.testing.assert_array_equal(Table.concatenate(logs).values, log.values)
    np.testing.assert_allclose(Table.concatenate(results).values, whole.values, atol=1e-9)


@every_observer
def test_a_bad_row_gives_nan_and_the_observer_goes_on_after_it_and_after_holes(reference, observer):
    robot, walk = reference
    log = walk.rows(np.r_[0:300, 2000:2300, 100:400])  # a hole, then a step back in time
    for row, name, value in (
        (50, "gyro.pelvis.x", np.nan),
        (60, "accel.left_foot.y", np.inf),
        (70, "time", np.nan),
    ):
        log[name][row] = value
    log["accel.pelvis.z"][80], log["time"][90] = 1e30, log["time"][89]
    result = Estimator(robot, calibrate(robot, walk), observer=observer).process(log)

    assert np.flatnonzero(np.isnan(result.vector("toe")).any(axis=1)).tolist() == [50, 60, 70, 80]
    assert scores(robot, log, result, 0).mean_tilt_rmse < 0.05


@every_observer
def test_a_missing_column_is_named(reference, observer):
    robot, walk = reference
    log = walk.rows(slice(5)).select([name for name in walk.names if name != "gyro.left_foot.y"])
    with pytest.raises(MissingColumns, match=r"gyro\.left_foot\.y"):
        Estimator(robot, observer=observer).process(log)


@pytest.mark.parametrize(
    ("observer", "gains", "message"),
    [
        ("kalman", {}, "no observer 'kalman'. The observers are: cascade, smoothed"),
        ("static", {"alpha": 1}, "no gain 'alpha'. It has: k_a, k_b"),
        ("two-stage", {"gamma": -1}, "gamma is -1; it must lie within 0.1 to 100"),
        ("cascade", {"beta": float("nan")}, "beta must be a finite number"),
    ],
)
def test_a_wrong_name_or_gain_is_refused(robot, observer, gains, message):
    with pytest.raises(SettingError, match=message):
        Estimator(robot, observer=observer, gains=gains)


@pytest.mark.parametrize(
    "observer", [name for name, kind in OBSERVERS.items() if kind.gains and not kind.tuned]
)
def test_each_gain_changes_the_result_even_when_tuned_on_the_way(reference, observer):
    robot, walk = reference
    calibration = calibrate(robot, walk)

    def last_row(gains):
        estimator = Estimator(robot, calibration, observer=observer)
        estimator.process(walk.rows(slice(4500, 4550)))
        estimator.tune({}, gains)
        return estimator.process(walk.rows(slice(4550, 4650))).values[-1]

    usual = last_row({})
    for gain in OBSERVERS[observer].gains:
        assert np.abs(last_row({gain.key: 5 * gain.default}) - usual).max() > 1e-8, gain.key


def test_gains_outrank_the_tuning_which_outranks_the_defaults():
    gains = OBSERVERS["smoothed"].complete_gains({"alpha": 3}, {"observer.alpha": 2, "observer.beta": 0.5})
    assert (gains["alpha"], gains["beta"], gains["stance_alpha"]) == (3, 0.5, 0.75)


def test_the_dynamic_observer_names_what_the_profile_lacks(robot):
    first, *others = robot.flexibilities
    with pytest.raises(ProfileError, match=f"stiffness, which the robot profile lacks for {first.name}"):
        Estimator(replace(robot, flexibilities=(replace(first, stiffness=None), *others)), observer="dynamic")


def test_on_the_walk_the_observers_rank_as_in_vignes_table(reference):
    robot, walk = reference
    names = ("rigid", "static", "vqf", "two-stage", "cascade", "smoothed")
    found = {name: scores(robot, walk, estimate(robot, walk, True, observer=name), 5) for name in names}
    tilts = [each.mean_tilt_rmse for each in found.values()]

    assert tilts == sorted(tilts, reverse=True)
    assert found["two-stage"].mean_tilt_rmse < 0.5e-3
    np.testing.assert_allclose(found["rigid"].toe_rmse, found["rigid"].toe_rigid_rmse, rtol=1e-9)
    # The figures that come with the recording, from an implementation of their own.
    assert found["rigid"].mean_tilt_rmse == pytest.approx(28.3e-3, rel=0.02)
    np.testing.assert_allclose(found["vqf"].toe_rmse, [2.0e-3, 1.1e-3, 2.2e-3], rtol=0.05)


@pytest.mark.parametrize("observer", ["smoothed", "two-stage", "single-imu-ekf"])
def test_on_a_real_robot_with_one_imu_it_beats_vqf(icub, observer):
    robot, walk = icub
    ours, peer = (scores(robot, walk, estimate(robot, walk, observer=name), 2) for name in (observer, "vqf"))
    assert ours.mean_tilt_rmse < 14.5e-3 < peer.mean_tilt_rmse
