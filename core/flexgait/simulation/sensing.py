"""Simulated sensors: noisy, biased, and one tick late. Their values are exact in float32, as recorded.

MuJoCo's own gyro is half a step late, and its accelerometer differs from the integrated motion by some
0.5 m/s^2 at the feet. Both are therefore centred differences of the IMU's pose.
"""

import math
from typing import NamedTuple

import numpy as np

from flexgait.compiled.jit import inline
from flexgait.compiled.records import Records, fill, records
from flexgait.compiled.rotations import Quat, exp, inverse, log, rotate, unrotate
from flexgait.compiled.vectors import GRAVITY, UP, Vec, clamp, read_vec, write_vec
from flexgait.estimation.sensors import Sensors
from flexgait.model.robot import Robot
from flexgait.simulation.imperfections import Imperfections
from flexgait.simulation.plant import Plant, body_pose
from flexgait.table import Floats

_ENCODER_STEP = 1e-5  # rad
_GYRO_NOISE, _GYRO_BIAS = 0.003, math.radians(1.5)
_ACCEL_NOISE, _ACCEL_BIAS, _ACCEL_RANGE = 0.03, 0.03, 8 * GRAVITY
_FORCE_NOISE, _FULL_MASS = 2.0, 100.0  # N, kg: a lighter robot has cells of a smaller range, and less noise
_GYRO, _ACCEL, _DRIFT, _DRAWS_PER_IMU = 0, 3, 6, 9  # places in an IMU's share of a tick's random numbers


class SimulatedImu:
    body: int
    offset: Vec
    mount: Quat  # with its error
    gyro_bias: Vec
    accel_bias: Vec
    drift: float  # of the bias in one tick
    position: Vec  # a tick ago
    rotation: Quat
    older_position: Vec  # two ticks ago
    older_rotation: Quat


class Encoder:
    angle: float  # as sampled a tick ago
    older_angle: float


class Rig(NamedTuple):
    imus: Records[SimulatedImu]
    encoders: Records[Encoder]
    late_gyro: Floats  # a row for each tick of delay, and one more
    late_accel: Floats
    late_force: Floats
    force_noise: Floats  # by cell


def draws_per_tick(robot: Robot) -> int:
    return _DRAWS_PER_IMU * len(robot.imus) + sum(len(foot.sensors) for foot in robot.feet)


def sensor_rig(robot: Robot, imperfections: Imperfections, period: float, random: np.random.Generator) -> Rig:
    imus = records(SimulatedImu, len(robot.imus), drift=imperfections.gyro_drift * period**0.5)
    for record, imu in zip(imus, robot.imus, strict=True):
        axis = random.standard_normal(3)
        error = exp(Vec(*(imperfections.mounting_error * axis / np.linalg.norm(axis))))
        fill(record, body=imu.body, offset=imu.xyz, mount=Quat(*imu.quat_wxyz) * error)
        fill(record, gyro_bias=random.uniform(-_GYRO_BIAS, _GYRO_BIAS, 3))
        fill(record, accel_bias=random.normal(0, _ACCEL_BIAS, 3))
    depth = round(imperfections.sensor_delay / period) + 1
    pads = sum(len(foot.sensors) for foot in robot.feet)
    gyro, accel, force = (np.zeros((depth, width)) for width in (3 * len(imus), 3 * len(imus), pads))
    noise = np.full(pads, _FORCE_NOISE * min(robot.mass / _FULL_MASS, 1.0))
    return Rig(imus, records(Encoder, len(robot.joints)), gyro, accel, force, noise)


@inline
def _stored(value: float) -> float:
    return float(np.float64(np.float32(value)))


@inline
def _clipped(a: Vec, limit: float) -> Vec:
    return Vec(clamp(a.x, -limit, limit), clamp(a.y, -limit, limit), clamp(a.z, -limit, limit))


@inline
def _sense_imu(imu: SimulatedImu, plant: Plant, draws: Floats, first: bool, dt: float) -> tuple[Vec, Vec]:
    origin, turn = body_pose(plant, imu.body)
    position, rotation = origin + rotate(turn, imu.offset), turn * imu.mount
    if first:
        imu.position = imu.older_position = position
        imu.rotation = imu.older_rotation = rotation
    turned = log(inverse(imu.rotation) * rotation) - log(inverse(imu.rotation) * imu.older_rotation)
    acceleration = (1.0 / dt**2) * (position - 2.0 * imu.position + imu.older_position)
    imu.gyro_bias += imu.drift * read_vec(draws, _DRIFT)
    gyro = (0.5 / dt) * turned + imu.gyro_bias + _GYRO_NOISE * read_vec(draws, _GYRO)
    accel = unrotate(imu.rotation, acceleration + GRAVITY * UP) + imu.accel_bias
    imu.older_position, imu.older_rotation = imu.position, imu.rotation
    imu.position, imu.rotation = position, rotation
    return gyro, _clipped(accel + _ACCEL_NOISE * read_vec(draws, _ACCEL), _ACCEL_RANGE)


@inline
def _sense_encoders(rig: Rig, plant: Plant, sensors: Sensors, first: bool, dt: float) -> None:
    for index, encoder in enumerate(rig.encoders):
        angle = _ENCODER_STEP * np.rint(plant.qpos[plant.encoders[index]] / _ENCODER_STEP)
        if first:
            encoder.angle = encoder.older_angle = angle
        sensors.q[index] = _stored(encoder.angle)
        sensors.dq[index] = _stored((encoder.angle - encoder.older_angle) / dt)
        encoder.older_angle, encoder.angle = encoder.angle, angle


@inline
def _deliver(line: Floats, tick: int, values: Floats) -> None:
    """Give the oldest row of a delay line."""
    oldest = max(tick + 1 - len(line), 0) % len(line)
    for index, value in enumerate(line[oldest]):
        values[index] = _stored(value)


@inline
def sense(rig: Rig, plant: Plant, draws: Floats, tick: int, dt: float, sensors: Sensors) -> None:
    """Fill `sensors` with the sample of the tick before this one. `draws` are standard normal."""
    _sense_encoders(rig, plant, sensors, tick == 0, dt)
    newest = tick % len(rig.late_force)
    for index, imu in enumerate(rig.imus):
        gyro, accel = _sense_imu(imu, plant, draws[_DRAWS_PER_IMU * index :], tick == 0, dt)
        write_vec(rig.late_gyro[newest], 3 * index, gyro)
        write_vec(rig.late_accel[newest], 3 * index, accel)
    for index, force in enumerate(plant.touch):
        noise = rig.force_noise[index] * draws[_DRAWS_PER_IMU * len(rig.imus) + index]
        rig.late_force[newest, index] = force + noise
    _deliver(rig.late_gyro, tick, sensors.gyro)
    _deliver(rig.late_accel, tick, sensors.accel)
    _deliver(rig.late_force, tick, sensors.force)
