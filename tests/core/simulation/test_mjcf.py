import re

import mujoco
import numpy as np
import pinocchio as pin
import pytest

from flexgait.errors import ProfileError
from flexgait.model import Robot, exoskeleton
from flexgait.simulation import Imperfections, Simulation
from flexgait.simulation.mjcf import build_model

BUILT_IN = exoskeleton()


def edited(pattern, new):
    urdf, count = re.subn(pattern, new, BUILT_IN.urdf_text, count=1, flags=re.DOTALL)
    assert count
    return Robot.from_text(BUILT_IN.profile_text, urdf)


def continuous(joint):
    return edited(f'(name="{joint}") type="revolute"(.*?)<limit.*?>', r'\1 type="continuous"\2')


def test_a_prismatic_joint_slides_as_in_pinocchio():
    robot = edited('(name="left_knee") type="revolute"', r'\1 type="prismatic"')
    model, angles = build_model(robot, 0.001, Imperfections(), 1.0), np.linspace(0.05, 0.3, 12)
    data = mujoco.MjData(model)
    data.qpos[:3], data.qpos[[model.joint(joint).qposadr[0] for joint in robot.joints]] = 0, angles
    mujoco.mj_kinematics(model, data)
    theirs = robot.pinocchio.createData()
    pin.forwardKinematics(robot.pinocchio, theirs, np.r_[0, 0, 0, 0, 0, 0, 1, angles])
    assert data.xpos[1:] == pytest.approx(np.array([pose.translation for pose in theirs.oMi][1:]), abs=1e-8)


@pytest.mark.parametrize(("torque", "stop"), [(-300, 0.0), (300, 2.0)])
def test_a_knee_that_is_driven_on_rests_on_its_end_stop(torque, stop):
    model = build_model(BUILT_IN, 0.001, Imperfections(), 1.0)
    data = mujoco.MjData(model)
    data.qpos[2], data.ctrl[BUILT_IN.joints.index("left_knee")] = 50, torque
    mujoco.mj_step(model, data, 1000)
    assert data.joint("left_knee").qpos[0] == pytest.approx(stop, abs=0.005)


@pytest.mark.parametrize(
    "robot",
    [
        continuous("left_frontal_hip"),
        continuous("right_knee"),
        edited('(name="left_ankle_link">).*?</inertial>', r"\1"),
        edited('(name="left_ankle_link">.*?)<inertia .*?>', r'\1<inertia ixx="0" iyy="0" izz="0"/>'),
    ],
    ids=["no limit", "an endless knee", "no mass", "a point mass"],
)
def test_a_robot_walks_with(robot):
    simulation = Simulation(robot=robot, steps=2, imperfections="harsh", stand_s=1, rest_s=0.1)
    simulation.run()
    assert (simulation.fell, simulation.controller.steps_done) == (False, 2)


@pytest.mark.parametrize(
    ("robot", "message"),
    [
        (edited('effort="300"', 'effort="0"'), "effort of 0 for 'left_sagittal_hip'"),
        (edited('lower="0.0" upper="2.0"', ""), "no range of motion to 'left_knee'"),
        (edited('(name="left_tibia">.*?)ixx=".*?"', r'\1ixx="9"'), "inertia of the link 'left_tibia'"),
    ],
)
def test_what_cannot_walk_is_refused_by_name(robot, message):
    with pytest.raises(ProfileError, match=message):
        Simulation(robot=robot)
