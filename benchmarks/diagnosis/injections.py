"""Each kind of fault, at a random size and place. The tests use them too."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.spatial.transform import Rotation

from flexgait.estimation.opening import imu_columns
from flexgait.logs import Correction
from flexgait.model import Robot
from flexgait.table import Floats, Table, axes


class Truth(NamedTuple):
    """The kinds of finding that are right for it, a word that their `where` must hold, and its size.

    `undoing` is the true correction of a fault that loses something of the signal.
    """

    kinds: tuple[str, ...]
    where: tuple[str, ...]
    size: float = math.nan
    undoing: Correction | None = None


def change(log: Table, prefixes: Sequence[str], function: Callable[[Floats], Floats]) -> None:
    """In place, of each column that has one of these names, or is an axis of one."""
    for name in log.names:
        if name in prefixes or name[:-2] in prefixes or name.partition(".")[0] in prefixes:
            log[name][:] = function(log[name])


def _one(random: Generator, options: Sequence[str]) -> str:
    return options[int(random.integers(len(options)))]


def _imu(robot: Robot, random: Generator) -> str:
    return _one(random, [imu.name for imu in robot.imus])


def _leg_joints(robot: Robot) -> list[str]:
    return [robot.bodies[body].joint for foot in robot.feet for body in foot.leg]


def _factor(random: Generator, least: float, most: float) -> float:
    return float(np.exp(random.choice([-1, 1]) * random.uniform(math.log(least), math.log(most))))


def _range_factor(random: Generator) -> float:
    """Half are powers of two, as the ranges of a chip are."""
    return (
        float(2.0 ** random.choice([-3, -2, -1, 1, 2, 3]))
        if random.random() < 0.5
        else _factor(random, 1.3, 4)
    )


def _signed(random: Generator, least: float, most: float) -> float:
    return float(random.choice([-1, 1]) * random.uniform(least, most))


def gyro_scale(robot: Robot, log: Table, random: Generator) -> Truth:
    where, factor = "gyro" if random.random() < 0.3 else f"gyro.{_imu(robot, random)}", _range_factor(random)
    change(log, [where], lambda values: factor * values)
    return Truth(("scale",), (where,), factor)


def accel_scale(robot: Robot, log: Table, random: Generator) -> Truth:
    where, factor = (
        "accel" if random.random() < 0.3 else f"accel.{_imu(robot, random)}",
        _range_factor(random),
    )
    change(log, [where], lambda values: factor * values)
    return Truth(("scale", "units"), (where,), factor)


def reversed_axis(robot: Robot, log: Table, random: Generator) -> Truth:
    axis = f"{_imu(robot, random)}.{_one(random, 'xyz')}"
    change(log, [f"gyro.{axis}", f"accel.{axis}"], np.negative)
    return Truth(("reversed",), (axis,))


def turned_imu(robot: Robot, log: Table, random: Generator) -> Truth:
    imu, axis, degrees = _imu(robot, random), random.standard_normal(3), random.uniform(15, 180)
    turn = Rotation.from_rotvec(math.radians(degrees) * axis / np.linalg.norm(axis))
    for vector in (f"gyro.{imu}", f"accel.{imu}"):
        log.values[:, log.positions(axes(vector))] = turn.apply(log.vector(vector))
    return Truth(("mounting",), (imu,), degrees)


def reversed_encoder(robot: Robot, log: Table, random: Generator) -> Truth:
    joint = _one(random, _leg_joints(robot))
    change(log, [f"q.{joint}", f"dq.{joint}"][: 1 if random.random() < 0.25 else 2], np.negative)
    return Truth(("reversed",), (f"q.{joint}",))


def encoder_zero(robot: Robot, log: Table, random: Generator) -> Truth:
    where, degrees = f"q.{_one(random, _leg_joints(robot))}", _signed(random, 3, 20)
    log[where][:] += math.radians(degrees)
    return Truth(("encoder_zero",), (where,), degrees)


def encoder_jump(robot: Robot, log: Table, random: Generator) -> Truth:
    where, degrees = f"q.{_one(random, _leg_joints(robot))}", _signed(random, 2, 20)
    log[where][int(random.uniform(0.2, 0.9) * len(log)) :] += math.radians(degrees)
    return Truth(("encoder_jump",), (where,), degrees)


def encoder_ratio(robot: Robot, log: Table, random: Generator) -> Truth:
    joint, factor = _one(random, _leg_joints(robot)), _factor(random, 1.25, 3)
    change(log, [f"q.{joint}", f"dq.{joint}"][: 1 if random.random() < 0.25 else 2], lambda v: factor * v)
    return Truth(("scale",), (f"q.{joint}",), factor)


def exchanged_joints(robot: Robot, log: Table, random: Generator) -> Truth:
    joints = random.choice(_leg_joints(robot), 2, replace=False).tolist()
    for kind in ("q", "dq"):
        positions = log.positions([f"{kind}.{joint}" for joint in joints])
        log.values[:, positions] = log.values[:, positions[::-1]]
    return Truth(("swap",), tuple(f"q.{joint}" for joint in joints))


def wrong_speed(robot: Robot, log: Table, random: Generator) -> Truth:
    where = f"dq.{_one(random, _leg_joints(robot))}"
    factor = float(
        random.choice([-1, 1, 1]) * random.choice([180 / math.pi, 30 / math.pi, _factor(random, 1.5, 4)])
    )
    log[where][:] *= factor
    return Truth(("speed",), (where,), factor)


def wrapped_angle(robot: Robot, log: Table, random: Generator) -> Truth:
    where = f"q.{_one(random, _leg_joints(robot))}"
    wraps = log[where].min() < 0 and random.random() < 0.6
    log[where][:] = log[where] % math.tau if wraps else log[where] + random.choice([-1, 1]) * math.tau
    return Truth(("wrap",), (where,))


def gravity_removed(robot: Robot, log: Table, random: Generator) -> Truth:
    """By the tilt that VQF finds, as an IMU's own filter would."""
    from vqf import offlineVQF

    imu = _imu(robot, random)
    gyro, accel = (np.ascontiguousarray(log.vector(f"{kind}.{imu}")) for kind in ("gyro", "accel"))
    quat_wxyz = offlineVQF(gyro, accel, None, float(np.mean(np.diff(log["time"]))))["quat6D"]
    gravity = Rotation.from_quat(quat_wxyz, scalar_first=True).inv().apply([0, 0, 9.81])
    log.values[:, log.positions(axes(f"accel.{imu}"))] -= gravity
    return Truth(("no_gravity",), (f"accel.{imu}",))


def force_zero(robot: Robot, log: Table, random: Generator) -> Truth:
    foot, share = robot.feet[random.integers(2)], random.choice([-1, 1, 1]) * random.uniform(0.04, 0.2)
    for cell, part in zip(foot.sensors, random.dirichlet([3] * len(foot.sensors)), strict=True):
        log[f"force.{cell}"][:] += part * share * 9.81 * robot.mass
    return Truth(("force_zero",), (foot.name,), share)


def clock_rate(robot: Robot, log: Table, random: Generator) -> Truth:
    factor = _factor(random, 1.1, 2.2)
    log["time"][:] *= factor
    return Truth(("clock",), ("time",), factor)


def _late(log: Table, imu: str, times: Floats) -> None:
    change(log, [f"gyro.{imu}", f"accel.{imu}"], lambda values: np.interp(times, log["time"], values))


def late_imu(robot: Robot, log: Table, random: Generator) -> Truth:
    imu, delay_s = _imu(robot, random), random.uniform(0.03, 0.4)
    _late(log, imu, log["time"] - delay_s)
    return Truth(("delay",), (imu,), delay_s, Correction(columns=tuple(imu_columns(imu)), delay=delay_s))


def growing_lag(robot: Robot, log: Table, random: Generator) -> Truth:
    imu, drift = _imu(robot, random), random.uniform(0.005, 0.08)
    _late(log, imu, log["time"] - drift * (log["time"] - log["time"][0]))
    return Truth(("delay",), (imu,), drift, Correction(columns=tuple(imu_columns(imu)), drift=drift))


def spikes(robot: Robot, log: Table, random: Generator) -> Truth:
    kind = _one(random, ["gyro", "gyro", "accel", "q"])
    where = f"q.{_one(random, _leg_joints(robot))}" if kind == "q" else f"{kind}.{_imu(robot, random)}"
    height = random.uniform(*{"gyro": (5, 35), "accel": (40, 160), "q": (0.2, 3)}[kind])
    for row in random.integers(20, len(log) - 20, random.integers(1, 6)):
        log[where if kind == "q" else _one(random, axes(where))][row] += random.choice([-1, 1]) * height
    return Truth(("spikes",), (where,), height)


INJECTIONS: dict[str, Callable[[Robot, Table, Generator], Truth]] = {
    "a gyro's scale, or all": gyro_scale,
    "an accelerometer's scale, or all": accel_scale,
    "a reversed axis": reversed_axis,
    "a turned IMU": turned_imu,
    "a reversed encoder": reversed_encoder,
    "an encoder's zero": encoder_zero,
    "an encoder's jump": encoder_jump,
    "an encoder's ratio": encoder_ratio,
    "two joints exchanged": exchanged_joints,
    "a wrong dq": wrong_speed,
    "a wrapped angle": wrapped_angle,
    "gravity removed": gravity_removed,
    "a force's zero": force_zero,
    "the clock's rate": clock_rate,
    "a late IMU": late_imu,
    "a lag that grows": growing_lag,
    "spikes": spikes,
}
