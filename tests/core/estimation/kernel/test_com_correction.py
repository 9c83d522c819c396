import numpy as np
import pyarrow.parquet as pq
import pytest

from flexgait.analysis.scoring.truth import true_points
from flexgait.estimation import Estimator, calibrate
from flexgait.model import Robot, load_robot
from flexgait.table import Table

ON, OFF = {"observer.com_cutoff": 0.1}, {"observer.com_cutoff": 0.0}


@pytest.fixture(scope="module")
def walk(data):
    columns = pq.read_table(data / "reference-walk/walk.parquet")
    log = Table.from_columns({name: columns[name].to_numpy() for name in columns.column_names})
    return load_robot(data / "reference-walk/robot.toml"), log


def with_ballast(robot, x):
    """The robot as a model that believes in 20 kg more, this far ahead of the pelvis."""
    inertia = '<inertia ixx="1" iyy="1" izz="1" ixy="0" ixz="0" iyz="0"/>'
    ballast = f"""
        <link name="ballast"><inertial><origin xyz="{x} 0.1 0"/><mass value="20"/>{inertia}</inertial></link>
        <joint name="ballast" type="fixed"><parent link="pelvis"/><child link="ballast"/></joint></robot>"""
    return Robot.from_text(robot.profile_text, robot.urdf_text.replace("</robot>", ballast))


def run(robot, log, tuning):
    return Estimator(robot, calibrate(robot, log), tuning).process(log)


def test_a_wrong_models_error_is_more_than_halved_and_the_dcm_moves_with_the_com(walk):
    robot, log = with_ballast(walk[0], 0.15), walk[1]
    plain, corrected = (run(robot, log, tuning) for tuning in (OFF, ON))
    late, truth = log["time"] > 10, true_points(robot, log, plain["stance"])["com"][:, :2]
    before, after = (
        np.linalg.norm((each.vector("com", "xy") - truth)[late], axis=1) for each in (plain, corrected)
    )
    assert after.mean() < 0.005 < 0.02 < before.mean()
    com_shift, dcm_shift = (
        corrected.vector(name, "xy") - plain.vector(name, "xy") for name in ("com", "dcm")
    )
    assert np.abs(com_shift - dcm_shift).max() < 1e-12
    assert np.array_equal(corrected["com.z"], plain["com.z"])


def test_the_shift_is_bounded_and_fades_when_switched_off(walk):
    robot, log = with_ballast(walk[0], 1.0), walk[1]
    estimator = Estimator(robot, calibrate(robot, log), ON)
    first = estimator.process(log.rows(slice(15_000)))
    estimator.tune(OFF)
    result = Table.concatenate([first, estimator.process(log.rows(slice(15_000, None)))])
    shift = np.linalg.norm(result.vector("dcm", "xy") - run(robot, log, OFF).vector("dcm", "xy"), axis=1)
    assert shift.max() == pytest.approx(0.05)
    assert np.abs(np.diff(shift)).max() < 2e-4
    assert shift[-1] < 1e-6
