"""What the robot is doing, and every way from one mode to another."""

from enum import IntEnum

from flexgait.compiled.jit import inline
from flexgait.control.command import Requests
from flexgait.gait.reference import Reference

SETTLE_S, CALIBRATE_S = 2.0, 3.0


class Mode(IntEnum):
    """Before STANDING the robot holds its first pose on the rigid PID, and the gait's clock stands still."""

    SETTLING = 0
    AVERAGING = 1  # its sensors
    CALIBRATING = 2  # Python aligns the IMUs from those averages; no tick runs meanwhile
    STANDING = 3
    WALKING = 4
    STOPPING = 5  # the steps that are left wait for no patient
    RESTING = 6  # after the walk


@inline
def mode_on_request(mode: int, requests: Requests) -> int:
    """As a tick begins."""
    if requests.calibrated and mode == Mode.CALIBRATING:
        mode = Mode.STANDING
    if requests.stop and mode in (Mode.STANDING, Mode.WALKING):
        mode = Mode.STOPPING
    return mode


@inline
def mode_reached(mode: int, time: float, gait: Reference) -> int:
    """As a tick ends, `time` after the first one began."""
    if mode == Mode.SETTLING and time >= SETTLE_S:
        return Mode.AVERAGING
    if mode == Mode.AVERAGING and time >= SETTLE_S + CALIBRATE_S:
        return Mode.CALIBRATING
    if mode >= Mode.STANDING and gait.finished:
        return Mode.RESTING
    if mode == Mode.STANDING and gait.walking:
        return Mode.WALKING
    return mode
