"""Which figures rest on which sensors, and so what a finding of the diagnosis spoils.

A sensor that is known to have failed is left out by the estimator. One that is merely wrong was used, and its
error has travelled along the cascade. So it spoils more.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from flexgait.analysis.diagnosis import Fault
from flexgait.analysis.gait import Doubt
from flexgait.analysis.gait.directions import Stride
from flexgait.analysis.safety.sensors import HealthChange
from flexgait.analysis.safety.wording import NOUNS, Wording
from flexgait.estimation import Calibration
from flexgait.estimation.statics import chain_to
from flexgait.model import Robot

_UNCAUGHT_S = 1.0  # a fault may have lasted this long before a controller reported it
_AT_ONCE_S, _SAME_FAULT_S = 0.3, 10.0  # from a finding's time to the controller's report of that sensor
_WITH_ONSET = ("stuck", "clipped")  # what was read before these was sound

_BALANCE = Doubt(
    reason="the figures of balance are withheld",
    withheld=("dcm_error_m", "margin_of_stability_m"),
    alerts=("balance",),
    signals=("com", "com_velocity", "dcm"),
)
_BENDING = Doubt(
    reason="deformations and the figures of balance are withheld",
    withheld=("peak_deformation_rad",),
    signals=("tilt", "deform", "deform_rate", "link"),
)
_FEET = Doubt(
    reason="lengths, clearances, speed and deformations are withheld",
    withheld=("length_m", "width_m", "rise_m", "clearance_m", "toe_error_m", *Stride._fields),
    uncertain=("distance_m", "turns", "rises", "sitting_s"),
    alerts=("low_clearance", "foot_tilt"),
    signals=("toe", "toe_error", "swing", "clearance", "stance_tilt", "cop", "odometry"),
)
_JOINTS = Doubt(
    reason="lengths, clearances, speed, deformations and efforts are withheld",
    withheld=("patient_share", "patient_effort_nm", "assistance_nm"),
    signals=("toe_rigid",),
)
_CONTACTS = Doubt(
    reason="steps may be miscounted, and their times and other figures are withheld",
    withheld=(
        *("step_time_s", "swing_time_s", "double_support_share", "early_contact_share"),
        *("upright_s", "sitting_s", "rises"),
    ),
    uncertain=("steps", "scuffs", "walking_s"),
    signals=("stance", "load"),
)
_LAYERS = (_BALANCE, _BENDING, _FEET, _JOINTS, _CONTACTS)
"""A sensor spoils the first few. The `reason` of the last of those speaks for all."""

_UNALIGNED = Doubt(
    reason="The motion sensors could not be aligned, so step lengths may be 2 cm off, and their symmetry is "
    "withheld. Begin each walk with 3 s of standing still on both feet.",
    withheld=("length_symmetry",),
    uncertain=("length_m",),
)


@dataclass(frozen=True)
class Outage:
    """From when to when some sensors cannot be trusted. They are named as in `Fault.spoils`."""

    sensors: tuple[str, ...]
    start_s: float
    end_s: float


def outage_of(fault: Fault, reported: Iterable[HealthChange] = ()) -> Outage | None:
    """None if it spoils nothing. From when a controller `reported` the sensor as failed, it was not used."""
    if not fault.spoils:
        return None
    failures_s = [
        each.time_s for each in reported if each.sensor in fault.spoils and each.condition != "sound"
    ]
    caught_s = min((each for each in failures_s if abs(each - fault.time_s) < _SAME_FAULT_S), default=None)
    if caught_s is not None:
        begun_s = fault.time_s if fault.kind in _WITH_ONSET else caught_s - _UNCAUGHT_S
        return Outage(fault.spoils, begun_s, caught_s) if caught_s - begun_s > _AT_ONCE_S else None
    return Outage(fault.spoils, fault.spoils_s[0] if fault.spoils_s else -math.inf, math.inf)


def doubt_of(outage: Outage, robot: Robot | None, first_s: float) -> Doubt:
    """`robot` is None for a log that gets tilt only. `first_s` is the time of the log's first row."""
    layers = _LAYERS[: max(_depth(sensor, robot) for sensor in outage.sensors)] if robot else ()
    own = [_own_signal(sensor) for sensor in outage.sensors]
    start_s = outage.start_s if outage.start_s > first_s else None
    end_s = outage.end_s if math.isfinite(outage.end_s) else None
    effect = layers[-1].reason if layers else "the tilt is withheld"
    when = "" if start_s is None and end_s is None else " for part of the time"
    signals = [signal for layer in layers for signal in layer.signals]
    return Doubt(
        reason=f"{_cause(outage.sensors, robot)}, so {effect}{when}.",
        start_s=start_s,
        end_s=end_s,
        withheld=tuple(name for layer in layers for name in layer.withheld),
        uncertain=tuple(name for layer in layers for name in layer.uncertain),
        alerts=tuple(kind for layer in layers for kind in layer.alerts),
        signals=tuple(signals + [each for each in own if each.partition(".")[0] not in signals]),
    )


def doubt_of_alignment(robot: Robot, calibration: Calibration) -> Doubt | None:
    """A step's length rests on the difference between the two legs' tilts."""
    first, second = ({robot.bodies[body].part for body in foot.leg} for foot in robot.feet)
    in_one_leg = [imu for imu, part in _leading_imus(robot).items() if part in first ^ second]
    return _UNALIGNED if set(in_one_leg) & set(calibration.unaligned(robot)) else None


def _leading_imus(robot: Robot) -> dict[str, int]:
    """Each part's first IMU, which gives it its attitude."""
    by_part = {robot.bodies[imu.body].part: imu.name for imu in reversed(robot.imus)}
    return {name: part for part, name in by_part.items()}


def _depth(sensor: str, robot: Robot) -> int:
    """How many of the layers rest on it."""
    kind, _, name = sensor.partition(".")
    leading = _leading_imus(robot)
    legs = {0, *(body for foot in robot.feet for body in foot.leg)}
    parts_of_legs = {robot.bodies[body].part for body in legs}
    if kind == "imu":
        deepest = None if name not in leading else _FEET if leading[name] in parts_of_legs else _BENDING
    elif kind == "q":
        body = robot.joints.index(name) + 1
        turned = [
            leading[i.name] for i in robot.imus if i.name in leading and body in chain_to(robot, i.body)
        ]
        deepest = _FEET if parts_of_legs.intersection(turned) else _BENDING if turned else _BALANCE
        deepest = _JOINTS if body in legs else deepest
    else:
        deepest = _CONTACTS
    return _LAYERS.index(deepest) + 1 if deepest else 0


def _own_signal(sensor: str) -> str:
    kind, _, name = sensor.partition(".")
    return {"imu": f"tilt.{name}", "q": f"link.{name}"}.get(kind, "tilt")


def _cause(sensors: Sequence[str], robot: Robot | None) -> str:
    kinds = list(dict.fromkeys(sensor.partition(".")[0] for sensor in sensors))
    if "time" in kinds:
        return "The log's clock or a sensor is wrong" if len(kinds) > 1 else "The log's clock is wrong"
    if len(sensors) == 1:
        return f"{Wording(robot).name(sensors[0])} is faulty".capitalize()
    return f"There is a fault in the {' or the '.join(f'{NOUNS[kind]}s' for kind in kinds)}"
