"""What the IMUs should read by the encoders, for a rigid robot on flat feet, beside what they do read.

This uses no estimate, since the faults that it looks for spoil those. Deformation limits its accuracy to a
couple of degrees.
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.spatial.transform import Rotation

from flexgait.analysis.diagnosis.loads import foot_loads
from flexgait.compiled.jit import kernel
from flexgait.compiled.records import Records
from flexgait.compiled.vectors import GRAVITY, write_vec
from flexgait.estimation.sensors import joint_columns
from flexgait.model.kinematics import BodyState, body_states, pose_bodies
from flexgait.model.robot import Robot
from flexgait.table import Floats, Table

PERIOD = 0.01  # s: the even clock of everything here
_SMOOTHING = 0.06  # s


@dataclass(frozen=True, eq=False)
class ImuMotion:
    """Each array has a row for each tick; vectors are in the IMU's frame."""

    name: str
    gyro: Floats
    accel: Floats
    expected_gyro: Floats
    expected_accel: Floats
    expected_up: Floats
    rotation: Floats  # to the root's frame, by the encoders


@dataclass(frozen=True, eq=False)
class Motion:
    start_s: float
    imus: list[ImuMotion]
    shares: Floats  # of the load, by foot
    lift: Floats  # of the second foot above the first, by the encoders


def smooth(values: Floats, seconds: float = _SMOOTHING) -> Floats:
    return np.asarray(gaussian_filter1d(values, seconds / PERIOD, axis=0, mode="nearest"))


def turned(rotations: Floats, vectors: Floats) -> Floats:
    return np.asarray((rotations @ vectors[..., None])[..., 0])


def spin_of(rotations: Floats) -> Floats:
    """The angular velocity in the rotating frame."""
    rates = rotations.mT @ np.gradient(rotations, PERIOD, axis=0)
    return np.asarray((rates[:, [2, 0, 1], [1, 2, 0]] - rates[:, [1, 2, 0], [2, 0, 1]]) / 2)


def _matrix(quat_wxyz: Floats) -> Floats:
    return np.asarray(Rotation.from_quat(quat_wxyz, scalar_first=True).as_matrix())


def _on_even_clock(window: Table) -> Table:
    """Means over each tick, which keep the area of an impact."""
    time = np.maximum.accumulate(window["time"])
    edges = np.arange(time[0], time[-1], PERIOD)
    halves = np.diff(time) / 2
    areas = (np.append(0, np.cumsum(halves * (column[1:] + column[:-1]))) for column in window.values.T)
    means = [np.diff(np.interp(edges, time, area)) / PERIOD for area in areas]
    return Table(window.names, np.column_stack(means))


@kernel
def _pose_rows(bodies: Records[BodyState], angles: Floats, positions: Floats, quats_wxyz: Floats) -> None:
    for row in range(len(angles)):
        pose_bodies(bodies, angles[row])
        for index, body in enumerate(bodies):
            write_vec(positions[index, row], 0, body.position)
            for axis, value in enumerate(body.rotation):
                quats_wxyz[index, row, axis] = value


def _body_poses(robot: Robot, even: Table) -> tuple[dict[int, Floats], Floats]:
    """In the root's frame, by body and tick. Only the bodies with an IMU or a foot have their rotations."""
    positions, quats_wxyz = (np.empty((len(robot.bodies), len(even), size)) for size in (3, 4))
    _pose_rows(body_states(robot), even.select(joint_columns(robot, "q")).values, positions, quats_wxyz)
    sensed = {imu.body for imu in robot.imus} | {foot.body for foot in robot.feet}
    return {body: _matrix(quats_wxyz[body]) for body in sensed}, positions


def compare_motion(window: Table, robot: Robot) -> Motion:
    even = _on_even_clock(window)
    rotations, positions = _body_poses(robot, even)
    loads = np.maximum(foot_loads(even, robot), 1e-6)
    shares = loads / loads.sum(axis=1, keepdims=True)
    to_floors = [(rotations[foot.body] @ _matrix(foot.quat_wxyz)).mT for foot in robot.feet]
    soles = [positions[foot.body] + rotations[foot.body] @ foot.sole for foot in robot.feet]

    imus = []
    for imu in robot.imus:
        rotation = rotations[imu.body] @ _matrix(imu.quat_wxyz)
        position = positions[imu.body] + rotations[imu.body] @ imu.xyz
        spin, velocity, up = np.zeros((3, len(even), 3))
        for share, to_floor, sole in zip(shares.T[..., None], to_floors, soles, strict=True):
            attitude = to_floor @ rotation
            spin += share * spin_of(attitude)
            over_floor = np.gradient(turned(to_floor, position - sole), PERIOD, axis=0)
            velocity += share * turned(attitude.mT, over_floor)
            up += share * attitude[:, 2]
        accel = np.gradient(velocity, PERIOD, axis=0) + np.cross(spin, velocity) + GRAVITY * up
        read = even.vector(f"gyro.{imu.name}"), even.vector(f"accel.{imu.name}")
        imus.append(ImuMotion(imu.name, *read, spin, accel, up, rotation))
    lift = turned(to_floors[0] + to_floors[1], soles[1] - soles[0])[:, 2] / 2
    return Motion(float(window["time"][0]), imus, shares, lift)
