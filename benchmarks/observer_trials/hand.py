"""The hand compensation of Benallegue and Lamiraux (2014, IV), simulated in MuJoCo.

A 55 kg body stands on two feet, about whose line it rocks on a spring. It has a waist, an IMU in its chest
and an arm. The controller runs at 200 Hz, and reads that IMU and the encoders of the waist and the arm.
"""

import math
from typing import Any, NamedTuple

import mujoco
import numpy as np
import pinocchio as pin

from flexgait.estimation import Contact, FlexibilityFilter, FrameMotion
from flexgait.table import Floats

_BODY = """
<mujoco>
  <option timestep="0.001" integrator="implicitfast"/>
  <default>
    <joint axis="0 1 0"/>
    <geom type="capsule" size="0.04" contype="0" conaffinity="0"/>
    <position kp="600" kv="15"/>
  </default>
  <worldbody><body name="legs">
    <joint name="flexibility" stiffness="1500" damping="60"/>
    <geom fromto="0 0 0.1 0 0 0.7" size="0.1" mass="24"/>
    <body name="trunk" pos="0 0 0.75">
      <joint name="waist" armature="1"/>
      <geom fromto="0 0 0 0 0 0.6" size="0.14" mass="27"/>
      <site name="imu" pos="-0.08 0.03 0.35" euler="10 -20 70"/>
      <body pos="0 -0.22 0.55">
        <joint name="shoulder" armature="0.1"/>
        <geom fromto="0 0 0 0.33 0 0" mass="2"/>
        <body pos="0.33 0 0">
          <joint name="elbow" armature="0.1"/>
          <geom fromto="0 0 0 0.33 0 0" mass="1.4"/>
          <body pos="0.33 0 0">
            <joint name="wrist" armature="0.05"/>
            <geom fromto="0 0 0 0.08 0 0" mass="0.6"/>
            <site name="hand" pos="0.08 0 0"/>
          </body>
        </body>
      </body>
    </body>
  </body></worldbody>
  <actuator>
    <position joint="waist" kp="8000" kv="300"/>
    <position joint="shoulder"/><position joint="elbow"/><position joint="wrist"/>
  </actuator>
  <sensor><gyro site="imu"/><accelerometer site="imu"/></sensor>
</mujoco>
"""
EXPERIMENTS = {
    "pushed": (133.0, 0.0),
    "bowing": (0.0, 0.06),
    "pushed while bowing": (100.0, 0.06),
}  # push, bow
TARGET = np.array([0.42, -0.22, 1.1])
_FEET = [Contact(np.array([0.0, side, 0.0])) for side in (-0.1, 0.1)]
_WAIST, _ARM = 1, slice(2, 5)  # among the joints; the flexibility is the first
_DT, _SUBSTEPS = 0.005, 5
_REACH_GAIN = 20.0  # 1/s
_SETTLED_S = 3.0


class Held(NamedTuple):
    sway: float  # the flexibility's largest angle, rad
    miss: float  # the hand's largest distance from its target, m


def hold_hand(push: float, bow: float, compensate: bool, seconds: float = 12.0, seed: int = 0) -> Held:
    """The trunk is pushed to and fro by `push` N at 0.4 Hz, and bows to and fro by `bow` rad at 0.7 Hz."""
    model = mujoco.MjModel.from_xml_string(_BODY)
    plant, rigid = mujoco.MjData(model), mujoco.MjData(model)
    plant.qpos[_ARM] = [1.3, -1.8, 0.5]
    mujoco.mj_forward(model, plant)
    random, flexibility = np.random.default_rng(seed), FlexibilityFilter()
    accel_bias, servo_lead = (
        random.normal(0, 0.03, 3),
        -model.actuator_biasprm[1:, 2] / model.actuator_gainprm[1:, 0],
    )
    waist, arm_target, sway, miss = np.zeros(3), plant.qpos[_ARM].copy(), 0.0, 0.0
    for time in np.arange(0, seconds, _DT):
        encoders = plant.qpos.round(5)
        speed = (encoders[_WAIST] - waist[0]) / _DT
        waist = np.array([encoders[_WAIST], speed, (speed - waist[1]) / _DT])
        rigid.qpos[_WAIST:] = encoders[_WAIST:]
        mujoco.mj_kinematics(model, rigid)
        mujoco.mj_comPos(model, rigid)
        gyro, accel = plant.sensordata.reshape(2, 3) + random.normal(0, [[0.003], [0.03]], (2, 3))
        flexibility.step(_DT, gyro, accel + accel_bias, _imu_motion(rigid, waist), _FEET)

        target = flexibility.compensate(TARGET, np.eye(3)) if compensate else FrameMotion(TARGET)
        speeds = _arm_speeds(model, rigid, target, waist[1])
        arm_target += _DT * speeds
        excitement = min(max(time - _SETTLED_S, 0.0) / 2, 1.0)
        plant.ctrl = [
            excitement * bow * math.sin(2 * math.pi * 0.7 * time),
            *(arm_target + servo_lead * speeds),
        ]
        plant.body("trunk").xfrc_applied[0] = excitement * push * math.sin(2 * math.pi * 0.4 * time)
        mujoco.mj_step(model, plant, _SUBSTEPS)
        mujoco.mj_forward(model, plant)
        if time > _SETTLED_S:
            sway = max(sway, abs(float(plant.qpos[0])))
            miss = max(miss, float(np.linalg.norm(plant.site("hand").xpos - TARGET)))
    return Held(sway, miss)


def _imu_motion(rigid: Any, waist: Floats) -> FrameMotion:
    """In the control frame, from the waist's angle, speed and acceleration."""
    imu, turn = rigid.site("imu"), pin.skew(np.array([0.0, 1.0, 0.0]))
    across = turn @ (imu.xpos - rigid.body("trunk").xpos)
    acceleration = waist[2] * across + waist[1] ** 2 * turn @ across
    return FrameMotion(
        imu.xpos, imu.xmat.reshape(3, 3), waist[1] * across, np.array([0, waist[1], 0]), acceleration
    )


def _arm_speeds(model: Any, rigid: Any, target: FrameMotion, waist_speed: float) -> Floats:
    hand, jacobian = rigid.site("hand"), np.zeros((6, model.nv))
    mujoco.mj_jacSite(model, rigid, jacobian[:3], jacobian[3:], hand.id)
    error = np.concatenate(
        [target.position - hand.xpos, pin.log3(target.rotation @ hand.xmat.reshape(3, 3).T)]
    )
    wanted = np.concatenate([target.velocity, target.spin]) + _REACH_GAIN * error
    return np.asarray(np.linalg.lstsq(jacobian[:, _ARM], wanted - waist_speed * jacobian[:, _WAIST])[0])
