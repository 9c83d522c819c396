"""The push experiment of Vigne (2021, 3.6.1), simulated: the robot stands on one leg under a stiff PD."""

from typing import Any

import mujoco
import numpy as np
import pinocchio as pin
from scipy.optimize import least_squares
from scipy.spatial.transform import Rotation

from flexgait.compiled.vectors import GRAVITY
from flexgait.estimation.observers.chain import Chain
from flexgait.model import Robot
from flexgait.simulation.imperfections import Imperfections
from flexgait.simulation.mjcf import build_model
from flexgait.table import Floats, Table, axes

PUSHED = {"back": ("pelvis", 70.0), "swing leg": ("right_tibia", 90.0)}  # the link, and the force in N
FIRST_PUSH_S = 3.0
_PUSH_EVERY_S, _PUSH_S = 6.0, 0.2
_DT, _SETTLING_TICKS = 1e-3, 4000
_STIFFNESS, _DAMPING = 25_000.0, 400.0


def pushed_on_one_leg(robot: Robot, where: str, seconds: float = 21.0, seed: int = 0) -> Table:
    """A log with motion capture. `robot` is the built-in exoskeleton, and `where` a key of PUSHED."""
    model = build_model(robot, _DT, Imperfections(), 1.0)
    data = mujoco.MjData(model)
    drives = [model.joint(joint) for joint in robot.joints]
    angles, speeds = [each.qposadr[0] for each in drives], [each.dofadr[0] for each in drives]
    pose, root = _pose(robot)
    data.qpos[angles], data.qpos[:3] = pose, root.translation
    data.qpos[3:7] = Rotation.from_matrix(root.rotation).as_quat(scalar_first=True)
    link, force = PUSHED[where]
    damping, rows = model.dof_damping.copy(), []
    model.dof_damping[6:] += 1500.0  # only until the sag has settled, before the log begins
    for tick in range(-_SETTLING_TICKS, round(seconds / _DT) + 2):
        if tick == -_SETTLING_TICKS // 4:
            model.dof_damping[:] = damping
        since = tick * _DT - FIRST_PUSH_S
        data.xfrc_applied[1 + robot.links[link].body, 0] = force * (
            since >= 0 and since % _PUSH_EVERY_S < _PUSH_S
        )
        mujoco.mj_step1(model, data)
        q = data.qpos[angles]
        data.ctrl = _STIFFNESS * (pose - q) - _DAMPING * data.qvel[speeds]
        mujoco.mj_step2(model, data)
        if tick >= 0:
            rows.append((q, data.xpos[1:].copy(), data.xquat[1:].copy(), data.sensordata.copy()))
    q, positions, quat_wxyz, forces = (np.array(each) for each in zip(*rows, strict=True))
    return _sensed(robot, q, positions, quat_wxyz, forces, np.random.default_rng(seed))


def _pose(robot: Robot) -> tuple[Floats, Any]:
    """Joint angles with the CoM over the left foot and the right foot raised, and the root's pose then."""
    chain = Chain(robot, robot.feet[0].body, flexible=False)

    def errors(q: Floats) -> Floats:
        com = pin.centerOfMass(chain.model, chain.data, chain.arrange(q))
        pin.updateFramePlacements(chain.model, chain.data)
        root, swing = chain.data.oMf[chain.root], chain.data.oMf[chain.soles[1]]
        places = [
            com[:2] - [0.03, 0.015],
            swing.translation - [0.0, -0.24, 0.12],
            [root.translation[2] - 0.94],
        ]
        return np.concatenate([*places, pin.log3(root.rotation), pin.log3(swing.rotation)])

    pose = least_squares(errors, [0.5 * joint.endswith("knee") for joint in robot.joints]).x
    errors(pose)
    return pose, chain.data.oMf[chain.root].copy()


def _sensed(
    robot: Robot, q: Floats, positions: Floats, quat_wxyz: Floats, forces: Floats, random: np.random.Generator
) -> Table:
    """Sensors as noisy and biased as the simulator's, from central differences of the bodies' poses."""
    count = len(q) - 2
    columns = {"time": _DT * np.arange(count)}

    def add(names: list[str], values: Floats, noise: float = 0.0) -> None:
        columns.update(zip(names, (values + random.normal(0, noise, values.shape)).T, strict=True))

    add([f"q.{joint}" for joint in robot.joints], q[1:-1].round(5))
    add([f"force.{name}" for foot in robot.feet for name in foot.sensors], forces[1:-1], 2.0)
    for imu in robot.imus:
        body = Rotation.from_quat(quat_wxyz[:, imu.body], scalar_first=True)
        attitude = body * Rotation.from_quat(imu.quat_wxyz, scalar_first=True)
        back, place = attitude[1:-1].inv(), positions[:, imu.body] + body.apply(imu.xyz)
        gyro = (attitude[:-2].inv() * attitude[2:]).as_rotvec() / (2 * _DT)
        accel = back.apply(np.diff(place, 2, axis=0) / _DT**2 + [0, 0, GRAVITY])
        add(axes(f"gyro.{imu.name}"), gyro + random.uniform(-0.026, 0.026, 3), 0.003)
        add(axes(f"accel.{imu.name}"), accel + random.normal(0, 0.03, 3), 0.03)
        add(axes(f"mocap.{imu.link}"), positions[1:-1, imu.body])
        add(axes(f"mocap.{imu.link}", ("qw", "qx", "qy", "qz")), quat_wxyz[1:-1, imu.body])
    return Table.from_columns(columns)
