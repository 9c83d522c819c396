"""Units, their spellings, and their factors to SI."""

import math
import re

import numpy as np

from flexgait.table import Floats

_DEGREE = math.pi / 180
STANDARD_GRAVITY = 9.80665

_ANGLE = {"rad": 1.0, "deg": _DEGREE, "mrad": 1e-3}
_TURN_RATE = {"rad/s": 1.0, "deg/s": _DEGREE, "mdeg/s": 1e-3 * _DEGREE, "rpm": math.pi / 30}
_LENGTH = {"m": 1.0, "mm": 1e-3, "cm": 1e-2}

# For each kind of column, its units; the SI one first. A joint may slide, so it may have a length.
FACTORS: dict[str, dict[str, float]] = {
    "gyro": _TURN_RATE,
    "accel": {"m/s^2": 1.0, "g": STANDARD_GRAVITY, "mg": 1e-3 * STANDARD_GRAVITY},
    "q": _ANGLE | _LENGTH,
    "qref": _ANGLE | _LENGTH,
    "dq": _TURN_RATE | {"m/s": 1.0, "mm/s": 1e-3},
    "tau": {"N.m": 1.0, "N.mm": 1e-3, "N": 1.0},
    "force": {"N": 1.0, "kN": 1e3, "kgf": STANDARD_GRAVITY, "lbf": 4.4482216152605},
    "mocap": _LENGTH,
}
ANY_FACTOR = {unit: factor for units in FACTORS.values() for unit, factor in units.items()}
TICKS_PER_SECOND = {"s": 1.0, "ms": 1e3, "us": 1e6, "ns": 1e9, "min": 1 / 60}

_OTHER_SPELLINGS = {
    "s": "sec secs second seconds",
    "ms": "msec millis millisecond milliseconds",
    "us": "usec micros microsecond microseconds",
    "ns": "nsec nanos nanosecond nanoseconds",
    "min": "minutes",
    "rad": "radian radians",
    "deg": "degree degrees",
    "rad/s": "rads radps rad/sec rads-1 radians/s radian/s radians/sec rad/second radians/second",
    "deg/s": "dps degs degps deg/sec degs-1 degrees/s degree/s degrees/sec deg/second degrees/second",
    "mdeg/s": "mdps",
    "m/s^2": "ms2 mps2 m/s/s m/sec2 ms-2",
    "N": "newton newtons",
    "kgf": "kg",
    "lbf": "lb lbs",
}
_SIGNS = {"°": "deg", "º": "deg", "µ": "u", "μ": "u", "²": "2", "¹": "1", "⁻": "-"}
_PLAINER = str.maketrans(_SIGNS | dict.fromkeys(" ^.*·_", ""))


def _bare(spelling: str) -> str:
    return spelling.lower().translate(_PLAINER)


_BY_SPELLING = {_bare(unit): unit for unit in (*ANY_FACTOR, *TICKS_PER_SECOND)} | {
    spelling: unit for unit, spellings in _OTHER_SPELLINGS.items() for spelling in spellings.split()
}
_LAST_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]$")
_LONGEST_SUFFIX = 16
_WRAPPING_CHANGE = 1.0  # rad: the most that a joint moves between two samples


def unit_named(spelling: str) -> str | None:
    """The usual spelling of a unit: `°/s` and `dps` give `deg/s`."""
    return _BY_SPELLING.get(_bare(spelling))


def without_wraps(changes: Floats) -> Floats:
    """An angle's changes between samples, in rad, less the whole turns of those that are near some."""
    rests: Floats = changes - 2 * math.pi * np.round(changes / (2 * math.pi))
    return np.where(np.abs(rests) < _WRAPPING_CHANGE, rests, changes)


def kind_of(column: str) -> str | None:
    """`gyro` for `gyro.pelvis.x`; None for a column that is no sensor's."""
    kind, dot, _ = column.partition(".")
    return kind if dot and kind in FACTORS else None


def split_unit(name: str, suffixes: bool = True) -> tuple[str, str | None]:
    """A column's name without its unit, and the unit: in brackets, or as a suffix such as `_deg_s`."""
    if (match := _LAST_BRACKETS.search(name)) and (unit := unit_named(match[1])):
        return name[: match.start()].rstrip(), unit
    for cut in range(max(len(name) - _LONGEST_SUFFIX, 1), len(name)) if suffixes else ():
        if name[cut] in "_ /" and (unit := unit_named(name[cut + 1 :])):
            return name[:cut], unit
    return name, None
