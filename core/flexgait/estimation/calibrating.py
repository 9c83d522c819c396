"""Finding gyro bias and IMU alignment at the start of a log: from its rest, steps or motion capture."""

import math
from dataclasses import replace

import numpy as np

from flexgait.compiled.rotations import IDENTITY, Quat, about, between, rotate, unrotate
from flexgait.compiled.vectors import ZERO, Vec
from flexgait.estimation.calibration import LARGEST_TURN, Calibration, ImuCalibration, direction, turn_of
from flexgait.estimation.capture import align_in_motion, captured_tilt
from flexgait.estimation.estimator import Estimator
from flexgait.estimation.opening import Rest, initial_rest, opening_of
from flexgait.estimation.sensors import force_columns, joint_columns
from flexgait.estimation.stances import align_on_steps
from flexgait.estimation.standing import Stand, find_stand
from flexgait.estimation.statics import frame_of
from flexgait.model.robot import Robot
from flexgait.table import Table

_REST_OVER_S = 1.0  # of motion, after which more samples would not lengthen the rest
_LEAST_SLOPE, _SLOPE_WITNESSES = math.radians(1.2), 3


def estimate(robot: Robot, log: Table, align: bool = False, *, observer: str = "cascade") -> Table:
    """Calibrate on the start of a log, then run an observer over all of it."""
    return Estimator(robot, calibrate(robot, log, align), observer=observer).process(log)


def calibrate(robot: Robot, log: Table, align: bool = False) -> Calibration:
    """Find each gyro's bias and align each IMU, from how the robot stands at the log's start, or else steps.

    Alignment takes out mounting error and accelerometer bias together. `Calibration.unaligned` names the IMUs
    for which that could not be done.

    Args:
        robot: what the log was recorded on.
        log: the log, or its first 10 s.
        align: align to motion capture instead (Vigne 2021, 3.59).
    """
    opening = opening_of(robot, log)
    rest = initial_rest(robot, opening)
    if align:
        return _on_capture(robot, rest) if rest else align_in_motion(robot, opening)
    if rest is None:
        return align_on_steps(robot, opening, Calibration({}, 0.0)) or Calibration({}, 0.0)
    unaligned, stand = _unaligned(robot, rest), _stand(robot, rest)
    if (stand is None or stand.is_strained) and (on_steps := align_on_steps(robot, opening, unaligned)):
        return on_steps
    return _on_floor(robot, stand, unaligned) if stand else unaligned


def calibrate_early(robot: Robot, log: Table) -> Calibration | None:
    """What `calibrate` will give, however this log goes on. None if that cannot be known yet."""
    rest = initial_rest(robot, opening_of(robot, log))
    if rest is None or rest.duration_s >= np.ptp(log["time"]) - _REST_OVER_S:
        return None
    stand = _stand(robot, rest)
    return _on_floor(robot, stand, _unaligned(robot, rest)) if stand and not stand.is_strained else None


def _unaligned(robot: Robot, rest: Rest) -> Calibration:
    imus = {}
    for imu in robot.imus:
        gyro, accel = (rest.mean.vector(f"{kind}.{imu.name}")[0] for kind in ("gyro", "accel"))
        is_read = np.isfinite(gyro).all()
        imus[imu.name] = ImuCalibration(
            *((Vec(*gyro.tolist()), direction(accel)) if is_read else (ZERO, ZERO))
        )
    return Calibration(imus, rest.duration_s)


def _on_capture(robot: Robot, rest: Rest) -> Calibration:
    imus = _unaligned(robot, rest).imus
    for imu in robot.imus:
        if (tilt := imus[imu.name].rest_tilt) != ZERO:
            turn = between(tilt, captured_tilt(robot, imu, rest.rows))
            imus[imu.name] = replace(imus[imu.name], alignment_wxyz=turn, aligned_by="capture")
    return Calibration(imus, rest.duration_s)


def _stand(robot: Robot, rest: Rest) -> Stand | None:
    angles, forces = rest.mean.select(joint_columns(robot, "q")), rest.mean.select(force_columns(robot))
    return find_stand(robot, angles.values[0], forces.values[0])


def _on_floor(robot: Robot, stand: Stand, calibration: Calibration) -> Calibration:
    imus, up = dict(calibration.imus), _vertical(robot, stand, calibration)
    for imu in robot.imus:
        if (tilt := imus[imu.name].rest_tilt) != ZERO:
            turn = Quat(*map(float, between(tilt, unrotate(frame_of(imu, stand.poses), up))))
            if turn_of(turn) < LARGEST_TURN:
                turn = _beyond(turn, stand.doubt)
                imus[imu.name] = replace(imus[imu.name], alignment_wxyz=turn, aligned_by="standing")
    return Calibration(imus, calibration.at_rest_s)


def _beyond(turn: Quat, doubt: float) -> Quat:
    """None of a turn that is within the doubt, and nearly all of one far beyond it, with no leap between."""
    if not (angle := turn_of(turn)) > doubt:
        return IDENTITY
    return about(direction(np.array(turn[1:])), angle - doubt**2 / angle)


def _vertical(robot: Robot, stand: Stand, calibration: Calibration) -> Vec:
    """The floor's normal, unless the IMUs agree that the floor slopes: mounting errors would not agree."""
    tilts = [(imu, calibration.imus[imu.name].rest_tilt) for imu in robot.imus]
    ups = np.reshape(
        [rotate(frame_of(imu, stand.poses), tilt) for imu, tilt in tilts if tilt != ZERO], (-1, 3)
    )
    if len(ups := ups[np.isfinite(ups).all(axis=1)]):
        ups = ups[np.linalg.norm(ups - np.median(ups, axis=0), axis=1) < LARGEST_TURN]
    if len(ups) < _SLOPE_WITNESSES:
        return stand.up
    common = direction(ups.mean(axis=0))
    scatter = math.sqrt(np.square(ups - common).sum() / (len(ups) - 1))
    return common if math.dist(common, stand.up) > max(_LEAST_SLOPE, scatter) else stand.up
