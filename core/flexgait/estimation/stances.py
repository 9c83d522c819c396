"""Gyro bias and IMU alignment with no motion capture and no rest, from a few steps.

A foot that carries the robot alone lies flat, which gives the tilt of the IMUs on its rigid part. A leg that
swings hardly bends, so the encoders carry that tilt from its foot up to the root. No stiffness is needed.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import cumulative_trapezoid
from scipy.spatial.transform import Rotation

from flexgait.compiled.rotations import Quat, about, between
from flexgait.compiled.vectors import GRAVITY, UP, ZERO, Vec
from flexgait.estimation.bending import bend_robot, bending_state, bent_poses
from flexgait.estimation.calibration import LARGEST_TURN, Calibration, ImuCalibration, direction, turn_of
from flexgait.estimation.estimator import Estimator
from flexgait.estimation.opening import LARGEST_BIAS, hann_weights
from flexgait.estimation.sensors import force_columns, joint_columns
from flexgait.estimation.statics import body_poses, chain_to, frame_of
from flexgait.model.parts import Imu
from flexgait.model.robot import Robot
from flexgait.table import Floats, Table

Rows = NDArray[np.intp]

_SHORTEST_S, _SETTLING_S = 4.0, 2.0
_EVERY_S = 0.04  # the robot is posed this often
_LIFTED, _CARRIES, _NEARLY_ALL = 0.04, 0.5, 0.85  # of the weight
_SHORTEST_SWING_S = 0.15
_ROCKING = math.radians(1.5)  # a stance foot whose tilt usually strays further does not lie flat
_SOME_LEAN = 0.03  # rad rms: a body that leans less says little about the twist of its IMU
_ROUNDS = 3  # an IMU that is turned wrongly spoils the velocities, and so the tilts, of those beyond it


@dataclass(frozen=True)
class _Walk:
    """The robot's poses in some rows of a log's opening, as if only a swinging leg's weight bent it.

    Attributes:
        rows: which rows. The other attributes index these.
        frames, floors: the rotations to the root's frame, from each IMU and from each foot's contact frame.
        stance: the foot that carries more.
        alone: by foot, where it carries the robot alone, in whole swings of the other.
        blind: the bodies whose joints have no reading, and are posed at zero.
    """

    rows: Rows
    frames: dict[str, Rotation]
    floors: list[Rotation]
    stance: Rows
    alone: list[Rows]
    blind: set[int]

    def joins(self, robot: Robot, first: int, second: int) -> bool:
        """Whether every joint between these two bodies is read."""
        return self.blind.isdisjoint(set(chain_to(robot, first)) ^ set(chain_to(robot, second)))


def align_on_steps(robot: Robot, opening: Table, at_rest: Calibration) -> Calibration | None:
    """None unless each foot makes a whole swing. The gyro biases that were measured `at_rest` are kept."""
    if len(opening) < 3 or np.ptp(opening["time"]) < _SHORTEST_S or (walk := _walk(robot, opening)) is None:
        return None
    imus = {imu.name: at_rest.imus.get(imu.name, ImuCalibration(ZERO, ZERO)) for imu in robot.imus}
    up = np.where(walk.stance[:, None] == 0, *(floor.apply(UP) for floor in walk.floors))
    tilts = {name: frames.apply(up, inverse=True) for name, frames in walk.frames.items()}
    for _ in range(_ROUNDS):
        for name in () if at_rest.imus else imus:
            imus[name] = replace(imus[name], gyro_bias=_gyro_bias(opening, walk, name, tilts[name]))
        result = Estimator(robot, Calibration(imus, at_rest.at_rest_s)).process(opening).rows(walk.rows)
        for name, imu in imus.items():
            tilts[name] = _rotation(imu.alignment_wxyz).apply(result.vector(f"tilt.{name}"), inverse=True)
        turns = _turns(robot, walk, tilts)
        for name, turn in turns.items():
            imus[name] = replace(imus[name], alignment_wxyz=turn, aligned_by="steps")
    return Calibration(imus, at_rest.at_rest_s) if turns else None


def first_swing_s(robot: Robot, log: Table) -> float:
    """When an opening should begin to take in the first whole swing. Infinite if no foot is lifted."""
    loads = foot_loads(robot, log)
    lifted = (loads.min(axis=0) < _LIFTED) & (loads.max(axis=0) > _CARRIES)
    return float(log["time"][lifted.argmax()]) - _SETTLING_S - _SHORTEST_SWING_S if lifted.any() else math.inf


def _rotation(quat_wxyz: Quat | list[Quat]) -> Rotation:
    return Rotation.from_quat(quat_wxyz, scalar_first=True)


def foot_loads(robot: Robot, rows: Table) -> Floats:
    """Shape (2, rows), over the weight. A foot with no reading carries what the other clearly does not."""
    forces = rows.select(force_columns(robot)).values / (GRAVITY * robot.mass)
    by_foot = np.split(forces, [len(robot.feet[0].sensors)], axis=1)
    loads = np.array([np.nansum(each, axis=1) for each in by_foot])
    return np.where([np.isnan(each).all(axis=1) for each in by_foot], _NEARLY_ALL - loads[::-1], loads)


def _swings(time: Floats, lifted: NDArray[np.bool_]) -> Iterator[Rows]:
    for start, end in pairwise(np.flatnonzero(np.diff(lifted)) + 1):
        is_settled = time[start] >= time[0] + _SETTLING_S
        if lifted[start] and is_settled and time[end] - time[start] >= _SHORTEST_SWING_S:
            yield np.arange(start, end)


def _walk(robot: Robot, opening: Table) -> _Walk | None:
    angles = opening.select(joint_columns(robot, "q")).values
    is_read = np.isfinite(angles).mean(axis=0) > 0.5
    posed = np.flatnonzero(np.isfinite(angles[:, is_read]).all(axis=1))
    rows = posed[np.unique(np.floor(opening["time"][posed] / _EVERY_S), return_index=True)[1]]
    loads, time = foot_loads(robot, opening.rows(rows)), opening["time"][rows]
    swings = [list(_swings(time, (loads[1 - foot] < _LIFTED) & (loads[foot] > _CARRIES))) for foot in (0, 1)]
    if not all(swings):
        return None
    angles, unloaded = np.where(is_read, angles[rows], 0.0), np.zeros(len(force_columns(robot)))
    alone, poses = [np.concatenate(each) for each in swings], [body_poses(robot, each) for each in angles]
    for stance, indices in enumerate(alone):
        bending = bending_state(robot)
        for body in robot.feet[stance].leg:
            bending.springs[body].gives = False
        for index in indices:
            bend_robot(bending, angles[index].copy(), unloaded, stance)
            poses[index] = bent_poses(bending)
    frames = {imu.name: _rotation([frame_of(imu, each) for each in poses]) for imu in robot.imus}
    floors = [_rotation([frame_of(foot, each) for each in poses]) for foot in robot.feet]
    return _Walk(rows, frames, floors, loads.argmax(axis=0), alone, set(np.flatnonzero(~is_read) + 1))


def _gyro_bias(opening: Table, walk: _Walk, imu: str, tilts: Floats) -> Vec:
    """The gyro's mean, less how its tilt has changed, and how the joints turned it about the vertical."""
    gyro, time = opening.vector(f"gyro.{imu}"), opening["time"][walk.rows]
    is_read = np.isfinite(gyro[:, 0])
    on_floor = [_tilted(floor.inv() * walk.frames[imu], tilts) for floor in walk.floors]
    turned = np.where(walk.stance[:-1, None] == 0, *((r[:-1].inv() * r[1:]).as_rotvec() for r in on_floor))
    has_tilt = np.isfinite(tilts[:, 0]) & is_read[walk.rows]
    known = has_tilt[1:] & has_tilt[:-1]
    if known.sum() * _EVERY_S < _SHORTEST_S / 2:
        return ZERO
    clock = opening["time"][is_read]
    angles = cumulative_trapezoid(gyro[is_read], clock, axis=0, initial=0)
    measured = np.diff([np.interp(time, clock, each) for each in angles.T]).T
    weights = hann_weights(time[1:][known])
    bias = weights @ (measured - turned)[known] / (weights @ np.diff(time)[known])
    return Vec(*bias.tolist()) if np.linalg.norm(bias) < LARGEST_BIAS else ZERO


def _tilted(attitudes: Rotation, tilts: Floats) -> Rotation:
    """With these tilts, where they are known, and the same headings."""
    return attitudes * Rotation.from_rotvec(np.nan_to_num(np.cross(tilts, attitudes.apply(UP, inverse=True))))


def _turns(robot: Robot, walk: _Walk, tilts: Mapping[str, Floats]) -> dict[str, Quat]:
    """The alignment of each IMU that can be tied to the floor: first those on the feet, then the others."""
    turns: dict[str, Quat] = {}
    for imu in robot.imus:
        part = robot.bodies[imu.body].part
        ups = [
            (rows, floor.apply(UP))
            for foot, rows, floor in zip(robot.feet, walk.alone, walk.floors, strict=True)
            if robot.bodies[foot.body].part == part and walk.joins(robot, foot.body, imu.body)
        ]
        # No real robot is rigid from its root to one loaded foot.
        if part and (turn := _turn(walk.frames[imu.name], tilts[imu.name], ups, _ROCKING)):
            turns[imu.name] = turn
    unbent = [_unbent(robot, stance) for stance in (0, 1)]
    for _ in unbent:  # a leg whose foot has no tilt is reached in the second turn, through the root
        aligned = dict(turns)
        for imu in (each for each in robot.imus if each.name not in aligned):
            ups = []
            for rows, imus in zip(walk.alone, unbent, strict=True):
                guides = (g.name for g in imus if g.name in aligned and walk.joins(robot, g.body, imu.body))
                if imu in imus and (guide := next(guides, None)):
                    ups.append((rows, (walk.frames[guide] * _rotation(aligned[guide])).apply(tilts[guide])))
            if turn := _turn(walk.frames[imu.name], tilts[imu.name], ups, math.inf):
                turns[imu.name] = turn
    return turns


def _turn(frames: Rotation, tilts: Floats, ups: list[tuple[Rows, Floats]], scatter: float) -> Quat | None:
    """Onto these up-vectors of the root's frame, each in its own rows. None if the tilts `scatter` more."""
    if not ups:
        return None
    wanted = np.concatenate([frames.apply(up, inverse=True)[rows] for rows, up in ups])
    gaps = wanted - np.concatenate([tilts[rows] for rows, _ in ups])
    known = np.isfinite(gaps[:, 0])
    if known.sum() * _EVERY_S < _SHORTEST_SWING_S:
        return None
    # Over a whole swing, what the leg's inertia bends adds up to nothing.
    wanted, gaps = wanted[known], gaps[known]
    gap, usual = gaps.mean(axis=0), wanted.mean(axis=0)
    turn = between(direction(usual - gap), direction(usual))
    if not (np.median(np.linalg.norm(gaps - gap, axis=1)) < scatter and turn_of(turn) < LARGEST_TURN):
        return None
    # An IMU that is twisted about its usual vertical is off in step with how far its body leans from there.
    levers = np.cross(usual, wanted)
    misses = wanted - _rotation(turn).apply(wanted - gaps)
    twist = np.sum(levers * misses) / (np.sum(levers**2) + len(levers) * _SOME_LEAN**2)
    twisted = about(direction(usual), float(twist)) * turn
    return twisted if turn_of(twisted) < LARGEST_TURN else turn


def _unbent(robot: Robot, stance: int) -> list[Imu]:
    """The IMUs that no loaded spring parts from the swinging foot, the nearest to that foot first."""
    standing, swinging = set(robot.feet[stance].leg), set(robot.feet[1 - stance].leg)
    loaded = {each.body for each in robot.flexibilities} & (standing - swinging)
    imus = [imu for imu in robot.imus if loaded.isdisjoint(chain_to(robot, imu.body))]
    return sorted(imus, key=lambda imu: -len(swinging.intersection(chain_to(robot, imu.body))))
