"""Faults that show when the IMUs are held against the encoders: units, sides, mounts, bias and delay."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation

from flexgait.analysis.diagnosis.checks import Checklist
from flexgait.analysis.diagnosis.fault import Fault, Kind
from flexgait.analysis.diagnosis.motion import PERIOD, ImuMotion, Motion, smooth, spin_of, turned
from flexgait.model.robot import Robot
from flexgait.table import Floats

_DEGREES_RATIO, _USUAL_SPIN = 15.0, 0.03  # a gyro in degrees reads 57 times too much; rad/s
_LARGEST_BIAS = math.radians(2.5)  # on an axis
_TILT_TOLERANCE, _TWIST_TOLERANCE = math.radians(4), math.radians(15)
_LIVELY_ACCEL, _CLEAR = 0.2, 0.75  # m/s^2 rms; a correlation that is no accident
_AMPLE_MOTION_S = 1.3  # about what a foot gets in eight steps
_STEPPING, _CONTRARY = 0.004, -0.3  # m rms of lift; a correlation that means opposite sides
_FREE = 0.03  # of the load: under it a leg's last spring does not bend
_LARGEST_DELAY, _RIGID_LARGEST_DELAY = 0.005, 0.02  # s
_LONGEST_LAG, _FEWEST_TICKS = 20, 50  # ticks of the even clock
_LIVELY_SPIN = 0.05  # rad/s rms
_AFTER_SIDES: tuple[Kind, ...] = ("mounting", "gyro_bias", "delay")


def check_motion(motion: Motion, robot: Robot, suspect: set[str], checklist: Checklist) -> Iterator[Fault]:
    """`suspect` names the IMUs already found faulty. One fault is not reported again as its consequences."""
    suspect = set(suspect)
    for imu in motion.imus:
        where, most = f"gyro.{imu.name}", _DEGREES_RATIO * (_rms(imu.expected_gyro) + _USUAL_SPIN)
        if imu.name not in suspect and _rms(imu.gyro) > most:
            suspect.add(imu.name)
            what = f"{where} reads far more than the joints move: it looks like degrees a second."
            yield Fault(
                "units",
                where,
                motion.start_s,
                what,
                "Give it the unit deg/s in the mapping.",
                (f"imu.{imu.name}",),
            )
    checklist.ran("units")
    stepping = bool(_rms(_varying(motion.lift)) > _STEPPING and np.ptp(motion.shares[:, 0]) > 0.9)
    swaps = list(_check_sides(motion, robot, suspect, stepping))
    if swaps or stepping:
        checklist.ran("swap", but=_without(suspect))
    else:
        checklist.skipped("It needs a walk, and no steps were seen.", "swap")
    if swaps:
        checklist.skipped("Left and right are swapped. Put that right first.", *_AFTER_SIDES)
        yield from swaps
        return
    if len(suspect) < len(robot.imus):
        standing = "" if stepping else "Not about the vertical, which needs a walk."
        checklist.ran("mounting", but=f"{_without(suspect)} {standing}".strip())
    for imu in motion.imus:
        if imu.name not in suspect and (fault := _wrong_mount(imu, motion.start_s)):
            suspect.add(imu.name)
            yield fault
    if len(suspect) == len(robot.imus):
        checklist.skipped("Every IMU has another fault. Put those right first.", *_AFTER_SIDES)
        return
    checklist.ran("gyro_bias", but=_without(suspect))
    yield from _check_bias(motion, suspect)
    yield from _check_delay(motion, robot, suspect, checklist)


def _without(suspect: set[str]) -> str:
    return f"Not of {', '.join(sorted(suspect))}, where there is another fault." if suspect else ""


def _rms(values: Floats) -> float:
    return float(np.sqrt(np.sum(values**2) / len(values)))


def _varying(values: Floats) -> Floats:
    return np.asarray(values - values.mean(axis=0))


def _correlation(a: Floats, b: Floats) -> float:
    a, b = _varying(a), _varying(b)
    return float(np.sum(a * b) / (len(a) * _rms(a) * _rms(b) + 1e-30))


def _tilt_gap(seen: ImuMotion, expected: ImuMotion) -> float:
    a, b = seen.accel.mean(axis=0), expected.expected_accel.mean(axis=0)
    return math.atan2(np.linalg.norm(np.cross(a, b)), a @ b)


def _twins(robot: Robot) -> list[tuple[int, int]]:
    """IMUs at the same place in the first leg and in the second."""
    on = {imu.body: index for index, imu in enumerate(robot.imus)}
    places = zip(*(reversed(foot.leg) for foot in robot.feet), strict=False)
    return [(on[a], on[b]) for a, b in places if a != b and a in on and b in on]


def _liveliness(seen: ImuMotion) -> Floats:
    """Large in swing, however the IMU is mounted."""
    spin = np.linalg.norm(smooth(seen.gyro) - np.median(seen.gyro, axis=0), axis=1)
    jolt = np.linalg.norm(smooth(seen.accel) - np.median(seen.accel, axis=0), axis=1)
    return smooth(3 * spin + jolt, 0.15)


def _check_sides(motion: Motion, robot: Robot, suspect: set[str], stepping: bool) -> Iterator[Fault]:
    """Encoders, force sensors and IMUs each tell which leg swings. The odd one out is swapped."""

    def swap(where: str, what: str, spoils: tuple[str, ...]) -> Fault:
        return Fault(
            "swap", where, motion.start_s, what, "Exchange them in the mapping, or their cables.", spoils
        )

    cells = tuple(f"force.{cell}" for foot in robot.feet for cell in foot.sensors)
    encoders = tuple(f"q.{joint}" for joint in robot.joints)
    feet_disagree = stepping and _correlation(motion.lift, motion.shares[:, 0]) < _CONTRARY
    against_encoders = []
    for first, second in _twins(robot):
        a, b = motion.imus[first], motion.imus[second]
        if a.name not in suspect and b.name not in suspect:
            contrary = stepping and _correlation(motion.lift, _liveliness(b) - _liveliness(a)) < _CONTRARY
            as_named, crossed = min(_tilt_gap(a, a), _tilt_gap(b, b)), max(_tilt_gap(a, b), _tilt_gap(b, a))
            against_encoders.append(contrary)
            if as_named > 2 * _TILT_TOLERANCE > crossed or (contrary and not feet_disagree):
                where = f"{a.name} and {b.name}"
                yield swap(
                    where,
                    f"The IMUs {where} are swapped, left for right.",
                    (f"imu.{a.name}", f"imu.{b.name}"),
                )
    if feet_disagree and not against_encoders:
        yield swap(
            "force or q",
            "Left and right are swapped in the force sensors or in the encoders.",
            cells + encoders,
        )
    elif feet_disagree and all(against_encoders):
        yield swap("q", "The legs' encoders are swapped: they lift the foot that carries the load.", encoders)
    elif feet_disagree:
        yield swap(
            "force", "The feet's force sensors are swapped: they load the foot that is in the air.", cells
        )


def _wrong_mount(seen: ImuMotion, time_s: float) -> Fault | None:
    """Gravity shows a wrong mount about the two horizontal axes; only motion shows one about the vertical."""
    up, expected_up = seen.accel.mean(axis=0), seen.expected_accel.mean(axis=0)
    if not np.linalg.norm(up) > 0:
        return None
    measured, expected = (_varying(smooth(each, 0.12)) for each in (seen.accel, seen.expected_accel))
    levelled = Rotation.align_vectors(expected_up, up)[0]
    vertical = expected_up / np.linalg.norm(expected_up)
    both = levelled.apply(measured), expected
    measured, expected = (each - np.outer(each @ vertical, vertical) for each in both)
    twist = math.atan2(np.sum(np.cross(measured, expected) @ vertical), np.sum(measured * expected))
    match = _correlation(Rotation.from_rotvec(twist * vertical).apply(measured), expected)
    if _rms(expected) < _LIVELY_ACCEL or match < _CLEAR or abs(twist) < _twist_tolerance(expected):
        twist = 0.0
    if twist or levelled.magnitude() > _TILT_TOLERANCE:
        angle = math.degrees((Rotation.from_rotvec(twist * vertical) * levelled).magnitude())
        what = f"The IMU {seen.name} is mounted about {angle:.0f} degrees otherwise than the profile says."
        return Fault(
            "mounting",
            seen.name,
            time_s,
            what,
            "Refit it, or correct its rpy in the profile.",
            (f"imu.{seen.name}",),
        )
    return None


def _twist_tolerance(accelerations: Floats) -> float:
    """Wider for motion that is brief: one jolt matches any other, once it is turned."""
    power = np.sum(accelerations**2, axis=1)
    lasts_s = PERIOD * power.sum() ** 2 / np.sum(power**2)
    return float(_TWIST_TOLERANCE * max(_AMPLE_MOTION_S / lasts_s, 1) ** 2)


def _check_bias(motion: Motion, suspect: set[str]) -> Iterator[Fault]:
    for seen in motion.imus:
        # The root may turn, as the feet show, but over many steps it keeps its tilt, even if the feet roll.
        by_joints, up = spin_of(seen.rotation), seen.expected_up
        turning = up * np.sum(up * (seen.expected_gyro - by_joints), axis=1, keepdims=True)
        bias = np.average(seen.gyro - by_joints - turning, axis=0, weights=np.hanning(len(up)))
        axis = int(np.argmax(np.abs(bias)))
        if seen.name not in suspect and abs(bias[axis]) > _LARGEST_BIAS:
            where = f"gyro.{seen.name}"
            what = f"{where} has a bias of {math.degrees(bias[axis]):.1f} deg/s about {'xyz'[axis]}."
            remedy = (
                "Let it warm up, and begin each log with 3 s of standing still. If it persists, replace it."
            )
            yield Fault("gyro_bias", where, motion.start_s, what, remedy, (f"imu.{seen.name}",))


class _Lag(NamedTuple):
    """The one that fits best sorts first."""

    misfit: float
    seconds: float


def _lag(measured: Floats, expected: Floats, usable: NDArray[np.bool_]) -> _Lag | None:
    """By how much `measured` comes late, on the usable rows: by nothing, unless a lag fits clearly better.

    None if those rows hold too little motion to tell.
    """
    rows = _LONGEST_LAG + np.flatnonzero(usable[_LONGEST_LAG:-_LONGEST_LAG])
    measured, expected = smooth(measured, 0.03)[rows], smooth(expected, 0.03)
    if len(rows) < _FEWEST_TICKS or _rms(_varying(expected[rows])) < _LIVELY_SPIN:
        return None
    shifted = expected[rows - np.arange(-_LONGEST_LAG, _LONGEST_LAG + 1)[:, None]]
    misfits = np.var(measured - shifted, axis=1).sum(axis=1)
    best = int(np.clip(np.argmin(misfits), 1, len(misfits) - 2))
    curve, slope, level = np.polyfit([-1, 0, 1], misfits[best - 1 : best + 2], 2)
    shift = float(np.clip(-slope / (2 * curve), -1, 1)) if curve > 0 else 0.0
    misfit = level + shift * (slope + shift * curve)
    is_clear = misfit < misfits[_LONGEST_LAG] / 2 and _correlation(measured, shifted[best]) > _CLEAR
    return _Lag(misfit, PERIOD * (best + shift - _LONGEST_LAG)) if is_clear else _Lag(math.inf, 0.0)


def _check_delay(motion: Motion, robot: Robot, suspect: set[str], checklist: Checklist) -> Iterator[Fault]:
    """In swing the two IMUs around an ankle differ by the encoders alone. Without them, assume rigidity."""
    parts = [robot.bodies[imu.body].part for imu in robot.imus]
    for foot, share in zip(robot.feet, motion.shares.T, strict=True):
        part = robot.bodies[foot.body].part
        if part:
            above = robot.bodies[robot.bodies[robot.flexibilities[part - 1].body].parent].part
            parent, child = motion.imus[parts.index(above)], motion.imus[parts.index(part)]
            names, limit = [parent.name, child.name], _LARGEST_DELAY
            relative = parent.rotation.mT @ child.rotation
            free = smooth(share) < _FREE
            upper, lower, ankle = turned(relative.mT, parent.gyro), child.gyro, spin_of(relative)
            both_or_either = ((lower - upper, ankle), (upper, lower - ankle), (lower, upper + ankle))
            lag = min(filter(None, (_lag(*each, free) for each in both_or_either)), default=None)
        else:
            root = motion.imus[parts.index(0)]
            names, limit = [root.name], _RIGID_LARGEST_DELAY
            lag = _lag(root.gyro, root.expected_gyro, np.ones(len(share), bool))
        if lag is None:
            checklist.skipped("It needs a walk in which the IMUs turn briskly.", "delay")
            continue
        if not suspect.isdisjoint(names):
            checklist.skipped("The IMUs that it compares have another fault.", "delay")
            continue
        checklist.ran("delay", but=_without(suspect))
        if abs(lag.seconds) > limit:
            where, order = " or ".join(names), "behind" if lag.seconds > 0 else "ahead of"
            what = f"The IMU {where} runs {1000 * abs(lag.seconds):.0f} ms {order} the encoders."
            remedy = "Turn down its filtering, or stamp both with one clock. From 8 ms compensation vibrates."
            yield Fault("delay", where, motion.start_s, what, remedy, tuple(f"imu.{name}" for name in names))
