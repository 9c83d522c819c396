"""The twist of an IMU about the vertical, from a rise, in which the trunk leans far.

One pose does not show it, and a degree of it rolls a leaning trunk by 10 mrad.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.spatial.transform import Rotation

from flexgait.compiled.rotations import about, inverse, rotate
from flexgait.compiled.vectors import Vec
from flexgait.estimation.calibration import LARGEST_TURN, Calibration, turn_of
from flexgait.estimation.sensors import joint_columns
from flexgait.estimation.stances import foot_loads
from flexgait.estimation.statics import body_poses, frame_of
from flexgait.model.robot import Robot
from flexgait.table import Table

_EVERY_S = 0.2
_PLANTED = 0.05  # of the weight, on each foot
_FAR = 0.45  # rad: over less, the springs' own turning counts for too much
_ALIKE = 0.98  # the least correlation of a sound gyro with the joints


def untwisted(robot: Robot, calibration: Calibration, rise: Table, ups: Mapping[str, Vec]) -> Calibration:
    """`ups` are the IMUs' own up-vectors in the pose in which they were aligned, which stays exact."""
    time, angles = rise["time"], rise.select(joint_columns(robot, "q")).values
    is_planted = np.logical_and.accumulate(foot_loads(robot, rise).min(axis=0) > _PLANTED)
    posed = np.flatnonzero(is_planted & np.isfinite(angles).all(axis=1))
    rows = posed[np.unique(np.floor((time[posed] - time[0]) / _EVERY_S), return_index=True)[1]]
    if len(rows) < 3:
        return calibration
    poses, imus = [body_poses(robot, each) for each in angles[rows]], dict(calibration.imus)
    for part in (each for each in robot.imus if each.name in ups):
        imu, gyro = imus[part.name], rise.vector(f"gyro.{part.name}")
        up = rotate(imu.alignment_wxyz, ups[part.name])
        turned = np.diff(cumulative_trapezoid(gyro - imu.gyro_bias, time, axis=0, initial=0)[rows], axis=0)
        measured = np.cross(Rotation.from_quat(imu.alignment_wxyz, scalar_first=True).apply(turned), up)
        by_feet = []
        for foot in robot.feet:
            quats = [inverse(frame_of(foot, each)) * frame_of(part, each) for each in poses]
            on_floor = Rotation.from_quat(quats, scalar_first=True)
            by_feet.append((on_floor[:-1].inv() * on_floor[1:]).as_rotvec())
        wanted = np.cross(np.mean(by_feet, axis=0), up)
        along, across = np.sum(measured * wanted), np.sum(np.cross(measured, wanted) @ up)
        is_far = np.linalg.norm(np.ptp(np.cumsum(wanted, axis=0), axis=0)) > _FAR
        if is_far and along > _ALIKE * np.linalg.norm(measured) * np.linalg.norm(wanted):
            turn = about(up, float(np.arctan2(across, along))) * imu.alignment_wxyz
            imus[part.name] = replace(imu, alignment_wxyz=turn) if turn_of(turn) < LARGEST_TURN else imu
    return Calibration(imus, calibration.at_rest_s)
