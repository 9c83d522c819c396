"""What the robot is doing, and every way from one mode to another."""

from enum import IntEnum

from flexgait.compiled.jit import inline
from flexgait.control.command import Requests
from flexgait.gait.reference import Reference

SETTLE_S, CALIBRATE_S = 2.0, 3.0


class Mode(IntEnum):
    """What the controller is doing, as the column `mode` gives it. The numbers never change.

    Before STANDING the robot holds its first pose on the rigid PID, and the gait's clock stands still.
    """

    SETTLING = 0
    AVERAGING = 1  # its sensors
    CALIBRATING = 2  # Python aligns the IMUs from those averages; no tick runs meanwhile
    STANDING = 3
    WALKING = 4
    STOPPING = 5  # the steps that are left wait for no patient
    RESTING = 6  # after the walk
    SAFE_STOPPING = 7  # as STOPPING, because a sensor or a motor has failed
    HALTED = 8  # it stands, and does not walk until it is resumed
    FALLEN = 9  # it holds its joints where they were


@inline
def mode_on_request(mode: int, requests: Requests, failed: bool) -> int:
    """As a tick begins. `failed` is true while a sensor or a motor is."""
    if requests.calibrated and mode == Mode.CALIBRATING:
        mode = Mode.STANDING
    if requests.resume and mode == Mode.HALTED and not failed:
        mode = Mode.STANDING
    if requests.stop and mode in (Mode.STANDING, Mode.WALKING, Mode.HALTED):
        mode = Mode.STOPPING
    if failed and mode in (Mode.STANDING, Mode.WALKING, Mode.STOPPING):
        mode = Mode.SAFE_STOPPING
    return mode


@inline
def mode_reached(mode: int, time: float, gait: Reference, steps_left: bool, fell: bool) -> int:
    """As a tick ends, `time` after the first one began."""
    if mode == Mode.SETTLING and time >= SETTLE_S:
        return Mode.AVERAGING
    if mode == Mode.AVERAGING and time >= SETTLE_S + CALIBRATE_S:
        return Mode.CALIBRATING
    if mode >= Mode.STANDING and fell:
        return Mode.FALLEN
    if mode in (Mode.SAFE_STOPPING, Mode.HALTED) and gait.finished and steps_left:
        return Mode.HALTED
    if mode >= Mode.STANDING and gait.finished:
        return Mode.RESTING
    if mode == Mode.STANDING and gait.walking:
        return Mode.WALKING
    return mode
