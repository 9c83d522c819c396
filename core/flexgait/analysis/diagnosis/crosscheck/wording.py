"""A fitted cause as a finding, in its user's words."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from flexgait.analysis.diagnosis.crosscheck.causes import DEGREE, Cause
from flexgait.analysis.diagnosis.crosscheck.fitting import Fit
from flexgait.analysis.diagnosis.fault import Fault, Kind
from flexgait.logs.base.wording import listed
from flexgait.logs.rules import Correction
from flexgait.model.robot import Robot

_MOST_NAMED = 4
_DIGITS = 6


class _Told(NamedTuple):
    kind: Kind
    what: str
    remedy: str


def _reversed(cause: Cause) -> _Told:
    imu, _, axis = cause.where.rpartition(".")
    subject = {
        "axis": f"The {axis} axis of the IMU {imu} is",
        "encoder": f"The encoder {cause.where} is",
        "encoders": "Every encoder is",
        "gyros": "Every gyro is",
    }.get(cause.subject, "Every accelerometer is" if cause.where == "accel" else f"{cause.where} is")
    return _Told(
        "reversed", f"{subject} reversed.", f"Give {listed(cause.columns)} the sign -1 in the mapping."
    )


def _scaled(cause: Cause, scale: float) -> _Told:
    if cause.subject == "clock":
        what = f"The clock counts {1 / scale:.3g} s for each second that the sensors show."
        return _Told("clock", what, "Check the rate or the unit of the log's time.")
    if scale == -1:
        return _reversed(cause)
    if cause.subject == "accel":
        what = "Every accelerometer" if cause.where == "accel" else cause.where
        what += f" reads {1 / scale:.3g} times what gravity and the other sensors show: its scale is wrong."
        return _Told("scale", what, "Check the range that its driver assumes.")
    is_gyro = cause.subject in ("gyro", "gyros")
    subject = {"gyros": "Every gyro", "encoders": "Every encoder", "encoder": f"The encoder {cause.where}"}
    witness = "the joints and the other sensors show" if is_gyro else "the other sensors show"
    what = f"{subject.get(cause.subject, cause.where)} reads {1 / scale:.3g} times what {witness}"
    if scale == DEGREE:
        words, unit = ("degrees a second", "deg/s") if is_gyro else ("degrees", "deg")
        remedy = f"Give it the unit {unit} in the mapping"
        remedy += ", and its dq the unit deg/s." if any(n.startswith("dq.") for n in cause.columns) else "."
        return _Told("units", f"{what}: it looks like {words}.", remedy)
    remedy = "Check the range that its driver assumes." if is_gyro else "Check its gear ratio and its unit."
    return _Told("scale", f"{what}: its {'scale' if is_gyro else 'ratio'} is wrong.", remedy)


def _late(cause: Cause, correction: Correction, end_s: float) -> _Told:
    subject = {"imu": f"The IMU {cause.where}", "imus": "Every IMU"}.get(cause.subject)
    others = "the encoders" if subject else "the other sensors"
    subject = subject or f"The encoder {cause.where}"
    lag = correction.delay + correction.drift * end_s
    what = f"{subject} runs {1000 * abs(lag):.0f} ms {'behind' if lag > 0 else 'ahead of'} {others}"
    if correction.drift:
        what += f" {end_s:.0f} s after the start, "
        what += f"and that grows by {1000 * abs(correction.drift):.3g} ms a second."
        return _Told("delay", what, "Stamp all sensors with one clock, and look for a queue that fills up.")
    remedy = "Turn down its filtering, or stamp both with one clock. A lag of 8 ms makes the robot vibrate."
    return _Told("delay", f"{what}.", remedy)


def _exchanged(cause: Cause) -> _Told:
    if cause.subject == "feet":
        what = "The feet's force sensors are swapped: they load the foot that is in the air."
    elif cause.where == "q":
        pairs = zip(cause.columns, cause.take, strict=True)
        moved = [f"{name} is logged as {source}" for name, source in pairs if name.startswith("q.")]
        what = f"The encoders are swapped, or in the wrong order: {listed(moved, 3)}."
    else:
        noun = {"imu": "IMUs", "axis": "axes", "encoders": "encoders"}[cause.subject]
        what = f"The {noun} {cause.where} are swapped."
    return _Told("swap", what, "Exchange them in the mapping, or their cables.")


def _told(cause: Cause, correction: Correction, robot: Robot, end_s: float) -> _Told:
    if cause.action == "scale":
        return _scaled(cause, correction.scale)
    if cause.action == "take":
        return _exchanged(cause)
    if cause.action == "offset":
        is_sliding = robot.bodies[1 + robot.joints.index(cause.where[len("q.") :])].sliding
        size = f"{1e3 * abs(correction.offset):.0f} mm"
        size = size if is_sliding else f"{math.degrees(abs(correction.offset)):.1f} degrees"
        way = "much" if correction.offset < 0 else "little"
        what = f"The encoder {cause.where} reads {size} too {way}: its zero is off."
        return _Told("encoder_zero", what, "Set that joint's zero again.")
    if correction.turn:
        angle = math.degrees(math.hypot(*correction.turn))
        what = f"The IMU {cause.where} is mounted about {angle:.0f} degrees otherwise than the profile says."
        return _Told("mounting", what, "Refit it, or correct its rpy in the profile.")
    return _late(cause, correction, end_s)


def _tidy(correction: Correction) -> Correction:
    """Checked, and without digits that mean nothing."""

    def short(value: float) -> float:
        return float(f"{value:.{_DIGITS}g}")

    numbers = {key: short(getattr(correction, key)) for key in ("scale", "offset", "delay", "drift")}
    turn = correction.turn and tuple(round(each, _DIGITS) + 0.0 for each in correction.turn)
    return Correction.model_validate({**vars(correction), **numbers, "turn": turn})


def fault_of(rivals: Sequence[Fit], robot: Robot, start_s: float, end_s: float) -> Fault:
    """One finding, which names every cause that the log cannot rule out."""
    spoils = tuple(dict.fromkeys(sensor for fit in rivals for sensor in fit.cause.sensors))
    named = rivals[:_MOST_NAMED]
    told = [_told(fit.cause, fit.correction, robot, end_s) for fit in named]
    kind, what, remedy = told[0]
    if len(rivals) > 1:
        causes = " ".join(f"({number}) {each.what}" for number, each in enumerate(told, start=1))
        others = " and others" if len(rivals) > len(named) else ""
        what = f"This log cannot tell these causes{others} apart. {causes}"
        remedy = "Look at the robot to see which it is, or record a longer walk."
    where = " or ".join(dict.fromkeys(fit.cause.where for fit in named))
    corrections = tuple(_tidy(fit.correction) for fit in named)
    return Fault(kind, where, start_s, what, remedy, spoils, corrections=corrections)


def mismatch_of(sensors: set[str], start_s: float) -> Fault:
    names = tuple(sorted(sensors))
    what = f"The sensors disagree at {listed(names)}, and no single fault explains it."
    remedy = "Check those sensors, and that the profile, the URDF and the mapping are this robot's."
    return Fault("mismatch", "robot", start_s, what, remedy, names)
