"""Between two ticks, once the sensors are averaged: align the IMUs, check them all, and estimate afresh.

Each IMU is turned onto the tilt that the bent robot's pose predicts. One pose gives only the sum of mounting
error and accelerometer bias, and nothing about the vertical axis.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from flexgait.compiled.block import Block, in_one_block
from flexgait.compiled.jit import inline, kernel
from flexgait.compiled.records import Records, records
from flexgait.compiled.rotations import Quat, between, rotate, unrotate
from flexgait.compiled.vectors import GRAVITY, Vec, read_vec, unit, write_all
from flexgait.control.command import Requests
from flexgait.control.mode import CALIBRATE_S
from flexgait.control.state import Agenda, ControlState, Sequence, awaits_calibration
from flexgait.control.watch.first_check import judge_at_rest, judge_cell, judge_in_sway
from flexgait.control.watch.state import SOUND, Watch
from flexgait.estimation.bending import BOTH_FEET, Bending, bend_robot, bending_state
from flexgait.estimation.calibration import Calibration, ImuCalibration
from flexgait.estimation.kernel.state import Estimate, ImuState, Pad
from flexgait.estimation.sensors import Sensors, empty_sensors
from flexgait.estimation.standing import LEAST_RESTING
from flexgait.model.robot import Robot
from flexgait.table import Floats

_MOST_ON_FEET = 0.75  # of the weight: with more, the seat is too low to bear


class AlignedImu:
    """The fields of `ImuCalibration`, and of the C library's `flexgait_imu`."""

    gyro_bias: Vec
    rest_tilt: Vec
    alignment_wxyz: Quat


class Calibrator(NamedTuple):
    """The first group is its own, and the second are views on the tick's state."""

    aligned: Records[AlignedImu]
    mean: Sensors
    bending: Bending
    blank_estimator: Block

    estimator: Block  # all that it forgets, the next three among that
    estimate: Records[Estimate]
    imus: Records[ImuState]
    pads: Records[Pad]
    watch: Watch
    sequence: Records[Sequence]
    agenda: Records[Agenda]
    requests: Records[Requests]
    pose: Floats
    sums: Floats
    weights: Floats


def with_calibrator(robot: Robot, state: ControlState) -> tuple[ControlState, Calibrator]:
    """The estimator's memory moves into a block, so that one copy wipes it."""
    kept = {name: getattr(state.estimator, name) for name in ("sensors", "gains", "angles")}
    estimator, block = in_one_block(state.estimator._replace(**dict.fromkeys(kept)))  # type: ignore[arg-type]
    return state._replace(estimator=estimator._replace(**kept)), Calibrator(
        aligned=records(AlignedImu, len(robot.imus)),
        mean=empty_sensors(robot),
        bending=bending_state(robot, bool(state.agenda[0].seated)),
        blank_estimator=block.copy(),
        estimator=block,
        estimate=estimator.estimate,
        imus=estimator.imus,
        pads=estimator.pads,
        watch=state.watch,
        sequence=state.sequence,
        agenda=state.agenda,
        requests=state.command.requests,
        pose=state.stack.angles,
        sums=state.rest_sums,
        weights=state.rest_weights,
    )


def read_calibration(names: Iterable[str], aligned: Records[AlignedImu]) -> Calibration:
    imus = {
        name: ImuCalibration(Vec(*bias.tolist()), Vec(*tilt.tolist()), Quat(*turn.tolist()), "standing")
        for name, (bias, tilt, turn) in zip(names, np.asarray(aligned).tolist(), strict=True)
    }
    return Calibration(imus, CALIBRATE_S)


@inline
def _take_means(state: Calibrator) -> None:
    """A sensor that was never sound is given what it should have read."""
    mean = state.mean
    write_all(mean.q, 0, state.pose)
    mean.accel[2::3] = GRAVITY
    for index, pad in enumerate(state.pads):
        mean.force[index] = pad.force
    for index, weight in enumerate(state.weights):
        if weight > 0.0:
            mean.values[index] = state.sums[index] / weight


@inline
def _align_imus(state: Calibrator) -> None:
    bend_robot(state.bending, state.mean.q, state.mean.force, BOTH_FEET)
    for index, imu in enumerate(state.imus):
        aligned, frame = state.aligned[index], state.bending.bodies[imu.body].rotation * imu.mount
        aligned.gyro_bias = read_vec(state.mean.gyro, 3 * index)
        aligned.rest_tilt = unit(read_vec(state.mean.accel, 3 * index))
        aligned.alignment_wxyz = between(aligned.rest_tilt, unrotate(frame, state.bending.stance[0].up))


@inline
def _sits_well(state: Calibrator) -> bool:
    borne, soles = 0.0, state.bending.soles
    for force in state.mean.force:
        borne += force / state.estimate[0].weight
    return soles[0].is_flat and soles[1].is_flat and LEAST_RESTING < borne < _MOST_ON_FEET


@inline
def _judge_imu(state: Calibrator, index: int) -> int:
    """On a seat only the back sways, which is no test of the other gyros."""
    aligned, seated = state.aligned[index], state.watch.overview[0].seated
    found = judge_at_rest(aligned.gyro_bias, read_vec(state.mean.accel, 3 * index), aligned.alignment_wxyz)
    if found != SOUND or (seated and state.imus[index].body != 0):
        return found
    return judge_in_sway(state.watch.sway_sums[index], seated)


@inline
def _check_sensors(state: Calibrator, sits_badly: bool) -> None:
    """A sensor that has failed by now has no calibration, so it stays failed.

    With a joint out of order the robot may stand askew, and no other sensor is blamed for that. Nor is an
    IMU for a bad seat.
    """
    watch, imus, askew = state.watch, len(state.imus), False
    for index in range(imus + len(watch.cells), len(watch.verdicts)):
        askew |= watch.verdicts[index].failure != SOUND
    for index, verdict in enumerate(watch.verdicts):
        if verdict.failure == SOUND and not askew:
            if index < imus and not sits_badly:
                verdict.failure = _judge_imu(state, index)
            elif imus <= index < imus + len(watch.cells):
                verdict.failure = judge_cell(
                    watch.cells, state.mean.force, index - imus, state.estimate[0].weight
                )
        if verdict.failure != SOUND:
            verdict.lasting, watch.overview[0].failed = True, 1


@inline
def _restart_estimator(state: Calibrator) -> None:
    for index, word in enumerate(state.blank_estimator):
        state.estimator[index] = word
    state.estimate[0].calibrated = True
    for index, imu in enumerate(state.imus):
        aligned = state.aligned[index]
        imu.alignment = aligned.alignment_wxyz
        imu.gyro_bias = rotate(imu.alignment, aligned.gyro_bias)
        imu.rest_tilt = rotate(imu.alignment, aligned.rest_tilt)


@kernel
def calibrate_when_due(state: Calibrator) -> bool:
    """Call it before each tick. True if it has calibrated. A robot that sits badly drops its routine."""
    agenda, requests = state.agenda[0], state.requests[0]
    if not awaits_calibration(state.sequence[0], requests):
        return False
    _take_means(state)
    _align_imus(state)
    sits_badly = agenda.seated and not _sits_well(state)
    _check_sensors(state, sits_badly)
    if sits_badly and not state.watch.overview[0].failed:
        agenda.seat_missed, requests.dropped = True, requests.ordered
    _restart_estimator(state)
    requests.calibrated = True
    return True
