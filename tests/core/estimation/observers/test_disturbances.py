"""The cascade through clipping, slips and a start in motion, and its smoothed form."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from benchmarks.observer_trials import carriage, faults
from flexgait.analysis.scoring.truth import Scorer
from flexgait.compiled.vectors import GRAVITY
from flexgait.errors import LogError
from flexgait.estimation import Calibration, Estimator, calibrate, estimate
from flexgait.table import Table, axes
from tests.support.sensor_faults import deformation_error

BIAS = np.radians(1.5)


def tilt_error(robot, log, result, from_s=5):
    scorer = Scorer(robot, from_s)
    scorer.add(log.rows(slice(None, None, 7)), result.rows(slice(None, None, 7)))
    return scorer.scores().mean_tilt_rmse


@pytest.mark.parametrize("limit", [2 * GRAVITY, 1.3 * GRAVITY])
def test_clipped_accelerometers_leave_the_tilt_within_its_target(reference, limit):
    robot, walk = reference
    log = faults.clipped(walk, limit)
    assert (log.values != walk.values).sum() > 100
    assert tilt_error(robot, log, estimate(robot, log, align=True)) < 0.5e-3


def test_footfalls_that_are_alike_are_not_taken_for_clipping(reference):
    robot, walk = reference
    log = walk.rows(np.arange(2, 18_000, 10))
    clean = estimate(robot, log)
    for name in (name for name in log.names if name.startswith("accel.")):
        log[name][1:-1] = np.convolve(log[name], [0.2, 0.6, 0.2], "valid")
    assert deformation_error(estimate(robot, log), clean) < 0.3e-3


@pytest.mark.parametrize(("distance", "duration"), [(0.02, 0.1), (0.1, 0.3), (0.05, 0.5)])
def test_a_slipping_foot_leaves_the_tilt_within_its_target(reference, distance, duration):
    robot, walk = reference
    log = faults.slipping(robot, walk, [8.3, 13.3, 18.3, 23.3], distance, duration)
    assert tilt_error(robot, log, estimate(robot, log, align=True)) < 0.5e-3
    assert tilt_error(robot, log, estimate(robot, log, align=True, observer="two-stage")) > 0.6e-3


def test_a_large_tilt_error_is_not_taken_for_a_slip_for_ever(reference):
    robot, walk = reference
    log = Table(walk.names, walk.values.copy())
    for imu in robot.imus:
        log[f"gyro.{imu.name}.y"][6000:6010] += 20  # 0.2 rad that never happened
    assert tilt_error(robot, log, estimate(robot, log, align=True), from_s=22) < 4e-3


@pytest.mark.parametrize("start", [5.0, 6.4])
def test_a_walk_may_begin_in_motion_with_an_unknown_gyro_bias(reference, start):
    robot, walk = reference
    log = faults.begun_in_motion(robot, walk, start, BIAS, seed=round(start))
    assert tilt_error(robot, log, estimate(robot, log)) < 1.5e-3
    assert tilt_error(robot, log, Estimator(robot).process(log), from_s=15) < 7e-3
    assert tilt_error(robot, log, Estimator(robot, observer="smoothed").process(log), from_s=0) < 7e-3
    assert tilt_error(robot, log, Estimator(robot, observer="two-stage").process(log), from_s=15) > 14e-3


def test_alignment_in_motion_finds_a_mounting_error(reference):
    robot, walk = reference
    log = faults.begun_in_motion(robot, walk, 5.0, BIAS)
    across = np.cross(walk.vector("accel.pelvis")[0], [0, 1, 0])
    for sensor in ("gyro.pelvis", "accel.pelvis"):
        turned = Rotation.from_rotvec(0.03 * across / np.linalg.norm(across)).apply(log.vector(sensor))
        log.values[:, log.positions(axes(sensor))] = turned
    log["mocap.pelvis.qw"][3000:3400] = np.nan
    calibration = Calibration.from_json(calibrate(robot, log, align=True).to_json())

    assert tilt_error(robot, log, Estimator(robot).process(log), from_s=15) > 7e-3
    assert tilt_error(robot, log, Estimator(robot, calibration).process(log)) < 0.5e-3
    with pytest.raises(LogError, match="4 s of unbroken motion"):
        calibrate(robot, log.rows(slice(2000)), align=True)


def test_smoothing_a_long_log_keeps_few_rows_waiting_and_leaves_no_seam():
    time = np.arange(-1, 40_002) / 200
    attitude = Rotation.from_rotvec(0.5 * np.sin(np.outer(time, [0.9, 1.3, 0.7])))
    log, truth = carriage.moved(time, 0.2 * np.sin(np.outer(time, [3, 4, 2])), attitude)
    log["gyro.imu.x"][:] += BIAS
    read = []

    def chunks():
        for start in range(0, len(log), 777):
            read.append(start)
            yield log.rows(slice(start, start + 777))

    waits, results = [], []
    for piece, result in Estimator(carriage.carriage(), observer="smoothed").stream(chunks()):
        waits.append(log["time"][read[-1]] - piece["time"][0])
        results.append(result)
    smoothed = Table.concatenate(results)

    assert max(waits) < 110
    np.testing.assert_array_equal(
        smoothed.values, estimate(carriage.carriage(), log, observer="smoothed").values
    )
    assert carriage.angles(smoothed.vector("tilt.imu"), truth).max() < 1e-3
