"""Every single cause that could make a robot's sensors disagree, each as the correction that undoes it."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any, Literal

import numpy as np
from scipy.spatial.transform import Rotation

from flexgait.analysis.diagnosis.crosscheck.evidence import Evidence
from flexgait.analysis.diagnosis.fault import sensor_of
from flexgait.logs.rules import LONGEST_DELAY_S, Correction
from flexgait.model.robot import Robot
from flexgait.table import Floats, axes

Action = Literal["scale", "offset", "turn", "delay", "drift", "lag", "take"]
Subject = Literal["encoder", "encoders", "gyro", "gyros", "accel", "axis", "imu", "imus", "feet", "clock"]

DEGREE = math.pi / 180
_SCALES = (1.0, -1.0, 2.0, 0.5, 6.0, 1 / 6, DEGREE, 1 / DEGREE, 1e-3)
_CLOCK_SCALES = (1.0, 0.7, 1.4, 0.4, 2.5, 0.1, 10.0)
_DELAYS_S = (0.0, 0.1, 0.25, 0.5, 0.8, 1.2, -0.1, -0.25, -0.5)
_GROWN_LAGS_S = (*_DELAYS_S, 0.17, 0.37, 0.65, 1.0)
_TWISTS = np.arange(0, 360, 45) * DEGREE
_RARE = 0.25  # what a rare cause must explain beyond a common one
_SAME_SPEED = 0.15
_ALIKE = 0.06  # rad


@dataclass(frozen=True)
class Cause:
    """What may be wrong with which sensors.

    Attributes:
        where: as `Fault` names it.
        starts: sizes from which to fit it, each with a number for each unknown.
        is_fitted: if not, its size is its start.
        take: for the action `take`, as in `Correction`.
        penalty: taken from what it explains.
    """

    subject: Subject
    where: str
    action: Action
    columns: tuple[str, ...]
    starts: Sequence[Sequence[float]] | Floats = ((),)
    is_fitted: bool = True
    take: tuple[str, ...] = ()
    penalty: float = 0.0

    @property
    def sensors(self) -> tuple[str, ...]:
        """As `Fault.spoils` names them."""
        if self.subject == "clock":
            return ("time",)
        measured = (name for name in self.columns if not name.startswith(("dq.", "qref.")))
        return tuple(dict.fromkeys(map(sensor_of, measured)))

    def correction(self, size: Sequence[float]) -> Correction:
        values: dict[str, Any] = {"take": self.take}
        if self.action == "turn":
            values["turn"] = tuple(Rotation.from_rotvec(np.array(size)).as_rotvec().tolist())
        elif self.action in ("scale", "offset"):
            values[self.action] = float(max(size[0], 1e-6) if self.subject == "clock" else size[0] or 1e-9)
        elif self.action != "take":
            delay, drift = {"delay": (size[0], 0), "drift": (0, size[0])}.get(self.action, size)
            values["delay"] = float(np.clip(delay, -LONGEST_DELAY_S, LONGEST_DELAY_S))
            values["drift"] = float(np.clip(drift, -0.5, 0.5))
        return Correction.model_construct(columns=self.columns, **values)


def _each(sizes: Sequence[float]) -> list[tuple[float]]:
    return [(size,) for size in sizes]


def imu_columns(imu: str, letters: str = "xyz") -> tuple[str, ...]:
    return (*axes(f"gyro.{imu}", letters), *axes(f"accel.{imu}", letters))


def _lags(subject: Subject, where: str, columns: tuple[str, ...], evidence: Evidence) -> Iterator[Cause]:
    """A steady delay, or one that grows from the log's start."""
    middle_s = max(float(np.median(evidence.time)), 1.0)
    penalty = _RARE if subject == "encoder" else 0.0
    yield Cause(subject, where, "delay", columns, _each(_DELAYS_S), penalty=penalty)
    if subject != "encoder":
        yield Cause(subject, where, "drift", columns, _each([each / middle_s for each in _GROWN_LAGS_S]))


def _reordering(where: str, subject: Subject, groups: Sequence[Sequence[str]], order: Sequence[int]) -> Cause:
    """Each group of columns takes the values of the group whose index is in its place in `order`."""
    pairs = [
        pair
        for index, other in enumerate(order)
        if other != index
        for pair in zip(groups[index], groups[other], strict=False)
    ]
    return Cause(
        subject, where, "take", tuple(a for a, _ in pairs), is_fitted=False, take=tuple(b for _, b in pairs)
    )


def _mounts(evidence: Evidence, accel: Sequence[str], up: Floats) -> Floats:
    """Turns that bring gravity to where it should be, with any twist about it."""
    read = evidence.values[0, evidence.positions(accel)].mean(axis=1)
    if not 0 < np.linalg.norm(read) * np.linalg.norm(up) < np.inf:
        return np.zeros((1, 3))
    twists = Rotation.from_rotvec(np.outer(_TWISTS, up / np.linalg.norm(up)))
    return np.asarray((twists * Rotation.align_vectors(up, read)[0]).as_rotvec())


def _imu_causes(robot: Robot, evidence: Evidence, ups: Floats) -> Iterator[Cause]:
    names = [imu.name for imu in robot.imus]
    for name, up in zip(names, ups, strict=True):
        gyro, accel = tuple(axes(f"gyro.{name}")), tuple(axes(f"accel.{name}"))
        yield Cause("gyro", f"gyro.{name}", "scale", gyro, _each(_SCALES))
        yield Cause("accel", f"accel.{name}", "scale", accel, _each((1, -1)))
        yield Cause("imu", name, "turn", gyro + accel, _mounts(evidence, accel, up))
        yield from _lags("imu", name, gyro + accel, evidence)
        for axis in "xyz":
            both = imu_columns(name, axis)
            yield Cause("axis", f"{name}.{axis}", "scale", both, [(-1,)], is_fitted=False)
            yield Cause("gyro", both[0], "scale", both[:1], _each(_SCALES[:4]), penalty=_RARE)
            yield Cause("accel", both[1], "scale", both[1:], [(-1,)], is_fitted=False, penalty=_RARE)
        for first, second in combinations("xyz", 2):
            pair = [imu_columns(name, first), imu_columns(name, second)]
            yield _reordering(f"{name}.{first} and {name}.{second}", "axis", pair, (1, 0))
    for first, second in combinations(names, 2):
        yield _reordering(f"{first} and {second}", "imu", [imu_columns(first), imu_columns(second)], (1, 0))
    if len(names) > 1:
        gyros, accels = (tuple(c for n in names for c in axes(f"{kind}.{n}")) for kind in ("gyro", "accel"))
        yield Cause("gyros", "gyro", "scale", gyros, _each(_SCALES))
        yield Cause("accel", "accel", "scale", accels, _each((1, -1)))
        yield from _lags("imus", "imu", gyros + accels, evidence)


def _speed_follows(evidence: Evidence, joint: str) -> bool:
    """Whether `dq` tells what `q` does, and so shares its fault."""
    speed, rate = (
        evidence.values[0, evidence.names[f"dq.{joint}"]],
        evidence.values[1, evidence.names[f"q.{joint}"]],
    )
    noise = 1e-4 * len(speed)
    return (
        not np.abs((speed @ rate + noise) / (np.array([speed @ speed, rate @ rate]) + noise) - 1).max()
        > _SAME_SPEED
    )


def _encoder_causes(robot: Robot, evidence: Evidence, has_target: Callable[[str], bool]) -> Iterator[Cause]:
    with_speed = {joint: _speed_follows(evidence, joint) for joint in robot.joints}

    def columns(joint: str, *partners: str) -> tuple[str, ...]:
        joints = (joint, *partners)
        kinds = ["q"] + ["dq"] * all(map(with_speed.get, joints)) + ["qref"] * all(map(has_target, joints))
        return tuple(f"{kind}.{joint}" for kind in kinds)

    def reordering(where: str, joints: Sequence[str], sources: Sequence[str]) -> Cause:
        moved = [joint for joint, source in zip(joints, sources, strict=True) if joint != source]
        groups = [columns(joint, *moved) for joint in joints]
        return _reordering(where, "encoders", groups, [joints.index(source) for source in sources])

    for joint in robot.joints:
        where = f"q.{joint}"
        yield Cause("encoder", where, "scale", columns(joint), _each(_SCALES))
        yield Cause("encoder", where, "offset", (where,), _each((0, 0.5, -0.5, 1.5, -1.5, math.pi)))
        yield from _lags("encoder", where, columns(joint)[: 1 + with_speed[joint]], evidence)
    legs = {robot.bodies[body].joint for foot in robot.feet for body in foot.leg}
    for first, second in combinations(robot.joints, 2):
        if first in legs or second in legs:
            yield reordering(f"q.{first} and q.{second}", (first, second), (second, first))
    every = tuple(name for joint in robot.joints for name in columns(joint))
    yield Cause("encoders", "q", "scale", every, _each(_SCALES))

    left, right = ([robot.bodies[body].joint for body in foot.leg] for foot in robot.feet)
    left, right = [joint for joint in left if joint not in right], [j for j in right if j not in left]
    if len(left) == len(right):
        yield reordering("q", left + right, right + left)
    yield reordering("q", left + right, left[::-1] + right[::-1])
    if (by_name := sorted(robot.joints)) != list(robot.joints):  # as ROS lists them
        yield reordering("q", robot.joints, by_name)
        yield reordering("q", by_name, robot.joints)

    speeds = tuple(f"dq.{joint}" for joint in robot.joints)
    for clocked in (("time",), ("time", *speeds)):  # a logger may have differenced `q` on the same clock
        yield Cause("clock", "time", "scale", clocked, _each(_CLOCK_SCALES))


def all_causes(
    robot: Robot, evidence: Evidence, ups: Floats, has_target: Callable[[str], bool]
) -> list[Cause]:
    """Each with the sizes from which to fit it.

    Args:
        ups: where up is for each IMU, on average, by the encoders and flat feet.
        has_target: whether a joint's `qref` is close to its `q` as logged, and so shares its fault.
    """
    causes = [*_imu_causes(robot, evidence, ups), *_encoder_causes(robot, evidence, has_target)]
    cells = [axes("force", foot.sensors) for foot in robot.feet]
    if len(cells[0]) == len(cells[1]):
        causes.append(_reordering("force", "feet", cells, (1, 0)))
    return [cause for cause in causes if cause.columns]


def gentle_causes(robot: Robot, evidence: Evidence) -> list[Cause]:
    """A few that start from no fault at all. Any large fault lets one of these explain something."""
    imus = [imu_columns(imu.name) for imu in robot.imus]
    every = tuple(name for columns in imus for name in columns)
    causes = [Cause("imus", "", "delay", every, [(0,)]), Cause("clock", "", "scale", ("time",), [(1,)])]
    for columns in imus:
        causes.append(Cause("gyro", "", "scale", columns[:3], [(1,)]))
        causes.append(Cause("accel", "", "scale", columns[3:], [(1,)]))
        causes.append(Cause("imu", "", "delay", columns, [(0,)]))
        causes.append(Cause("imu", "", "turn", columns, [(0, 0, 0)]))
    for joint in robot.joints:
        scaled = (f"q.{joint}", f"dq.{joint}")[: 1 + _speed_follows(evidence, joint)]
        causes.append(Cause("encoder", "", "scale", scaled, [(1,)]))
        causes.append(Cause("encoder", "", "offset", (f"q.{joint}",), [(0,)]))
    return causes


def gentle_exchanges(robot: Robot, evidence: Evidence) -> list[Cause]:
    """Of leg joints that move so much alike that their exchange is no large fault."""
    legs = dict.fromkeys(robot.bodies[body].joint for foot in robot.feet for body in foot.leg)
    angles = {joint: evidence.values[0, evidence.names[f"q.{joint}"]] for joint in legs}
    return [
        _reordering("", "encoders", [(f"q.{joint}", f"dq.{joint}") for joint in pair], (1, 0))
        for pair in combinations(legs, 2)
        if np.abs(angles[pair[0]] - angles[pair[1]]).mean() < _ALIKE
    ]
