"""Staged faults at work: they spoil the sample that the controller gets, and the torques that it sends."""

import math
from typing import NamedTuple

import numpy as np

from flexgait.compiled.jit import inline
from flexgait.compiled.records import Records, fill, records
from flexgait.compiled.rotations import about, rotate
from flexgait.compiled.vectors import GRAVITY, Vec, read_vec, write_all, write_vec
from flexgait.errors import SettingError
from flexgait.estimation.sensors import joint_columns, log_columns
from flexgait.model.robot import Robot
from flexgait.simulation.faults import KINDS, LONGEST_DELAY_S, StagedFault
from flexgait.table import Floats, axes

_MISSING, _FROZEN, _ZERO, _FULL_SCALE, _SPIKES, _BIAS, _LATE, _REVERSED, _MOUNTING, _DEAD = range(len(KINDS))
_MOST_SPOILERS = 256
_SPIKE_SHARE = 0.02  # of the samples
_SKEW_AXIS = Vec(3**-0.5, 3**-0.5, 3**-0.5)  # in the sensor's frame
_FULL_SCALES = {"gyro": math.radians(2000), "accel": 8 * GRAVITY, "force": 2500.0, "q": math.pi, "dq": 0.0}
_BIASES = {"gyro": 0.2, "accel": 1.5, "force": 200.0, "q": 0.05, "dq": 0.0}
_OTHER_SIZES = {"late": 0.05, "mounting": 0.5}


class Spoiler:
    """One fault on one column of the sample, or on one motor."""

    kind: int
    column: int
    size: float
    start: float
    end: float
    held: float


class Spoilers(NamedTuple):
    used: Floats  # how many
    each: Records[Spoiler]
    history: Floats  # the last samples, as they were before they were spoilt


def no_spoilers(robot: Robot, period: float) -> Spoilers:
    history = np.zeros((round(LONGEST_DELAY_S / period) + 1, len(_columns(robot))))
    return Spoilers(np.zeros(1), records(Spoiler, _MOST_SPOILERS), history)


def _columns(robot: Robot) -> list[str]:
    return [*log_columns(robot), *joint_columns(robot, "dq")]


def _spoilt_columns(robot: Robot, fault: StagedFault) -> list[str]:
    """The size of a fault on a whole IMU is its gyro's, so a bias there leaves its accelerometer alone."""
    group, _, name = fault.sensor.partition(".")
    if group == "imu":
        groups = ("gyro",) if fault.kind == "bias" else ("gyro", "accel")
        return [
            column
            for each in groups
            for column in axes(f"{each}.{name}", "x" if fault.kind == "mounting" else "xyz")
        ]
    if group == "q":
        return [fault.sensor, f"dq.{name}"]
    return [fault.sensor] if fault.sensor in _columns(robot) else axes(fault.sensor)


def _size(fault: StagedFault, group: str, first_group: str) -> float:
    if fault.kind in _OTHER_SIZES:
        return _OTHER_SIZES[fault.kind] if fault.size is None else fault.size
    usual = _BIASES if fault.kind == "bias" else _FULL_SCALES
    return usual[group] if fault.size is None or group != first_group else fault.size


def add_fault(spoilers: Spoilers, robot: Robot, fault: StagedFault, now_s: float) -> None:
    """Raises SettingError if there is no room for it."""
    if fault.kind == "dead":
        targets = [(robot.joints.index(fault.sensor.partition(".")[2]), 0.0)]
    else:
        names = _spoilt_columns(robot, fault)
        groups = [name.partition(".")[0] for name in names]
        targets = [
            (_columns(robot).index(name), _size(fault, group, groups[0]))
            for name, group in zip(names, groups, strict=True)
        ]
    count, start = int(spoilers.used[0]), now_s if fault.start_s is None else fault.start_s
    if count + len(targets) > _MOST_SPOILERS:
        raise SettingError("Too many faults are staged at once.")
    for index, (column, size) in enumerate(targets, start=count):
        spoiler = spoilers.each[index]
        fill(spoiler, kind=KINDS.index(fault.kind), column=column, size=size, held=math.nan)
        fill(spoiler, start=start, end=start + fault.duration_s)
    spoilers.used[0] += len(targets)


@inline
def _is_on(spoiler: Spoiler, time: float, dt: float) -> bool:
    return spoiler.start <= time + 0.5 * dt < spoiler.end


@inline
def _chance(tick: int) -> float:
    """From 0 to 1, with no draw from the run's random numbers, so that a fault changes nothing before it."""
    return (43758.5453 * math.sin(12.9898 * tick)) % 1.0


@inline
def _spoilt(spoiler: Spoiler, value: float, history: Floats, tick: int, dt: float) -> float:
    if spoiler.kind == _FROZEN:
        spoiler.held = value if math.isnan(spoiler.held) else spoiler.held
        return spoiler.held
    if spoiler.kind == _SPIKES:
        chance, first = _chance(tick), math.isnan(spoiler.held)
        spoiler.held = 0.0
        return value + math.copysign(1.0, chance - 0.5 * _SPIKE_SHARE) * spoiler.size * (
            first or chance < _SPIKE_SHARE
        )
    if spoiler.kind == _LATE:
        return float(history[max(tick - round(spoiler.size / dt), 0) % len(history), spoiler.column])
    if spoiler.kind == _BIAS:
        return value + spoiler.size
    if spoiler.kind == _REVERSED:
        return -value
    return math.nan if spoiler.kind == _MISSING else 0.0 if spoiler.kind == _ZERO else spoiler.size


@inline
def spoil_sample(spoilers: Spoilers, sample: Floats, tick: int, dt: float) -> None:
    """What it leaves is exact in float32, as a sound sample is."""
    history = spoilers.history
    write_all(history[tick % len(history)], 0, sample[: history.shape[1]])
    for index in range(int(spoilers.used[0])):
        spoiler = spoilers.each[index]
        if spoiler.kind == _DEAD or not _is_on(spoiler, sample[0], dt):
            continue
        column, width = spoiler.column, 3 if spoiler.kind == _MOUNTING else 1
        if spoiler.kind == _MOUNTING:
            write_vec(sample, column, rotate(about(_SKEW_AXIS, spoiler.size), read_vec(sample, column)))
        else:
            sample[column] = _spoilt(spoiler, sample[column], history, tick, dt)
        for place in range(column, column + width):
            sample[place] = np.float32(sample[place])


@inline
def spoil_torques(spoilers: Spoilers, torques: Floats, time: float, dt: float) -> None:
    for index in range(int(spoilers.used[0])):
        spoiler = spoilers.each[index]
        if spoiler.kind == _DEAD and _is_on(spoiler, time, dt):
            torques[spoiler.column] = 0.0
