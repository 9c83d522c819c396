from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from flexgait.analysis.diagnosis import Diagnoser, diagnose
from flexgait.analysis.diagnosis.checks import TITLES
from flexgait.estimation.sensors import joint_columns, sensor_columns
from flexgait.logs import read_log
from flexgait.model import Patient, load_robot
from flexgait.simulation import Simulation
from flexgait.table import Table
from tests.support.logs import imu_table


@pytest.fixture(scope="module")
def walk():
    simulation = Simulation(Patient(1.8, 75), steps=8, seed=5, imperfections="mismatched")
    log = simulation.advance(10_200)
    return simulation.robot, log.select(
        [*sensor_columns(simulation.robot), *joint_columns(simulation.robot, "tau")]
    )


def change(prefix, function):
    """An injection that rewrites the columns whose names begin so, as function(values, time)."""

    def inject(log):
        columns = [index for index, name in enumerate(log.names) if name.startswith(prefix)]
        log.values[:, columns] = function(log.values[:, columns], log["time"][:, None])
        return log

    return inject


def swap(*prefixes):
    def inject(log):
        def other(name):
            return name.replace("left", "?").replace("right", "left").replace("?", "right")

        return Table(
            tuple(other(name) if name.startswith(prefixes) else name for name in log.names), log.values
        )

    return inject


def turn(imu, axis, degrees):
    def inject(log):
        up = log.vector(f"accel.{imu}")[:1000].mean(axis=0)
        about = up if axis == "vertical" else np.cross(up, [1, 1, 1])
        rotation = Rotation.from_rotvec(np.radians(degrees) * about / np.linalg.norm(about))
        for kind in ("gyro", "accel"):
            change(f"{kind}.{imu}.", lambda values, _: rotation.apply(values))(log)
        return log

    return inject


def hold(values, time):
    return np.where((time > 6) & (time < 8), values[6000], values)


def jitter(values, _):
    return values + np.random.default_rng(0).uniform(-4e-4, 4e-4, values.shape)


def late(ticks):
    return lambda values, _: np.vstack([values[:ticks], values[:-ticks]])


def hum(size):
    return lambda values, time: values + size * np.sin(2 * np.pi * 23 * time)


INJECTIONS = [
    (lambda log: log.rows((log["time"] < 7) | (log["time"] > 7.04)), "dropout", "time", "42 ms"),
    (
        change("q.left_knee", lambda v, t: np.where(abs(t - 5) < 0.1, np.nan, v)),
        "dropout",
        "q.left_knee",
        "4.9",
    ),
    (change("time", jitter), "jitter", "time", "48%"),
    (change("gyro.left_tibia.", hold), "stuck", "gyro.left_tibia.x", "6.00 s"),
    (change("accel.right_foot.z", hold), "stuck", "accel.right_foot.z", "2.0 s"),
    (change("q.right_knee", hold), "stuck", "q.right_knee", "6.00 s"),
    (change("force.left_front_in", lambda v, t: 0 * v + 150), "stuck", "force.left_front_in", "150"),
    (change("gyro.left_tibia.", lambda v, t: v.clip(-0.5, 0.5)), "clipped", "gyro.left_tibia", "0.5 rad/s"),
    (change("accel.left_foot.", lambda v, t: v.clip(-12, 12)), "clipped", "accel.left_foot", "12 m/s"),
    (change("gyro.pelvis.y", lambda v, t: v + 0.1), "gyro_bias", "gyro.pelvis", "about y"),
    (change("gyro.right_foot.", lambda v, t: np.degrees(v)), "units", "gyro.right_foot", "degrees"),
    (change("q.left_knee", lambda v, t: np.degrees(v)), "units", "q.left_knee", "degrees"),
    (change("accel.pelvis.", lambda v, t: v / 9.81), "units", "accel.pelvis", "like g"),
    (turn("left_tibia", "level", 10), "mounting", "left_tibia", "degrees otherwise"),
    (turn("right_foot", "vertical", 90), "mounting", "right_foot", "degrees otherwise"),
    (turn("pelvis", "vertical", 180), "mounting", "pelvis", "degrees otherwise"),
    (
        swap("gyro.left_t", "gyro.right_t", "accel.left_t", "accel.right_t"),
        "swap",
        "left_tibia and right",
        "IMUs",
    ),
    (swap("force."), "swap", "force", "force sensors are swapped"),
    (swap("q.", "qref."), "swap", "q", "encoders are swapped"),
    (change(("gyro.", "accel."), late(12)), "delay", "imu", "Every IMU runs 1"),
    (change(("gyro.left_tibia", "accel.left_tibia"), late(30)), "delay", "left_tibia", "ms behind"),
    (change("force.", lambda v, t: 0.75 * v), "weight", "force", "155 kg"),
    (change("force.right", lambda v, t: 1.3 * v), "weight", "right", "Standing alone"),
    (change("tau.left_henke_ankle", hum(40)), "vibration", "left_henke_ankle", "23 Hz"),
    (change("q.right_knee", hum(0.002)), "vibration", "right_knee", "23 Hz"),
]


@pytest.mark.parametrize(("inject", "kind", "where", "words"), INJECTIONS)
def test_an_injected_fault_is_named_and_no_other(walk, inject, kind, where, words):
    robot, log = walk
    faults = diagnose(robot, inject(Table(log.names, log.values.copy())))
    assert {fault.kind for fault in faults} == {kind}, faults
    assert where in faults[0].where
    assert words in faults[0].what
    assert faults[0].remedy
    if words == "6.00 s":
        assert faults[0].spoils_s == (pytest.approx(3.5, abs=0.01), None)


def test_the_steps_of_digital_sensors_are_no_fault_and_hide_none(walk):
    robot, log = walk[0], Table(walk[1].names, walk[1].values.copy())
    for prefix, step in (("force.", 2.0), ("q.", 4e-4), ("gyro.", 4e-3), ("accel.", 5e-3)):
        change(prefix, lambda values, _, step=step: step * np.round(values / step))(log)
    assert diagnose(robot, log) == []
    change("gyro.left_tibia.", lambda values, _: values.clip(-0.5, 0.5))(log)
    assert [fault.kind for fault in diagnose(robot, log)] == ["clipped"]


def test_the_force_sensors_of_a_small_robot_are_judged_by_its_weight(walk):
    robot, log = walk[0], Table(walk[1].names, walk[1].values.copy())
    small = replace(robot, bodies=tuple(replace(body, mass=body.mass / 50) for body in robot.bodies))
    change("force.", lambda values, _: np.minimum(values, 400) / 50)(log)
    assert {fault.kind for fault in diagnose(small, log)} == {"clipped"}


def test_chunks_give_the_findings_of_the_whole(walk):
    robot, log = walk
    assert diagnose(robot, log) == []
    log = log.rows((log["time"] < 9.99) | (log["time"] > 10.02))
    diagnoser = Diagnoser(robot, log.names)
    live = [fault for at in range(0, len(log), 37) for fault in diagnoser.add(log.rows(slice(at, at + 37)))]
    assert live + diagnoser.finish() == diagnose(robot, log) != []


@pytest.mark.parametrize(
    ("name", "rows"), [("push", np.s_[:]), *(("walk", s) for s in np.s_[:, :4800, :12100, 14500:, 26500:])]
)
def test_the_reference_logs_are_clean_even_if_a_window_holds_one_step(data, name, rows):
    """The simulated walks of gait/test_walks.py must be clean too."""
    folder = data / "reference-walk"
    assert diagnose(load_robot(folder / "robot.toml"), read_log(folder / f"{name}.parquet").rows(rows)) == []


@pytest.mark.parametrize("name", ["walking", "com-sinusoid"])
def test_the_real_timing_faults_of_the_icub_are_found(data, name):
    faults = diagnose(load_robot(data / "icub/robot.toml"), read_log(data / f"icub/{name}.parquet"))
    assert {fault.kind for fault in faults} == {"dropout", "jitter", "repeats"}


def test_any_numbers_give_findings_and_no_error(walk):
    robot, log = walk
    random = np.random.default_rng(0)
    for filler in (0.0, np.nan, 1e30):
        values = log.values[:4000].copy()
        values[:, 1:][random.random(values[:, 1:].shape) < random.choice([1e-3, 1])] = filler
        assert isinstance(diagnose(robot, Table(log.names, values)), list)
    assert diagnose(None, log.rows(slice(0))) == []


def test_a_check_that_cannot_run_says_why(data):
    robot = load_robot(data / "reference-walk" / "robot.toml")
    log = read_log(data / "reference-walk" / "walk.parquet")

    def unrun(table):
        diagnoser = Diagnoser(robot, table.names)
        diagnoser.add(table), diagnoser.finish()
        return {check.kind: check.note for check in diagnoser.checks if not check.ran}

    assert unrun(log) == {}
    standing = unrun(log.rows(log["time"] < 2.8))
    assert set(standing) == {"swap", "delay", "reversed", "clock", "force_zero"}
    assert all("needs a walk" in note for note in standing.values())
    assert "samples a second" in unrun(log.rows(slice(None, None, 40)))["vibration"]
    assert len(unrun(log.rows(slice(10)))) == len(TITLES)
    log["q.left_knee"][:] = np.degrees(log["q.left_knee"])
    assert "encoder" in unrun(log)["vibration"]
    log["force.left_back_in"][:] = np.nan
    assert "gives no numbers" in unrun(log)["stuck"]


def test_a_time_too_large_for_its_window_to_count_ends_the_window_all_the_same():
    log = imu_table(100)
    log["time"][50:] += 1e300
    assert "dropout" in [fault.kind for fault in diagnose(None, log)]
