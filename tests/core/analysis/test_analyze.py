import threading

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from flexgait.analysis.analyze import analyze
from flexgait.errors import LogError
from flexgait.estimation import estimate, log_columns
from flexgait.logs import TableWriter, read_log
from flexgait.model import load_robot
from flexgait.table import Table


@pytest.fixture(scope="module")
def robot(data):
    return load_robot(data / "reference-walk" / "robot.toml")


@pytest.fixture(scope="module")
def walk(data):
    return read_log(data / "reference-walk" / "walk.parquet")


def written(path, table):
    with TableWriter(path) as writer:
        writer.write(table)
    return path


def test_a_file_gives_what_the_estimator_gives_on_the_whole_table(data, robot, walk, tmp_path):
    shares = []
    path = data / "reference-walk" / "walk.parquet"
    analysis = analyze(path, robot, tmp_path / "out.parquet", align=True, on_progress=shares.append)
    result, expected = read_log(tmp_path / "out.parquet"), estimate(robot, walk, align=True)
    assert (result.names, result.labels) == (expected.names, expected.labels)
    assert_array_equal(result.values, expected.values)
    assert analysis.scores.mean_tilt_rmse < 0.5e-3
    assert analysis.spreads["toe_error.y"].peak == np.abs(expected["toe_error.y"]).max()
    assert (analysis.coverage.share, analysis.findings, shares[-1]) == (1, (), 1)


@pytest.mark.parametrize("rows", [1, 10_000], ids=["single stamps", "the clock"])
def test_stamps_that_step_back_give_the_clean_result_with_a_note(robot, walk, tmp_path, rows):
    clean = walk.select(log_columns(robot)).rows(slice(6000))
    log = Table(clean.names, clean.values.copy())
    for row in (3000, 4000, 5000):
        log["time"][row : row + rows] -= 0.003
    analyze(written(tmp_path / "clean.parquet", clean), robot, tmp_path / "expected.parquet")
    analysis = analyze(written(tmp_path / "log.parquet", log), robot, tmp_path / "out.parquet")
    result, expected = read_log(tmp_path / "out.parquet"), read_log(tmp_path / "expected.parquet")
    assert_allclose(result.vector("toe"), expected.vector("toe"), atol=1e-9)
    assert_array_equal(result["time"], log["time"])
    assert {finding.kind: finding.count for finding in analysis.findings} == {"step_back": 3, "retimed": 3}


def test_the_estimator_recovers_from_bad_values_a_hole_and_a_reset(robot, walk, tmp_path):
    clean = walk.select(log_columns(robot))
    kept = (clean["time"] < 6) | (clean["time"] >= 8)
    log = Table(clean.names, clean.values[kept])
    log["gyro.pelvis.x"][4000], log["q.left_knee"][5000] = np.nan, np.inf
    log["time"][8000:] -= 10
    analysis = analyze(written(tmp_path / "log.parquet", log), robot, tmp_path / "out.parquet")
    result = read_log(tmp_path / "out.parquet")
    assert_array_equal(result["time"], log["time"])
    assert np.flatnonzero(np.isnan(result["toe.x"])).tolist() == [4000, 5000]
    assert_allclose(result.vector("toe")[-5000:], estimate(robot, clean).vector("toe")[-5000:], atol=0.005)
    assert {f.kind: f.count for f in analysis.findings} == {"bad_value": 2, "reset": 1, "hole": 1}
    assert analysis.coverage.share == pytest.approx(1 - 2.003 / 28.847, abs=1e-4)
    assert analysis.scores is None


@pytest.mark.parametrize("name", ["imu-exports/xsens.txt", "imu-exports/ngimu.csv", "rosbag2"])
def test_imus_alone_get_a_tilt_that_follows_gravity(data, tmp_path, name):
    analysis = analyze(data / name, out=tmp_path / "out.csv")
    result, accel = read_log(tmp_path / "out.csv"), read_log(data / name).vector("accel.imu")
    assert result.names == ("time", "tilt.imu.x", "tilt.imu.y", "tilt.imu.z") and analysis.calibration is None
    cosines = (result.vector("tilt.imu") * accel).sum(axis=1) / np.linalg.norm(accel, axis=1)
    assert np.median(cosines) > np.cos(np.radians(10))


def test_a_log_without_a_usable_row_writes_nothing(robot, walk, tmp_path):
    log = walk.rows(np.arange(50))
    log.values[:, 1:] = np.nan
    with pytest.raises(LogError, match=r"No row of log.csv can be used.*missing"):
        analyze(written(tmp_path / "log.csv", log), robot, tmp_path / "out.csv")
    assert [path.name for path in tmp_path.iterdir()] == ["log.csv"]


def test_an_error_on_the_way_leaves_no_file_and_no_thread(data, robot, tmp_path):
    def cancel(_):
        raise KeyboardInterrupt

    before = set(threading.enumerate())
    with pytest.raises(KeyboardInterrupt):
        analyze(data / "reference-walk" / "walk.parquet", robot, tmp_path / "out.parquet", on_progress=cancel)
    assert not list(tmp_path.iterdir()) and set(threading.enumerate()) <= before


def test_a_robot_gets_tilt_from_imus_alone_but_refuses_another_robots_joints(data, robot):
    assert analyze(data / "imu-exports" / "ximu3.csv", robot).imus == ("imu",)
    with pytest.raises(LogError, match="Is that the right profile"):
        analyze(data / "rosbag2", robot)
