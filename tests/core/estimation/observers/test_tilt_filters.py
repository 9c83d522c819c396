"""The static and the two-stage observer, against their papers' own analysis."""

import numpy as np
import pytest
from scipy.linalg import expm
from scipy.spatial.transform import Rotation

from benchmarks.observer_trials import carriage
from flexgait.compiled.vectors import GRAVITY, UP, ZERO
from flexgait.estimation import Calibration, Estimator
from flexgait.estimation.calibration import ImuCalibration
from flexgait.table import Table


def test_the_static_observer_lags_ten_degrees_at_one_hertz_and_the_cascade_does_not():
    s = 2j * np.pi
    predicted = 1 - (s**2 * 0.07 + s**3 * 0.27) / (s**2 + s * 0.27 + 0.07) / GRAVITY  # Vigne 2021, 3.34
    static = carriage.pendulum_response("static")

    assert static == pytest.approx(predicted, abs=2e-3)
    assert np.degrees(np.angle(static)) == pytest.approx(-10, abs=0.5)
    assert carriage.pendulum_response("cascade") == pytest.approx(1, abs=1e-3)


def test_the_static_observer_learns_gyro_bias():
    time = np.arange(0, 60, 0.01)
    ones = np.ones((len(time), 1))
    log = carriage.carriage_log(time, ones * [0.02, -0.01, 0], ones * [0, 0, GRAVITY], ones * [0, 0, 0])
    learned, unlearned = (
        Estimator(carriage.carriage(), observer="static", gains=gains).process(log)["tilt.imu.y"][-1]
        for gains in ({}, {"k_b": 0})
    )
    assert abs(learned) < 1e-4
    assert unlearned == pytest.approx(0.02 / 0.27, rel=0.01)


@pytest.mark.parametrize("first_error", [0.2, np.pi - 0.01])
def test_the_two_stage_observer_converges_on_a_tumbling_body(first_error):
    error = carriage.convergence("two-stage", {}, first_error, seconds=15)["error"]
    assert error[0] == pytest.approx(first_error)
    assert error[-1] < 1e-5


@pytest.mark.parametrize(("alpha1", "alpha2", "gamma"), [(3, 2.25, 3), (100, 20, 3)])
def test_a_small_error_follows_the_papers_linear_dynamics(alpha1, alpha2, gamma):
    found = carriage.convergence("two-stage", {"alpha1": alpha1, "alpha2": alpha2, "gamma": gamma}, 0.05, 3)
    dynamics = np.array([[-alpha1, -GRAVITY, 0], [alpha2 / GRAVITY, 0, 0], [0, gamma, -gamma]])
    for time, error in found.values[::250]:
        assert error == pytest.approx((expm(time * dynamics) @ [0, 0.05, 0.05])[2], abs=3e-4)


def test_the_anchor_moves_with_the_load():
    """What stays still is the mean of the two feet, weighted by their loads."""
    time = np.arange(-1, 3002) / 500
    log, _ = carriage.moved(time, np.outer(np.sin(3 * time), [0.2, 0, 0]), Rotation.identity(len(time)))
    upright = Calibration({"imu": ImuCalibration(ZERO, UP)}, 1.0)

    def error(share_of_sliding_foot, aid_factor):
        columns = {name: log[name] for name in log.names}
        columns["force.idle"] = share_of_sliding_foot * log["force.z"]
        columns["force.z"] = (1 - share_of_sliding_foot) * log["force.z"]
        columns["dq.slide_x"] = aid_factor * log["dq.slide_x"]
        result = Estimator(carriage.carriage(), upright, observer="two-stage").process(
            Table.from_columns(columns)
        )
        return np.abs(result["tilt.imu.x"]).max()

    # The idle foot moves with the IMU. With 0.4 of the load on it, the other must seem 1 / 0.6 as fast.
    assert error(0.0, 1.0) < 1e-4
    assert error(0.4, 1 / 0.6) < 1e-4
    assert error(0.4, 1.0) > 1e-2
