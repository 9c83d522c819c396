"""The columns of a result, and how a row of it is written."""

import math

from flexgait.compiled.jit import inline
from flexgait.compiled.rotations import roll_and_pitch
from flexgait.compiled.vectors import Vec, write_all, write_vec, write_xy
from flexgait.estimation.kernel.state import EstimatorState
from flexgait.estimation.sensors import joint_columns
from flexgait.model.robot import Robot
from flexgait.table import Floats, axes

_UNKNOWN = Vec(math.nan, math.nan, math.nan)


def result_columns(robot: Robot, toe_error: bool) -> tuple[str, ...]:
    """In the order in which `write_result` writes them. A row may end before the toe error."""
    names = ["time", "stance"]
    names += [name for imu in robot.imus for name in axes(f"tilt.{imu.name}")]
    names += [name for each in robot.flexibilities for name in axes(f"deform.{each.name}")]
    names += [name for each in robot.flexibilities for name in axes(f"deform_rate.{each.name}")]
    names += [*joint_columns(robot, "link"), *axes("toe"), *axes("toe_rigid")]
    names += [*axes("cop", "xy"), *axes("com"), *axes("com_velocity", "xy"), *axes("dcm", "xy")]
    names += [f"load.{foot.name}" for foot in robot.feet]
    names += [*axes("stance_tilt", "xy"), *axes("swing"), "swing.yaw", "clearance"]
    names += [*axes("odometry"), "odometry.yaw"]
    return tuple(names + axes("toe_error") if toe_error else names)


@inline
def write_result(state: EstimatorState, usable: bool, row: Floats) -> None:
    """Write the estimate, or only the time if the sample was not usable."""
    row[0] = state.sensors.time[0]
    if not usable:
        row[1:] = math.nan
        return
    estimate = state.estimate[0]
    stance, swing = state.feet[estimate.stance], state.feet[1 - estimate.stance]
    row[1], at = estimate.stance, 2
    for imu in state.imus:
        at = write_vec(row, at, imu.tilt)
    for flexibility in state.flexibilities:
        at = write_vec(row, at, flexibility.angle)
    for flexibility in state.flexibilities:
        at = write_vec(row, at, flexibility.rate)
    at = write_all(row, at, state.link_angles)
    at = write_vec(row, at, estimate.toe)
    at = write_vec(row, at, estimate.toe_rigid)
    at = write_xy(row, at, estimate.cop if estimate.supported else _UNKNOWN)
    at = write_vec(row, at, estimate.com)
    at = write_xy(row, at, estimate.com_velocity)
    at = write_xy(row, at, estimate.dcm)
    at = write_all(row, at, (state.feet[0].load, state.feet[1].load))
    at = write_xy(row, at, roll_and_pitch(stance.rotation))
    at = write_vec(row, at, swing.position)
    at = write_all(row, at, (swing.heading, estimate.clearance))
    at = write_vec(row, at, estimate.odometry)
    at = write_all(row, at, (estimate.odometry_yaw,))
    if at < len(row):
        write_vec(row, at, estimate.toe_error)
