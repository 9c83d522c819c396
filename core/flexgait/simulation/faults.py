"""Staged faults, as people write them: `SENSOR:KIND[=SIZE][@START][+DURATION]`."""

import difflib
import math
import re
from dataclasses import dataclass

from flexgait.errors import SettingError
from flexgait.estimation.sensors import log_columns, sensor_names
from flexgait.model.robot import Robot

KINDS = ("missing", "frozen", "zero", "full-scale", "spikes", "bias", "late", "reversed", "mounting", "dead")
LONGEST_DELAY_S = 0.2

_NUMBER = r"\s*(-?\d*\.?\d+(?:e-?\d+)?)\s*"
_SPEC = re.compile(
    rf"\s*(.+?)\s*:\s*([a-z-]+)\s*(?:={_NUMBER})?(?:@{_NUMBER})?(?:\+{_NUMBER})?", re.IGNORECASE
)
_SIZED = ("full-scale", "spikes", "bias", "late", "mounting")
_LARGEST = 1e5


@dataclass(frozen=True)
class StagedFault:
    """A fault that the simulator is to make.

    Attributes:
        sensor: `imu.NAME`, its `gyro.NAME` or `accel.NAME`, one axis such as `gyro.NAME.x`, `force.NAME`,
            `q.JOINT` or `motor.JOINT`.
        kind: one of KINDS.
        size: in the sensor's unit, or s for `late` and rad for `mounting`. None takes the kind's usual size.
        start_s: on the log's clock. None for at once.
    """

    sensor: str
    kind: str
    size: float | None = None
    start_s: float | None = None
    duration_s: float = math.inf


def fault_targets(robot: Robot) -> list[str]:
    """All that a fault can be staged on."""
    axes = [name for name in log_columns(robot) if name.startswith(("gyro.", "accel."))]
    return [*sensor_names(robot), *dict.fromkeys(name[: -len(".x")] for name in axes), *axes]


def kinds_for(sensor: str) -> tuple[str, ...]:
    """The faults that one of `fault_targets` can have."""
    if sensor.startswith("motor."):
        return ("dead",)
    return tuple(
        kind for kind in KINDS if kind != "dead" and (kind != "mounting" or sensor.startswith("imu."))
    )


def parse_fault(text: str, robot: Robot) -> StagedFault:
    """Read a fault such as `imu.pelvis:frozen@8` or `gyro.left_foot.x:bias=0.3@8+2`.

    Raises:
        SettingError: it is not written so, or this robot cannot have it.
    """
    if not (match := _SPEC.fullmatch(text[:500])):
        raise SettingError(
            f"Cannot read the fault {text[:80]!r}. Write SENSOR:KIND[=SIZE][@START][+DURATION], "
            "with decimal points, as in imu.pelvis:frozen@8."
        )
    sensor, kind, targets = match[1], match[2].lower(), fault_targets(robot)
    size, start_s, duration_s = (None if each is None else float(each) for each in match.groups()[2:])
    if sensor not in targets:
        nearest = ", ".join(difflib.get_close_matches(sensor, targets, n=3, cutoff=0.0))
        raise SettingError(f"The robot has no sensor {sensor[:80]!r}. The nearest are: {nearest}.")
    if kind not in kinds_for(sensor):
        raise SettingError(
            f"{sensor} cannot have the fault {kind[:80]!r}. Choose {', '.join(kinds_for(sensor))}."
        )
    if size is not None:
        _check_size(kind, size)
    if duration_s is not None and not duration_s > 0:
        raise SettingError(f"A fault must last longer than 0 s, not {duration_s:g} s.")
    return StagedFault(sensor, kind, size, start_s, math.inf if duration_s is None else duration_s)


def _check_size(kind: str, size: float) -> None:
    if kind not in _SIZED:
        raise SettingError(f"The fault {kind} takes no size. These do: {', '.join(_SIZED)}.")
    low, high = (0.0, LONGEST_DELAY_S) if kind == "late" else (-_LARGEST, _LARGEST)
    if not low <= size <= high:
        raise SettingError(
            f"The size of the fault {kind} is {size:g}; it must lie within {low:g} to {high:g}."
        )
