"""IMU alignment with no motion capture, from standing on two flat feet.

Each spring deflects by the moment on it over its stiffness, and that moment follows from the foot's force
sensors and the weight of the leg below. The horizontal force between the feet is not measured: it is fitted
so that both legs agree on where the floor is. Each IMU is then turned onto the tilt that this pose predicts.

One pose gives only the sum of mounting error and accelerometer bias, and nothing about the vertical axis.
A slope of the floor goes wholly into the tilts.
"""

import numpy as np

from flexgait.compiled.rotations import IDENTITY, Quat, about, between, exp, rotate, unrotate
from flexgait.compiled.vectors import GRAVITY, UP, ZERO, Vec, cross, dot, unit
from flexgait.estimation.calibration import Calibration, ImuCalibration, direction
from flexgait.estimation.sensors import Sensors
from flexgait.model.robot import Robot
from flexgait.table import Floats

Pose = tuple[Vec, Quat]
_PROBE = 100.0  # N: the misfit is linear in the squeeze, and is probed with this much
_LEVER = 0.2  # m: weighs the floors' tilts against their heights


def align_standing(robot: Robot, mean: Sensors, duration_s: float) -> Calibration:
    """Calibrate from the mean of every sensor over a time of standing still."""
    rigid = _poses(robot, mean.q, {})
    misfits = [
        _misfit(robot, _poses(robot, mean.q, _deflections(robot, mean, rigid, squeeze)))
        for squeeze in (ZERO, Vec(_PROBE, 0.0, 0.0), Vec(0.0, _PROBE, 0.0))
    ]
    slopes = np.column_stack([misfits[1] - misfits[0], misfits[2] - misfits[0]]) / _PROBE
    x, y = np.linalg.lstsq(slopes, -misfits[0], rcond=1e-3)[0]
    poses = _poses(robot, mean.q, _deflections(robot, mean, rigid, Vec(x, y, 0.0)))
    first, second = _floor_normals(robot, poses)
    up = unit(first + second)

    imus = {}
    for imu, gyro, accel in zip(robot.imus, mean.gyro.reshape(-1, 3), mean.accel.reshape(-1, 3), strict=True):
        tilt, predicted = direction(accel), unrotate(poses[imu.body][1] * Quat(*imu.quat_wxyz), up)
        alignment = Quat(*map(float, between(tilt, predicted)))
        imus[imu.name] = ImuCalibration(Vec(*gyro.tolist()), tilt, alignment)
    return Calibration(imus, duration_s)


def _point(pose: Pose, local: Floats) -> Vec:
    return pose[0] + rotate(pose[1], Vec(*local))


def _poses(robot: Robot, angles: Floats, deflections: dict[int, Vec]) -> list[Pose]:
    """Every body in the root's frame, given each flexible body's deflection in its joint's frame."""
    poses = [(ZERO, IDENTITY)]
    for index, (body, angle) in enumerate(zip(robot.bodies[1:], angles, strict=True), start=1):
        frame = poses[body.parent][1] * Quat(*body.quat_wxyz) * exp(deflections.get(index, ZERO))
        poses.append((_point(poses[body.parent], body.xyz), frame * about(Vec(*body.axis), angle)))
    return poses


def _floor_normals(robot: Robot, poses: list[Pose]) -> list[Vec]:
    return [rotate(poses[foot.body][1] * Quat(*foot.quat_wxyz), UP) for foot in robot.feet]


def _misfit(robot: Robot, poses: list[Pose]) -> Floats:
    """By how much the two soles are not in one plane."""
    first, second = _floor_normals(robot, poses)
    first_sole, second_sole = (_point(poses[foot.body], foot.sole) for foot in robot.feet)
    return np.array([*(_LEVER * (first - second)), dot(unit(first + second), first_sole - second_sole)])


def _deflections(robot: Robot, mean: Sensors, poses: list[Pose], squeeze: Vec) -> dict[int, Vec]:
    """`squeeze` is the floor's horizontal force on the first foot; the second gets the opposite."""
    forces = iter(mean.force.tolist())
    stiffnesses = {each.body: each.stiffness for each in robot.flexibilities if each.stiffness is not None}
    floor = poses[robot.feet[0].body][1] * Quat(*robot.feet[0].quat_wxyz)
    up, deflections = rotate(floor, UP), {}
    for foot, sign in zip(robot.feet, (1.0, -1.0), strict=True):
        loads = [(_point(poses[foot.body], point), next(forces) * up) for point in foot.sensors.values()]
        loads.append((_point(poses[foot.body], foot.sole), sign * rotate(floor, squeeze)))
        for index in reversed(foot.leg):
            body = robot.bodies[index]
            loads.append((_point(poses[index], body.com), -GRAVITY * body.mass * up))
            if index in stiffnesses:
                moment = sum((cross(point - poses[index][0], force) for point, force in loads), ZERO)
                in_joint = unrotate(poses[body.parent][1] * Quat(*body.quat_wxyz), moment)
                deflections[index] = Vec(*np.divide(in_joint, stiffnesses[index]).tolist())
    return deflections
