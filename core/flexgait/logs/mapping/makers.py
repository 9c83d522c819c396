"""The exports of IMU makers' programs, which do not state their units."""

import re
from typing import NamedTuple

from flexgait.logs.base.timing import usual_step
from flexgait.logs.sources.base import Source, as_floats

XSENS_CLOCK = "sampletimefine"
# A step of the clock tells the two apart: a DOT takes over 8000 ticks, and an MT 5000 only at 2 Hz.
_LONGEST_MT_STEP = 5000


class Maker(NamedTuple):
    """`units` is by kind of column, or for `time`. `ticks_hz` is the rate at which XSENS_CLOCK counts."""

    name: str
    units: dict[str, str]
    ticks_hz: float | None = None


_XSENS_MT = Maker("Xsens MT Manager", {"gyro": "rad/s", "accel": "m/s^2"}, 1e4)
_XSENS_DOT = Maker("Xsens DOT", {"gyro": "deg/s", "accel": "m/s^2"}, 1e6)
_APDM = Maker("APDM", {"gyro": "rad/s", "accel": "m/s^2", "time": "us"})


def letters_of(name: str) -> str:
    """`Packet Counter` and `packet_counter` both give packetcounter."""
    return re.sub(r"[\W_]+", "", name).lower()


def maker_of(source: Source) -> Maker | None:
    names, title = {letters_of(name): name for name in source.names}, letters_of(source.title)
    if "format7" in title and "accelerometer" in title:
        return _APDM
    if XSENS_CLOCK in names and (step := usual_step(as_floats(source.first_values(names[XSENS_CLOCK])))):
        return _XSENS_DOT if step > _LONGEST_MT_STEP else _XSENS_MT
    is_counted = "packetcounter" in names or ("counter" in names and source.title.startswith("//"))
    if XSENS_CLOCK in names or (is_counted and {"gyrx", "accx"} <= names.keys()):
        return _XSENS_DOT if "devicetag" in title else _XSENS_MT
    return None
