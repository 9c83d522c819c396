"""Every way from one mode to another."""

from flexgait.compiled.jit import inline
from flexgait.control.command import Requests
from flexgait.gait.reference import Reference
from flexgait.health.modes import Mode

SETTLE_S, CALIBRATE_S = 2.0, 3.0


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
