"""The columns of a result, and how a row of it is written."""

import math

from flexgait.compiled.jit import inline
from flexgait.compiled.records import Records, fill, records
from flexgait.compiled.rotations import roll_and_pitch
from flexgait.compiled.vectors import Vec, write_vec, write_xy
from flexgait.estimation.kernel.state import EstimatorState
from flexgait.estimation.sensors import joint_columns
from flexgait.model.robot import Robot
from flexgait.table import Floats, axes

_UNKNOWN = Vec(math.nan, math.nan, math.nan)


class ResultLayout:
    """The first column of each group."""

    time: int
    stance: int
    tilt: int
    deform: int
    deform_rate: int
    link: int
    toe: int
    toe_rigid: int
    cop: int
    com: int
    com_velocity: int
    dcm: int
    load: int
    stance_tilt: int
    swing: int
    swing_yaw: int
    clearance: int
    odometry: int
    odometry_yaw: int
    toe_error: int  # last, so that a row can end before it


def _groups(robot: Robot) -> dict[str, list[str]]:
    return {
        "time": ["time"],
        "stance": ["stance"],
        "tilt": [name for imu in robot.imus for name in axes(f"tilt.{imu.name}")],
        "deform": [name for each in robot.flexibilities for name in axes(f"deform.{each.name}")],
        "deform_rate": [name for each in robot.flexibilities for name in axes(f"deform_rate.{each.name}")],
        "link": joint_columns(robot, "link"),
        "toe": axes("toe"),
        "toe_rigid": axes("toe_rigid"),
        "cop": axes("cop", "xy"),
        "com": axes("com"),
        "com_velocity": axes("com_velocity", "xy"),
        "dcm": axes("dcm", "xy"),
        "load": [f"load.{foot.name}" for foot in robot.feet],
        "stance_tilt": axes("stance_tilt", "xy"),
        "swing": axes("swing"),
        "swing_yaw": ["swing.yaw"],
        "clearance": ["clearance"],
        "odometry": axes("odometry"),
        "odometry_yaw": ["odometry.yaw"],
        "toe_error": axes("toe_error"),
    }


def result_columns(robot: Robot, toe_error: bool) -> tuple[str, ...]:
    groups = _groups(robot)
    return tuple(name for kind, names in groups.items() if toe_error or kind != "toe_error" for name in names)


def result_layout(robot: Robot) -> Records[ResultLayout]:
    layout, start = records(ResultLayout), 0
    for kind, names in _groups(robot).items():
        fill(layout[0], **{kind: start})
        start += len(names)
    return layout


@inline
def _write_parts(state: EstimatorState, at: ResultLayout, row: Floats) -> None:
    for index, imu in enumerate(state.imus):
        write_vec(row, at.tilt + 3 * index, imu.tilt)
    for index, flexibility in enumerate(state.flexibilities):
        write_vec(row, at.deform + 3 * index, flexibility.angle)
        write_vec(row, at.deform_rate + 3 * index, flexibility.rate)
    for index, angle in enumerate(state.link_angles):
        row[at.link + index] = angle


@inline
def _write_feet(state: EstimatorState, at: ResultLayout, row: Floats) -> None:
    estimate = state.estimate[0]
    swing = state.feet[1 - estimate.stance]
    row[at.stance] = estimate.stance
    row[at.load], row[at.load + 1] = state.feet[0].load, state.feet[1].load
    write_xy(row, at.stance_tilt, roll_and_pitch(state.feet[estimate.stance].rotation))
    write_vec(row, at.swing, swing.position)
    row[at.swing_yaw] = swing.heading
    row[at.clearance] = estimate.clearance
    write_vec(row, at.toe, estimate.toe)
    write_vec(row, at.toe_rigid, estimate.toe_rigid)
    if at.toe_error < len(row):
        write_vec(row, at.toe_error, estimate.toe_error)


@inline
def write_result(state: EstimatorState, at: ResultLayout, usable: bool, row: Floats) -> None:
    """Write the estimate, or only the time if the sample was not usable."""
    estimate = state.estimate[0]
    if usable:
        _write_parts(state, at, row)
        _write_feet(state, at, row)
        write_xy(row, at.cop, estimate.cop if estimate.supported else _UNKNOWN)
        write_vec(row, at.com, estimate.com)
        write_xy(row, at.com_velocity, estimate.com_velocity)
        write_xy(row, at.dcm, estimate.dcm)
        write_vec(row, at.odometry, estimate.odometry)
        row[at.odometry_yaw] = estimate.odometry_yaw
    else:
        for index in range(len(row)):
            row[index] = math.nan
    row[at.time] = state.sensors.time[0]
