"""The columns of a result, and how a row of it is written."""

import math

from flexgait.compiled.jit import inline
from flexgait.compiled.rotations import roll_and_pitch
from flexgait.compiled.vectors import Vec, write_all, write_vec, write_xy
from flexgait.estimation.kernel.projection import add_to_joints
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
def _known(value: Vec, known: bool) -> Vec:
    return value if known else _UNKNOWN


@inline
def _what_is_known(state: EstimatorState) -> tuple[bool, bool, bool, bool]:
    """Whether sound sensors give the legs' joints, their pose, the body's, and the stance foot's tilt."""
    estimate = state.estimate[0]
    if not estimate.marked:
        return True, True, True, True
    joints = legs = body = True
    tilt = state.parts[state.feet[estimate.stance].part].seen
    for encoder in state.encoders:
        joints &= encoder.sound or not encoder.in_leg
        body &= encoder.sound
        tilt &= encoder.sound or not (encoder.tilts >> estimate.stance) & 1
    feet = (1 << state.feet[0].part) | (1 << state.feet[1].part)
    for flexibility in state.flexibilities:
        legs &= flexibility.measured or not flexibility.carries & feet
        body &= flexibility.measured
    return joints, joints and legs and state.parts[0].seen, body and state.parts[0].seen, tilt


@inline
def _strike_links(state: EstimatorState, angles: Floats) -> None:
    for index, encoder in enumerate(state.encoders):
        if not encoder.sound:
            angles[index] = math.nan
    for index, flexibility in enumerate(state.flexibilities):
        if not flexibility.measured:
            add_to_joints(state.groups[index], _UNKNOWN, angles)


@inline
def write_result(state: EstimatorState, usable: bool, row: Floats) -> None:
    """Write the estimate, with NaN for all that rests on a sensor which gives no numbers or has failed.

    `stance` and `odometry` go on by what stands in for it, as everything does past a wild sample or a doubt.
    """
    row[0] = state.sensors.time[0]
    if not usable:
        row[1:] = math.nan
        return
    estimate, (joints, legs, body, tilt) = state.estimate[0], _what_is_known(state)
    stance, swing = state.feet[estimate.stance], state.feet[1 - estimate.stance]
    row[1], at, fine = estimate.stance, 2, not estimate.marked
    weighed = fine or (stance.weighed and swing.weighed)
    for imu in state.imus:
        at = write_vec(row, at, _known(imu.tilt, fine or imu.sound))
    for flexibility in state.flexibilities:
        at = write_vec(row, at, _known(flexibility.angle, fine or flexibility.measured))
    for flexibility in state.flexibilities:
        at = write_vec(row, at, _known(flexibility.rate, fine or flexibility.measured))
    write_all(row, at, state.link_angles)
    if not fine:
        _strike_links(state, row[at:])
    at = write_vec(row, at + len(state.link_angles), _known(estimate.toe, legs))
    at = write_vec(row, at, _known(estimate.toe_rigid, joints))
    at = write_xy(row, at, _known(estimate.cop, estimate.supported and legs and weighed))
    at = write_vec(row, at, _known(estimate.com, body))
    at = write_xy(row, at, _known(estimate.com_velocity, body))
    at = write_xy(row, at, _known(estimate.dcm, body))
    for foot in state.feet:
        at = write_all(row, at, (foot.load if fine or foot.weighed else math.nan,))
    at = write_xy(row, at, _known(roll_and_pitch(stance.rotation), tilt))
    at = write_vec(row, at, _known(swing.position, legs))
    at = write_xy(row, at, _known(Vec(swing.heading, estimate.clearance, 0.0), legs))
    at = write_vec(row, at, estimate.odometry)
    at = write_all(row, at, (estimate.odometry_yaw,))
    if at < len(row):
        write_vec(row, at, _known(estimate.toe_error, legs))
