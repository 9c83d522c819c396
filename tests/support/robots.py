"""Robots other than the built-in one, and exact logs of them computed with Pinocchio."""

import tomllib

import numpy as np
import pinocchio as pin
from scipy.spatial.transform import Rotation

from flexgait.model import Robot
from flexgait.table import Table, axes

LEG = ("yaw", "roll", "pitch", "knee", "ankle", "tilt")
AXES = ("0 0 1", "1 0 0", "0 1 0", "0 1 0", "0 1 0", "1 0 0")
DROPS = (0.05, 0.02, 0.03, 0.3, 0.28, 0.0)


def _link(name, mass):
    inertia = '<inertia ixx="0.02" iyy="0.03" izz="0.02" ixy="0" ixz="0" iyz="0"/>'
    inertial = f'<inertial><origin xyz="0.01 0.02 -0.1"/><mass value="{mass}"/>{inertia}</inertial>'
    return f'<link name="{name}">{inertial}</link>'


def _joint(name, kind, parent, child, xyz, rpy="0 0 0", axis="1 0 0"):
    return (
        f'<joint name="{name}" type="{kind}"><parent link="{parent}"/><child link="{child}"/>'
        f'<origin xyz="{xyz}" rpy="{rpy}"/><axis xyz="{axis}"/>'
        '<limit lower="-2" upper="2" effort="100" velocity="5"/></joint>'
    )


def odd_files():
    """The profile and URDF of a biped with skewed frames, fixed links, a slide and a flexible waist."""
    urdf = [_link("base", 9), _link("chest", 7), _link("mast", 1)]
    urdf += [_joint("waist", "continuous", "base", "chest", "0 0 0.1", "0.1 0.2 0", "0 0.6 0.8")]
    urdf += [_joint("slide", "prismatic", "chest", "mast", "0 0 0.3", axis="0 0 1")]
    profile = [
        'name = "odd"\nurdf = "odd.urdf"',
        '[[flexibility]]\nname = "spine"\njoint = "waist"',
        '[[imu]]\nname = "head"\nlink = "mast"\nxyz = [0.1, 0, 0]\nrpy = [2, 0.5, -1]',
        '[[imu]]\nname = "belt"\nlink = "base"\nrpy = [0, 1.5, 0]',
    ]
    for side, y in (("B", -0.1), ("A", 0.1)):
        parent = "base"
        for name, axis, drop in zip(LEG, AXES, DROPS, strict=True):
            xyz, child = f"0.01 {y * (parent == 'base')} {-drop}", f"{side} {name} link"
            urdf += [
                _link(child, 2),
                _joint(f"{side}-{name}", "revolute", parent, child, xyz, "0.02 0 0.03", axis),
            ]
            parent = child
        urdf += [
            _link(f"{side}.pad", 0.3),
            _joint(f"{side}-pad", "fixed", parent, f"{side}.pad", "0 0 -0.04", "-0.12 0 0.1"),
        ]
        pads = ", ".join(
            f"{side}{n} = [{x}, {w}, -0.02]"
            for n, (x, w) in enumerate([(0.1, 0), (-0.1, 0.05), (-0.1, -0.05)])
        )
        profile += [
            f'[[flexibility]]\nname = "{side}hip"\njoint = "{side}-pitch"',
            f'[[imu]]\nname = "{side}imu"\nlink = "{side}.pad"\nxyz = [0.03, 0.01, 0.02]\nrpy = [3, 0.2, 1]',
            f'[[foot]]\nname = "{side}"\nlink = "{side}.pad"\nsole = [0, 0, -0.02]\ntoe = [0.12, 0, -0.02]',
            f"force_sensors = {{ {pads} }}",
        ]
    return "\n".join(profile), f'<robot name="odd">{"".join(urdf)}</robot>'


def odd_robot():
    return Robot.from_text(*odd_files())


class ExactMotion:
    """A smooth motion on a still first foot, from rest. Each flexibility is a joint placement that turns."""

    def __init__(self, robot, seed=0):
        random = np.random.default_rng(seed)
        self.robot, self.model = robot, pin.Model(robot.pinocchio)
        self.data, self.written = self.model.createData(), tomllib.loads(robot.profile_text)
        self.posture = random.uniform(-0.15, 0.15, len(robot.joints))
        self.travel = random.uniform(-0.15, 0.15, len(robot.joints))
        self.bend = random.uniform(-0.03, 0.03, (len(robot.flexibilities), 3)) * [1, 1, 0]
        self.rates = random.uniform(3, 7, len(robot.joints) + len(robot.flexibilities))

    def state(self, time):
        waves = np.sin(self.rates * max(time - 1.5, 0) / 2) ** 4
        angles = self.posture + self.travel * waves[: len(self.posture)]
        return angles, self.bend * waves[len(self.posture) :, None]

    def pose(self, angles, deformations):
        """The links' poses and the CoM, in the first foot's contact frame."""
        model, robot = self.model, self.robot
        for flexibility, deformation in zip(robot.flexibilities, deformations, strict=True):
            placement = robot.pinocchio.jointPlacements[flexibility.body + 1]
            model.jointPlacements[flexibility.body + 1] = placement * pin.SE3(
                pin.exp3(deformation), np.zeros(3)
            )
        posture = pin.integrate(model, pin.neutral(model), np.concatenate([np.zeros(6), angles]))
        com = pin.centerOfMass(model, self.data, posture)
        pin.framesForwardKinematics(model, self.data, posture)
        links = {name: self.data.oMf[model.getFrameId(name, pin.BODY)] for name in robot.links}
        sole = pin.SE3(np.eye(3), np.array(self.written["foot"][0]["sole"], float))
        to_local = (links[robot.feet[0].link] * sole).inverse()
        return {name: to_local * pose for name, pose in links.items()}, to_local.act(com)

    def log(self, times):
        """Sensors by finite differences, `mocap.*`, and the truth as `true.*`."""
        rows = [self._row(time, self.written["imu"], *self.written["foot"]) for time in times]
        return Table.from_columns({name: [row[name] for row in rows] for name in rows[0]})

    def _row(self, time, imus, stance, swing, step=1e-4):
        (before, com_before), (now, com), (after, com_after) = (
            self.pose(*self.state(time + shift)) for shift in (-step, 0, step)
        )
        angles, deformations = self.state(time)
        speeds = (self.state(time + step)[0] - self.state(time - step)[0]) / (2 * step)
        row = {"time": time}
        for kind, values in (("q", angles), ("dq", speeds), ("qref", angles)):
            row |= {f"{kind}.{joint}": value for joint, value in zip(self.robot.joints, values, strict=True)}
        vectors = {"mocap.com": com, "true.com_velocity": (com_after - com_before) / (2 * step)}
        vectors["true.toe"] = now[swing["link"]].act(np.array(swing["toe"], float))
        rigid = self.pose(angles, 0 * deformations)[0]
        vectors["true.toe_rigid"] = rigid[swing["link"]].act(np.array(swing["toe"], float))
        for flexibility, deformation in zip(self.robot.flexibilities, deformations, strict=True):
            vectors[f"true.deform.{flexibility.name}"] = deformation
        for imu in imus:
            mount = pin.SE3(pin.rpy.rpyToMatrix(*map(float, imu["rpy"])), np.array(imu["xyz"], float))
            a, b, c = (poses[imu["link"]] * mount for poses in (before, now, after))
            acceleration = (a.translation - 2 * b.translation + c.translation) / step**2
            vectors[f"gyro.{imu['name']}"] = pin.log3(a.rotation.T @ c.rotation) / (2 * step)
            vectors[f"accel.{imu['name']}"] = b.rotation.T @ (acceleration + np.array([0, 0, 9.81]))
            vectors[f"true.tilt.{imu['name']}"] = b.rotation[2].copy()
        for link in {entry["link"] for entry in (*imus, stance, swing)}:
            vectors[f"mocap.{link}"] = now[link].translation
            quat_xyzw = Rotation.from_matrix(now[link].rotation).as_quat()
            row |= dict(zip(axes(f"mocap.{link}", ("qx", "qy", "qz", "qw")), quat_xyzw, strict=True))
        for name, vector in vectors.items():
            row |= dict(zip(axes(name), vector, strict=True))
        row |= {f"force.{name}": 100.0 * (n + 1) for n, name in enumerate(stance["force_sensors"])}
        return row | {f"force.{name}": 0.0 for name in swing["force_sensors"]}
