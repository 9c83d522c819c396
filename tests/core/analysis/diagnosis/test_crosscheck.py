"""Each cause is named alone, and its correction or its advice gives the clean result."""

import math
from dataclasses import replace

import numpy as np
import pinocchio as pin
import pytest
from scipy.spatial.transform import Rotation

from flexgait.analysis.analyze import analyze
from flexgait.analysis.diagnosis import diagnose
from flexgait.analysis.diagnosis.crosscheck import seams as layout
from flexgait.estimation import estimate
from flexgait.logs import LogMapping, read_log
from flexgait.model import Robot, load_robot
from flexgait.simulation import Simulation
from flexgait.table import axes
from tests.support.robots import odd_robot
from tests.support.sensor_faults import deformation_error, lagging, plus, sound_walk, times, written

KNEE, HIP = ("q.left_knee", "dq.left_knee"), ("q.left_frontal_hip", "dq.left_frontal_hip")


@pytest.fixture(scope="module")
def clean():
    robot, log = sound_walk()
    assert diagnose(robot, log) == []
    return estimate(robot, log)


def taking(joints, sources):
    def inject(log):
        for kind in ("q", "dq"):
            log.values[:, log.positions(axes(kind, joints))] = log.vector(kind, sources)

    return inject


def by_name(log):
    joints = sound_walk()[0].joints
    taking(joints, sorted(joints))(log)


def turned(log):
    for vector in ("gyro.left_foot", "accel.left_foot"):
        log.values[:, log.positions(axes(vector))] = Rotation.from_rotvec([0, 0, np.pi / 2]).apply(
            log.vector(vector)
        )


ALIKE = ["right_frontal_hip", "left_transverse_hip"]
FAULTS = [
    (times(1 / 8, "gyro"), "scale", "gyro", "0.125 times"),
    (times(2, "gyro.right_tibia"), "scale", "gyro.right_tibia", "2 times"),
    (times(2 / 3, "accel"), "scale", "accel", "reads 6.5"),
    (times(2, "accel.left_foot"), "scale", "accel.left_foot", "reads 19."),
    (times(200 / 128, "time"), "clock", "time", "1.56 s"),
    (times(0.9, "time"), "clock", "time", "0.9 s"),
    (lagging("left_tibia", drift=0.05), "delay", "left_tibia", "grows by"),
    (times(-1, *HIP), "reversed", "q.left_frontal_hip", "sign -1"),
    (times(-1, "q.left_knee"), "reversed", "q.left_knee", "sign -1"),
    (times(-1, "gyro.pelvis.y", "accel.pelvis.y"), "reversed", "pelvis.y", "y axis of the IMU pelvis"),
    (plus(math.radians(3), "q.left_knee"), "encoder_zero", "q.left_knee", "degrees too much"),
    (
        plus(math.radians(5), "q.left_sagittal_hip", from_s=5),
        "encoder_jump",
        "q.left_sagittal_hip",
        "5.0 degrees",
    ),
    (times(1.5, "q.left_sagittal_hip", "dq.left_sagittal_hip"), "scale", "q.left_sagittal_hip", "ratio"),
    (taking(ALIKE, ALIKE[::-1]), "swap", "q.left_transverse_hip and q.right_frontal_hip", "swapped"),
    (by_name, "swap", "q", "wrong order"),
    (turned, "mounting", "left_foot", "90 degrees"),
    (times(180 / math.pi, *KNEE), "units", "q.left_knee", "its dq the unit deg/s"),
    (times(180 / math.pi, "gyro.pelvis"), "units", "gyro.pelvis", "unit deg/s"),
    (times(1 / 9.81, "accel.pelvis"), "units", "accel.pelvis", "unit g"),
]


def advised(fault):
    """The mapping that a reader of the remedy would write, if it speaks of a sign or a unit."""
    columns = fault.corrections[0].columns
    if "sign -1" in fault.remedy:
        assert all(name in fault.remedy for name in columns)
        return [LogMapping.from_dict({"columns": {name: {"from": name, "sign": -1} for name in columns}})]
    units = [words.split()[0].strip(".,") for words in fault.remedy.split("the unit ")[1:]]
    entries = {name: {"from": name, "unit": units[name.startswith("dq.")]} for name in columns if units}
    return [LogMapping.from_dict({"columns": entries})] if fault.kind == "units" else []


@pytest.mark.parametrize(("inject", "kind", "where", "words"), FAULTS, ids=[f"{f[1]} {f[2]}" for f in FAULTS])
def test_a_fault_is_named_alone_and_put_right(clean, tmp_path, inject, kind, where, words):
    robot, log = sound_walk()
    inject(log)
    [fault] = diagnose(robot, log)
    assert (fault.kind, fault.where) == (kind, where) and words in str(fault) and fault.spoils
    path, [correction] = written(log, tmp_path / "log.parquet"), fault.corrections
    for mapping in (LogMapping.from_text(LogMapping().corrected(correction).to_toml()), *advised(fault)):
        corrected = read_log(path, robot=robot, mapping=mapping)
        assert deformation_error(estimate(robot, corrected), clean) < 0.002
    assert diagnose(robot, corrected) == []


def test_a_delay_of_whole_samples_is_undone_exactly():
    robot, log = sound_walk()
    lagging("left_foot", 0.085)(log)
    [fault] = diagnose(robot, log)
    assert fault.corrections[0].delay == 0.085


@pytest.mark.parametrize(
    ("factor", "columns"),
    [(3.85, ["gyro.right_tibia"]), (1.53, ["q.left_sagittal_hip", "dq.left_sagittal_hip"])],
)
def test_a_scale_that_is_only_near_a_round_one_is_not_taken_for_it(factor, columns):
    robot, log = sound_walk()
    times(factor, *columns)(log)
    [fault] = diagnose(robot, log)
    assert fault.corrections[0].scale == pytest.approx(1 / factor, rel=0.005)


def test_a_sample_that_is_taken_out_of_time_is_no_jump(data):
    robot, log = load_robot(data / "icub/robot.toml"), read_log(data / "icub/walking.parquet")
    times(2.8, "q.l_hip_pitch", "dq.l_hip_pitch")(log)
    assert [fault.kind for fault in diagnose(robot, log) if fault.spoils] == ["scale"]


def test_feet_that_twist_on_the_floor_are_no_gyro_bias():
    simulation = Simulation(steps=24, imperfections="harsh", gait="foot-rolling", controller="rigid", seed=2)
    assert diagnose(simulation.robot, simulation.run()) == []


@pytest.mark.parametrize(("bias", "from_s"), [(0.08, 0), (0.13, 2.5)])
def test_a_bias_about_the_vertical_is_found(bias, from_s):
    robot, log = sound_walk()
    up = log.vector("accel.pelvis")[:200].mean(axis=0) / 9.81
    log.values[:, log.positions(axes("gyro.pelvis"))] += bias * np.outer(log["time"] >= from_s, up)
    assert [(fault.kind, fault.where) for fault in diagnose(robot, log)] == [("gyro_bias", "gyro.pelvis")]


def test_an_accelerometer_without_gravity_is_the_only_finding(clean, tmp_path):
    robot, log = sound_walk()
    log.values[:, log.positions(axes("accel.pelvis"))] -= 9.81 * clean.vector("tilt.pelvis")
    [fault] = analyze(written(log, tmp_path / "log.parquet"), robot).faults
    assert (fault.kind, fault.spoils, fault.corrections) == ("no_gravity", ("imu.pelvis",), ())
    assert "raw acceleration" in fault.remedy


def test_two_faults_are_both_named():
    robot, log = sound_walk()
    times(-1, *KNEE)(log), times(0.5, "gyro.right_foot")(log)
    assert {fault.where for fault in diagnose(robot, log)} == {"q.left_knee", "gyro.right_foot"}


def test_causes_that_standing_cannot_tell_apart_are_all_named():
    robot, log = sound_walk()
    plus(0.2, "q.left_knee")(log)
    [fault] = diagnose(robot, log.rows(log["time"] < 1.95))
    assert "cannot tell" in fault.what and "q.left_knee" in fault.spoils and len(fault.corrections) > 1


def test_what_no_cause_explains_is_told_and_blamed_on_no_one_sensor():
    robot, log = sound_walk()
    for name in (name for name in log.names if name.startswith("gyro.")):
        log[name][:] += np.sin((3 + len(name)) * log["time"] / 4 + ord(name[-1])) * (log["time"] > 2)
    assert [(fault.kind, fault.corrections) for fault in diagnose(robot, log)] == [("mismatch", ())]


def test_a_delay_in_the_profile_is_taken_out(clean, tmp_path):
    robot, log = sound_walk()
    lagging("left_tibia", 0.04)(log)
    text = robot.profile_text.replace('name = "left_tibia"', 'name = "left_tibia"\ndelay = 0.04')
    knowing = Robot.from_text(text, robot.urdf_text)
    assert analyze(written(log, tmp_path / "log.parquet"), knowing, tmp_path / "out.parquet").faults == ()
    assert deformation_error(read_log(tmp_path / "out.parquet"), clean) < 0.0005
    assert diagnose(knowing, log) == []


def test_imus_that_read_what_pinocchio_says_agree_at_every_seam():
    robot, random = odd_robot(), np.random.default_rng(0)
    robot = replace(robot, flexibilities=tuple(replace(each, stiffness=None) for each in robot.flexibilities))
    model, data = robot.pinocchio, robot.pinocchio.createData()
    angles, speeds, rates = random.normal(0, 0.5, (3, model.nv))
    pose = pin.integrate(model, pin.neutral(model), angles)
    pin.forwardKinematics(model, data, pose, speeds, rates)
    readings = np.zeros((2, 2, len(robot.imus), 3))
    for index, imu in enumerate(robot.imus):
        mount = pin.SE3(pin.Quaternion(*imu.quat_wxyz).matrix(), imu.xyz)
        twist, change_of = (mount.actInv(each[imu.body + 1]) for each in (data.v, data.a))
        gravity = (data.oMi[imu.body + 1] * mount).rotation.T @ [0, 0, 9.81]
        readings[:, 0, index] = twist.angular, change_of.angular
        readings[0, 1, index] = change_of.linear + np.cross(twist.angular, twist.linear) + gravity
    rig, joints = layout.rig_of(robot), len(robot.joints)
    values = np.ones((4, 2 * joints + 6 * len(robot.imus) + len(rig.cells), 1))
    values[:3, :joints, 0] = angles[6:], speeds[6:], rates[6:]
    values[:2, joints : joints + 6 * len(robot.imus), 0] = readings.reshape(2, -1)
    seams = np.empty((1, len(rig.seams) + 1, layout.SEAM_WIDTH))
    gauges = np.empty((1, len(rig.gauges), layout.GAUGE_WIDTH))
    layout.compare_seams(rig, values, np.zeros(3 * len(robot.imus)), seams, gauges)
    assert len(robot.imus) > 1
    np.testing.assert_allclose(seams[0, : len(robot.imus) - 1, : layout.HOLDS], 0, atol=1e-8)


def test_a_wrong_ratio_beside_a_sound_speed_is_found_on_a_joint_that_turns_little(data):
    robot = load_robot(data / "reference-walk/robot.toml")
    log = read_log(data / "reference-walk/walk.parquet").rows(slice(2, 18_000, 10))
    times(0.39, "q.left_transverse_hip")(log)
    assert [(fault.kind, fault.where) for fault in diagnose(robot, log)] == [
        ("scale", "q.left_transverse_hip")
    ]
