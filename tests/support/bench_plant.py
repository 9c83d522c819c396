"""A plant that shares no sensor code with the simulator: MuJoCo's own sensors, stepped from Python."""

import mujoco
import numpy as np

from flexgait.control import Controller
from flexgait.simulation import Imperfections
from flexgait.simulation.mjcf import build_model


def walk_on_bench(robot, spoil, seconds, stiffness=1.0, **options):
    """`spoil(sample, tick, columns)` may change each exact sample in place. Gives the controller, and the
    root's least height as a share of its first."""
    controller = Controller(robot, **options)
    model = build_model(robot, 0.001, Imperfections(), stiffness)
    data, root = mujoco.MjData(model), controller._state.stack.bodies[0]
    drives = [model.joint(joint) for joint in robot.joints]
    angles, speeds = [each.qposadr[0] for each in drives], [each.dofadr[0] for each in drives]
    data.qpos[:7], data.qpos[angles] = (*root.position, *root.rotation), controller.first_pose
    first_height = lowest = data.qpos[2]
    mounts, motion = np.empty((len(robot.imus), 9)), np.empty((2, len(robot.imus), 6))
    for imu, mount in zip(robot.imus, mounts, strict=True):
        mujoco.mju_quat2Mat(mount, imu.quat_wxyz)
    mounts, offsets = mounts.reshape(-1, 3, 3), np.array([imu.xyz for imu in robot.imus])
    mujoco.mj_forward(model, data)
    for tick in range(round(1000 * seconds)):
        mujoco.mj_rnePostConstraint(model, data)
        for index, imu in enumerate(robot.imus):
            mujoco.mj_objectVelocity(
                model, data, mujoco.mjtObj.mjOBJ_XBODY, imu.body + 1, motion[0, index], 1
            )
            mujoco.mj_objectAcceleration(
                model, data, mujoco.mjtObj.mjOBJ_XBODY, imu.body + 1, motion[1, index], 1
            )
        spin, push = motion[0, :, :3], motion[1, :, 3:] + np.cross(motion[1, :, :3], offsets)
        push += np.cross(spin, np.cross(spin, offsets))
        imus = np.einsum("nij,kni->knj", mounts, np.array([spin, push])).ravel()
        sample = np.concatenate([[tick / 1000], data.qpos[angles], imus, data.sensordata, data.qvel[speeds]])
        spoil(sample, tick, controller.sample_columns)
        data.ctrl[:] = controller.step(sample)
        mujoco.mj_step(model, data)
        lowest = min(lowest, data.qpos[2])
    return controller, lowest / first_height
