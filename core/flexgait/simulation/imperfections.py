"""How the simulated robot and patient may differ from what the controller believes."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from types import MappingProxyType

from flexgait.errors import SettingError

_LARGEST = {
    "mounting_error": 0.2,
    "mass_error": 0.5,
    "lean": 0.15,
    "sway": 0.1,
    "stiffness_error": 0.6,
    "dry_friction": 0.2,
    "backlash": 0.02,
    "gyro_drift": 0.01,
    "sensor_delay": 0.03,
    "seat_error": 0.06,
}


@dataclass(frozen=True)
class Imperfections:
    """How a simulated robot and patient differ from the controller's model of them.

    These are sizes only: the seed draws each sign and direction. Sensor noise and bias are always there.
    Lengths go in proportion for a robot that is smaller or larger than the built-in one.

    Attributes:
        mounting_error: each IMU is turned by this angle, rad.
        mass_error: the patient is heavier or lighter than measured by this share.
        lean: the trunk's centre of mass is this far off, horizontally, m.
        sway: and it wanders by up to this much along each horizontal axis, at 0.1 to 0.5 Hz, m.
        stiffness_error: every spring is stiffer or softer than the profile says by this share.
        dry_friction: in each drive, as a share of its largest torque.
        backlash: the whole play between each encoder and its link, rad.
        gyro_drift: the random walk of each gyro's bias, rad/s per square root of a second.
        sensor_delay: of the IMUs and force sensors, beyond the one tick that every sensor is late, s.
        seat_error: the seat is higher or lower than the controller asks by this much, m.
    """

    mounting_error: float = 0.0
    mass_error: float = 0.0
    lean: float = 0.0
    sway: float = 0.0
    stiffness_error: float = 0.0
    dry_friction: float = 0.0
    backlash: float = 0.0
    gyro_drift: float = 0.0
    sensor_delay: float = 0.0
    seat_error: float = 0.0

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if not 0 <= value <= _LARGEST[name]:
                raise SettingError(f"{name} is {value}; it must lie within 0 to {_LARGEST[name]}.")


_MISMATCHED = Imperfections(mounting_error=math.radians(1), mass_error=0.1, lean=0.02, seat_error=0.005)

PRESETS: Mapping[str, Imperfections] = MappingProxyType(
    {
        "none": Imperfections(),
        "mismatched": _MISMATCHED,
        "harsh": replace(
            _MISMATCHED,
            sway=0.015,
            stiffness_error=0.15,
            dry_friction=0.03,
            backlash=math.radians(0.1),
            gyro_drift=math.radians(0.005),
            sensor_delay=0.002,
            seat_error=0.015,
        ),
    }
)
"""The `Imperfections` that can be chosen by name: `none`, `mismatched` and `harsh`."""


def find_preset(name: str) -> Imperfections:
    if name not in PRESETS:
        raise SettingError(f"There is no preset {name!r}. The presets are: {', '.join(PRESETS)}.")
    return PRESETS[name]
