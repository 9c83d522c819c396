"""The exoskeleton as a puppet in MuJoCo, for what its controller never does: other seats, and whole falls.

Stiff servos follow a list of poses, with no balance control and no joint limits. The body can touch a seat
and the floor. It shares no code with Flexgait's simulator, and its sensors are MuJoCo's own.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import mujoco
import numpy as np
from scipy.optimize import brentq

from flexgait.model import Robot
from flexgait.table import Floats, Table, axes

RATE_HZ = 200
_SUBSTEPS, _SETTLES_S = 3, 1.0
_PAD_M, _FLESH_M = 0.008, 0.08
_SERVO, _SERVO_DAMPING, _SLACK_DAMPING = 20000.0, 400.0, 12.0
_OF_BODY, _OF_FOOT = ({"contype": bits, "conaffinity": 0} for bits in (3, 1))  # feet pass under a seat
_OF_FLOOR, _OF_SEAT = ({"contype": 0, "conaffinity": bits} for bits in (1, 2))
_CUSHION = {"solref": [-1500, -80], "solimp": [0.5, 0.9, 0.03, 0.5, 2], "priority": 1}
_SPHERE, _SITE = mujoco.mjtGeom.mjGEOM_SPHERE, mujoco.mjtObj.mjOBJ_SITE


@dataclass(frozen=True)
class Move:
    """To a pose, in degrees from the vertical, within `seconds`.

    Attributes:
        thigh, shank, lean: the knee ahead of the hip, the knee ahead of the ankle, and the trunk forward.
            Without a `shank`, the one that puts the centre of mass `over` m ahead of the ankles.
        toes_down: the feet's pitch.
        strength: of the knees and ankles, from 1 down to 0.
        push: on the pelvis, forward and leftward, in the robot's weights.
    """

    seconds: float
    thigh: float = 8.0
    lean: float = 0.0
    shank: float | None = None
    over: float = 0.03
    toes_down: float = 0.0
    strength: float = 1.0
    push: tuple[float, float] = (0.0, 0.0)


class Puppet:
    """`seat` is a pose in which the hips just reach it, and `depth` how far it goes on under the thighs."""

    def __init__(self, robot: Robot, seat: Move | None = None, depth: float = 0.03) -> None:
        self._robot, spec = robot, _spec(robot)
        self._model = spec.compile()
        self._data = mujoco.MjData(self._model)
        if seat:
            x, _, z = self._place(self._angles(seat))
            size = [0.3, 0.3, (z - _FLESH_M) / 2]
            centre = [x + depth - size[0], 0, size[2]]
            spec.worldbody.add_geom(
                name="seat", type=mujoco.mjtGeom.mjGEOM_BOX, size=size, pos=centre, **_OF_SEAT, **_CUSHION
            )
            self._model = spec.compile()
            self._data = mujoco.MjData(self._model)

    def _angles(self, move: Move) -> Floats:
        """Thigh, shank, lean and the feet's pitch, in rad."""
        thigh, lean, toes = np.radians([move.thigh, move.lean, move.toes_down])

        def miss(shank: float) -> float:
            self._place(np.array([thigh, shank, lean, toes]))
            return float(self._data.subtree_com[1, 0] - move.over)

        shank = brentq(miss, -1, 1.4, xtol=1e-3) if move.shank is None else math.radians(move.shank)
        return np.array([thigh, shank, lean, toes])

    def _joints(self, angles: Floats) -> Floats:
        thigh, shank, lean, toes = angles
        return np.tile([0, 0, -thigh - lean, thigh + shank, toes - shank, 0], 2)

    def _place(self, angles: Floats) -> Floats:
        """With its ankles over the origin and its soles on the floor. Gives the place of the hips."""
        model, data = self._model, self._data
        data.qpos[:] = [
            0,
            0,
            0,
            math.cos(angles[2] / 2),
            0,
            math.sin(angles[2] / 2),
            0,
            *self._joints(angles),
        ]
        mujoco.mj_kinematics(model, data)
        foot = self._robot.feet[0]
        data.qpos[:3] -= (data.body(foot.link).xpos + foot.sole) * [1, 0, 1]
        mujoco.mj_kinematics(model, data)
        mujoco.mj_comPos(model, data)
        return np.array(data.qpos[:3])

    def play(self, moves: Sequence[Move], seed: int = 0) -> Table:
        """From the first move's pose. The log has noisy sensors, `mocap.*`, and what the body rests on."""
        model, data, robot = self._model, self._data, self._robot
        poses = [self._angles(move) for move in moves]
        self._place(poses[0])
        data.qvel[:], data.ctrl[:] = 0, self._joints(poses[0])
        mujoco.mj_step(model, data, round(_SETTLES_S / model.opt.timestep))
        weak, rows = np.tile([0, 0, 0, 1, 1, 0], 2).astype(bool), []
        for move, start, end in zip(moves, [poses[0], *poses], poses, strict=False):
            model.actuator_gainprm[weak, 0] = move.strength * _SERVO
            model.actuator_biasprm[weak, 1] = -move.strength * _SERVO
            model.actuator_biasprm[weak, 2] = -max(move.strength * _SERVO_DAMPING, _SLACK_DAMPING)
            data.xfrc_applied[1, :2] = np.multiply(move.push, 9.81 * robot.mass)
            for phase in np.linspace(0, 1, round(move.seconds * RATE_HZ)):
                data.ctrl[:] = self._joints(start + (end - start) * (1 - math.cos(math.pi * phase)) / 2)
                mujoco.mj_step(model, data, _SUBSTEPS)
                rows.append(self._row())
        return self._log(np.array(rows), np.random.default_rng(seed))

    def _row(self) -> Floats:
        model, data, loads, force = self._model, self._data, {"seat": 0.0, "floor": 0.0}, np.zeros(6)
        for index, pair in enumerate(data.contact.geom.tolist()):
            world, body = sorted(pair)
            if model.geom_size[body, 0] > _PAD_M:
                mujoco.mj_contactForce(model, data, index, force)
                loads[model.geom(world).name] += abs(force[:3] @ data.contact.frame[index, 2::3])
        links = [data.body(link) for link in self._captured()]
        poses = [part for link in links for part in (link.xpos, link.xquat)]
        return np.concatenate(
            [data.sensordata, data.qpos[7:], data.qvel[6:], *poses, data.subtree_com[1], [*loads.values()]]
        )

    def _captured(self) -> list[str]:
        return ["pelvis", *(foot.link for foot in self._robot.feet)]

    def _log(self, rows: Floats, random: np.random.Generator) -> Table:
        robot = self._robot
        names = [
            name for imu in robot.imus for kind in ("gyro", "accel") for name in axes(f"{kind}.{imu.name}")
        ]
        names += [f"force.{cell}" for foot in robot.feet for cell in foot.sensors]
        noise = [{"gyro": 0.003, "accel": 0.03, "force": 1.0}[name.partition(".")[0]] for name in names]
        rows[:, : len(noise)] += random.normal(0, noise, (len(rows), len(noise)))
        names += [f"{kind}.{joint}" for kind in ("q", "dq") for joint in robot.joints]
        names += [
            n for link in self._captured() for n in axes(f"mocap.{link}", (*"xyz", "qw", "qx", "qy", "qz"))
        ]
        names += [*axes("mocap.com"), "mocap.seat.load", "mocap.floor.load"]
        return Table(("time", *names), np.column_stack([np.arange(len(rows)) / RATE_HZ, rows]))


def _spec(robot: Robot) -> Any:
    spec = mujoco.MjSpec.from_string(robot.urdf_text)
    spec.compiler.fusestatic = False
    spec.option.timestep = 1 / (RATE_HZ * _SUBSTEPS)
    spec.option.integrator = mujoco.mjtIntegrator.mjINT_IMPLICITFAST
    spec.option.cone, spec.option.impratio = mujoco.mjtCone.mjCONE_ELLIPTIC, 10
    spec.worldbody.add_geom(name="floor", type=mujoco.mjtGeom.mjGEOM_PLANE, size=[0, 0, 1], **_OF_FLOOR)
    pelvis = spec.body("pelvis")
    pelvis.add_freejoint()
    for point in [(x, y, 0) for x in (0, -0.22) for y in (-0.12, 0.12)] + [
        (0, y, 0.55) for y in (-0.15, 0.15)
    ]:
        pelvis.add_geom(type=_SPHERE, size=[_FLESH_M, 0, 0], pos=point, **_OF_BODY)
    for side in ("left", "right"):
        ends = [0, 0, 0, *spec.body(f"{side}_tibia").pos]
        capsule = {"type": mujoco.mjtGeom.mjGEOM_CAPSULE, "size": [0.9 * _FLESH_M, 0, 0], "fromto": ends}
        spec.body(f"{side}_thigh").add_geom(**capsule, **_OF_BODY)
    for body in robot.bodies[1:]:
        joint = spec.joint(body.joint)
        joint.limited, joint.actfrclimited = (
            mujoco.mjtLimited.mjLIMITED_FALSE,
            mujoco.mjtLimited.mjLIMITED_FALSE,
        )
        joint.armature = body.armature
        servo = spec.add_actuator(target=body.joint, trntype=mujoco.mjtTrn.mjTRN_JOINT)
        servo.set_to_position(kp=_SERVO, kv=_SERVO_DAMPING)
    for imu in robot.imus:
        spec.body(imu.link).add_site(name=imu.name, pos=imu.xyz, quat=imu.quat_wxyz)
        for kind in (mujoco.mjtSensor.mjSENS_GYRO, mujoco.mjtSensor.mjSENS_ACCELEROMETER):
            spec.add_sensor(type=kind, objtype=_SITE, objname=imu.name)
    for foot in robot.feet:
        for cell, place in foot.sensors.items():
            centre = np.add(place, [0, 0, _PAD_M])
            pad = {"type": _SPHERE, "size": [_PAD_M, 0, 0], "solref": [0.006, 1], "priority": 1}
            spec.body(foot.link).add_geom(pos=centre, **pad, **_OF_FOOT)
            spec.body(foot.link).add_site(name=cell, pos=centre, size=[2 * _PAD_M] * 3)
            spec.add_sensor(type=mujoco.mjtSensor.mjSENS_TOUCH, objtype=_SITE, objname=cell)
    return spec
