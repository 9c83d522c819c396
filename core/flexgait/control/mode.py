"""Every way from one mode to another."""

from flexgait.compiled.jit import inline
from flexgait.control.command import Requests
from flexgait.health.modes import Mode

SETTLE_S, CALIBRATE_S = 2.0, 3.0


@inline
def is_running(mode: int) -> bool:
    """Whether the robot carries out its routine, or waits for more of it."""
    return mode in (Mode.STANDING, Mode.WALKING, Mode.MOVING, Mode.SEATED)


@inline
def mode_on_request(mode: int, requests: Requests, failed: bool) -> int:
    """As a tick begins. `failed` is true while a sensor or a motor is."""
    if requests.calibrated and mode == Mode.CALIBRATING:
        mode = Mode.STANDING
    if requests.resume and mode == Mode.HALTED and not failed:
        mode = Mode.STANDING
    if mode == Mode.PAUSED and not requests.paused:
        mode = Mode.STANDING
    if requests.paused and is_running(mode):
        mode = Mode.PAUSING
    answers = is_running(mode) or mode in (Mode.PAUSING, Mode.PAUSED)
    if requests.stop and (answers or mode == Mode.HALTED):
        mode = Mode.STOPPING
    if failed and (answers or mode == Mode.STOPPING):
        mode = Mode.SAFE_STOPPING
    return mode


@inline
def mode_reached(mode: int, time: float, doing: int, still: bool, over: bool, fell: bool) -> int:
    """As a tick ends, `time` after the first one began.

    Args:
        doing: STANDING, WALKING, MOVING or SEATED.
        still: no motion is under way.
        over: none is left, and no more will come.
    """
    if mode == Mode.SETTLING and time >= SETTLE_S:
        return Mode.AVERAGING
    if mode == Mode.AVERAGING and time >= SETTLE_S + CALIBRATE_S:
        return Mode.CALIBRATING
    if mode < Mode.STANDING:
        return mode
    if fell:
        return Mode.FALLEN
    if still and over:
        return Mode.RESTING
    if still and mode == Mode.SAFE_STOPPING:
        return Mode.HALTED
    if still and mode == Mode.PAUSING:
        return Mode.PAUSED
    return doing if is_running(mode) else mode
