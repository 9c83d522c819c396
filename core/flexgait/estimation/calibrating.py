"""Finding gyro bias and IMU alignment in a log: from its first rest, steps or motion capture."""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from flexgait.compiled.rotations import IDENTITY, Quat, about, between, rotate, unrotate
from flexgait.compiled.vectors import ZERO, Vec
from flexgait.errors import LogError
from flexgait.estimation.calibration import LARGEST_TURN, Calibration, ImuCalibration, direction, turn_of
from flexgait.estimation.capture import align_in_motion, captured_tilt
from flexgait.estimation.estimator import Estimator
from flexgait.estimation.later import is_afoot, openings_in, stretches
from flexgait.estimation.leaning import untwisted
from flexgait.estimation.opening import Rest, initial_rest, opening_of, peek_start
from flexgait.estimation.sensors import force_columns, joint_columns
from flexgait.estimation.stances import align_on_steps
from flexgait.estimation.standing import Stand, find_stand
from flexgait.estimation.statics import frame_of
from flexgait.model.robot import Robot
from flexgait.table import Table

_REST_OVER_S = 1.0  # of motion, after which more samples would not lengthen the rest
_MOST_TRIES = 12  # of 10 s each, on its feet: a robot that gave nothing in those will give nothing later
_LEAST_SLOPE, _SLOPE_WITNESSES = math.radians(1.2), 3


def estimate(robot: Robot, log: Table, align: bool = False, *, observer: str = "cascade") -> Table:
    """Calibrate on the start of a log, then run an observer over all of it."""
    return Estimator(robot, calibrate(robot, log, align), observer=observer).process(log)


def calibrate(robot: Robot, log: Table, align: bool = False) -> Calibration:
    """Find each gyro's bias and align each IMU, from how the robot stands at the log's start, or else steps.

    Alignment takes out mounting error and accelerometer bias together. `Calibration.unaligned` names the IMUs
    for which that could not be done. A log that begins seated is aligned where it first steps or stands.

    Args:
        robot: what the log was recorded on.
        log: the log, or its first 10 s.
        align: align to motion capture instead (Vigne 2021, 3.59).
    """
    calibration = _at_opening(robot, opening_of(robot, log), align)
    return calibration if _is_final(calibration) else _aligned_later(robot, calibration, [log])


def calibrated_pass(
    robot: Robot, read: Callable[[], Iterator[Table]], align: bool = False
) -> tuple[Calibration, Iterator[Table]]:
    """What `calibrate` gives for a log in chunks, and then the whole log, in bounded memory.

    `read` begins a pass over the log. It is called a second time if the log's opening does not align it.
    """
    start, chunks = peek_start(read())
    calibration = _at_opening(robot, opening_of(robot, start), align)
    if _is_final(calibration):
        return calibration, chunks
    with suppress(LogError):  # the pass that follows tells of the damage, after all that lies before it
        calibration = _aligned_later(robot, calibration, chunks)
    return calibration, read()


def calibrate_early(robot: Robot, log: Table) -> Calibration | None:
    """For a log that is still coming, as soon as its first rest is over. None if that does not align it.

    It is what `calibrate` will give, unless the robot sits: nobody can wait for it to rise.
    """
    rest = initial_rest(robot, opening_of(robot, log))
    if rest is None or rest.duration_s >= np.ptp(log["time"]) - _REST_OVER_S:
        return None
    stand = _stand(robot, rest)
    is_sure = stand and (stand.is_seated or not stand.is_strained)
    return _on_floor(robot, stand, _unaligned(robot, rest)) if stand and is_sure else None


def _at_opening(robot: Robot, opening: Table, align: bool) -> Calibration:
    rest = initial_rest(robot, opening)
    if align:
        return _on_capture(robot, rest) if rest else align_in_motion(robot, opening)
    if rest is None:
        return align_on_steps(robot, opening, Calibration({}, 0.0)) or Calibration({}, 0.0)
    unaligned, stand = _unaligned(robot, rest), _stand(robot, rest)
    if (stand is None or stand.is_strained) and (on_steps := align_on_steps(robot, opening, unaligned)):
        return on_steps
    return _on_floor(robot, stand, unaligned) if stand else unaligned


def _is_final(calibration: Calibration) -> bool:
    """A seated pose is far from a walk's, and how the seat bears the robot is a guess."""
    return any(imu.aligned_by not in ("", "sitting") for imu in calibration.imus.values())


def _aligned_later(robot: Robot, first: Calibration, chunks: Iterable[Table]) -> Calibration:
    """By the first steps or stand that serve, or else by a seated rest, and by the first rise."""
    best, rise, tries = first, None, 0
    ups = {name: imu.rest_tilt for name, imu in first.imus.items() if imu.is_aligned}
    for stretch in stretches(robot, chunks):
        if is_afoot(robot, stretch):
            rise, tries = stretch if rise is None else rise, tries + 1
        for opening in openings_in(robot, stretch, seated_too=not best.is_aligned):
            later = _at_opening(robot, opening, align=False)
            if _is_final(later) or (later.is_aligned and not best.is_aligned):
                ups |= {
                    name: _up_in(opening, name, imu) for name, imu in later.imus.items() if imu.is_aligned
                }
                imus = {name: _joined(first.imus.get(name), imu) for name, imu in later.imus.items()}
                best = Calibration(imus, first.at_rest_s)
            if _is_final(best):
                break
        if _is_final(best) or tries == _MOST_TRIES:
            break
    return best if rise is None else untwisted(robot, best, rise, ups)


def _up_in(opening: Table, name: str, imu: ImuCalibration) -> Vec:
    is_by_steps = imu.aligned_by == "steps"
    return direction(np.nanmedian(opening.vector(f"accel.{name}"), axis=0)) if is_by_steps else imu.rest_tilt


def _joined(first: ImuCalibration | None, later: ImuCalibration) -> ImuCalibration:
    """The estimator begins at the log's start, so it needs the bias and the tilt of that time."""
    if first is None or first.rest_tilt == ZERO:
        return replace(later, rest_tilt=ZERO)
    return replace(later, gyro_bias=first.gyro_bias, rest_tilt=first.rest_tilt) if later.is_aligned else first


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
    how = "sitting" if stand.is_seated else "standing"
    for imu in robot.imus:
        if (tilt := imus[imu.name].rest_tilt) != ZERO:
            turn = Quat(*map(float, between(tilt, unrotate(frame_of(imu, stand.poses), up))))
            if turn_of(turn) < LARGEST_TURN:
                turn = _beyond(turn, stand.doubt)
                imus[imu.name] = replace(imus[imu.name], alignment_wxyz=turn, aligned_by=how)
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
