import mujoco
import numpy as np
import pytest

from flexgait.control import Controller
from flexgait.errors import SettingError
from flexgait.model import Patient, Robot, exoskeleton
from flexgait.simulation import Imperfections
from flexgait.simulation.mjcf import build_model


@pytest.mark.parametrize("patient", [Patient(h, m) for h in (1.5, 1.9) for m in (40, 110)], ids=str)
def test_by_mujoco_the_first_pose_sits_on_its_seat_and_could_not_stand(patient):
    robot = exoskeleton(patient)
    controller = Controller(robot, routine="stand-up")
    model, root = build_model(robot, 0.001, Imperfections(), 1, seat=True), controller._state.stack.bodies[0]
    data = mujoco.MjData(model)
    data.qpos[:7] = (*root.position, *root.rotation)
    data.qpos[[model.joint(joint).qposadr[0] for joint in robot.joints]] = controller.first_pose
    mujoco.mj_forward(model, data)
    spheres = model.geom_type == mujoco.mjtGeom.mjGEOM_SPHERE
    bottoms = np.sort((data.geom_xpos[:, 2] - model.geom_size[:, 0])[spheres])
    assert bottoms == pytest.approx([0] * 8 + [controller.seat_height] * 2, abs=1e-4)
    assert controller.seat_height < 0.37 * patient.height_m
    assert data.subtree_com[1, 0] < -0.08


def test_a_robot_whose_knees_are_too_weak_is_not_sat_down():
    robot = exoskeleton()
    weak = Robot.from_text(robot.profile_text, robot.urdf_text.replace('effort="300"', 'effort="100"'))
    assert Controller(weak, routine="").seat_height is None
    with pytest.raises(SettingError, match="rise from no seat"):
        Controller(weak, routine="sit-down")
