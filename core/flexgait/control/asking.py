"""Each request, from Python or from C: it is written into the command whole, or refused."""

from enum import IntEnum

from flexgait.compiled.jit import inline, kernel
from flexgait.compiled.vectors import write_all
from flexgait.control.desk import Desk, foot_of, mode_refusal, service_refusal
from flexgait.control.orders import add_motions, judge_motions
from flexgait.control.refusals import Refusal
from flexgait.health.conditions import Condition
from flexgait.health.modes import Mode
from flexgait.table import Floats


class Verb(IntEnum):
    """With the `number` and the `values` that each takes."""

    STOP = 0
    CANCEL = 1
    PAUSE = 2
    RESUME = 3
    MOTIONS = 4  # the values of `as_numbers`
    TRY_MOTIONS = 5  # the same, but they are only judged
    TRAINING = 6  # 0 for passive, 1 for active
    ASSISTANCE = 7  # a bit for each side that changes, from the left; N.m left and right
    RESISTANCE = 8  # the same
    AS_NEEDED = 9  # 0 for off
    COMPENSATION = 10  # the same
    TUNING = 11  # its version; its values, in the order of KEYS


@inline
def _cancel(desk: Desk) -> Refusal:
    requests, refusal = desk.command.requests[0], service_refusal(desk)
    in_fault = desk.sequence[0].mode in (Mode.SAFE_STOPPING, Mode.HALTED) and not desk.abilities[0].planned
    if refusal != Refusal.NONE and not in_fault:
        return refusal
    requests.dropped, requests.ends, requests.paused = requests.ordered, False, False
    return Refusal.NONE


@inline
def _pause(desk: Desk) -> Refusal:
    refusal = service_refusal(desk)
    desk.command.requests[0].paused |= refusal == Refusal.NONE
    return refusal


@inline
def _resume(desk: Desk) -> Refusal:
    requests, mode = desk.command.requests[0], desk.sequence[0].mode
    if requests.paused and mode_refusal(mode) == Refusal.NONE:
        requests.paused = False
        return Refusal.NONE
    if mode != Mode.HALTED:
        return Refusal.NOT_HALTED
    for condition in desk.conditions:
        if condition >= Condition.MISSING.value:
            return Refusal.SENSOR_FAILED
    if desk.abilities[0].planned:
        return Refusal.PLANNED_HALT
    requests.resume, requests.paused = True, False
    return Refusal.NONE


@inline
def _choose_training(desk: Desk, active: int) -> Refusal:
    if not 0 <= active <= 1:
        return Refusal.INVALID
    if active and desk.abilities[0].planned:
        return Refusal.PLANNED_PASSIVE
    desk.command.requests[0].active = active == 1
    return Refusal.NONE


@inline
def _set_torques(desk: Desk, by_foot: Floats, most: float, sides: int, torques: Floats) -> Refusal:
    if len(torques) != 2:
        return Refusal.INVALID
    for side in range(2):
        if (sides >> side) & 1 and not 0.0 <= torques[side] <= most:
            return Refusal.INVALID
    for side in range(2):
        if (sides >> side) & 1:
            by_foot[foot_of(desk, side)] = torques[side]
    return Refusal.NONE


@inline
def _offer_tuning(desk: Desk, version: int, values: Floats) -> Refusal:
    if len(values) != len(desk.bounds):
        return Refusal.INVALID
    for index, bounds in enumerate(desk.bounds):
        if not bounds.low <= values[index] <= bounds.high:
            return Refusal.INVALID
    if version < 0 or version in (desk.change[0].version, desk.change[0].good_version):
        return Refusal.OLD_VERSION
    write_all(desk.command.tuning, 0, values)
    desk.command.requests[0].version = version
    return Refusal.NONE


@inline
def _answer(desk: Desk, verb: int, number: int, values: Floats) -> Refusal:
    command, requests, limits = desk.command, desk.command.requests[0], desk.training[0]
    if verb == Verb.CANCEL:
        return _cancel(desk)
    if verb == Verb.PAUSE:
        return _pause(desk)
    if verb == Verb.RESUME:
        return _resume(desk)
    if verb == Verb.TRAINING:
        return _choose_training(desk, number)
    if verb == Verb.ASSISTANCE:
        if not requests.active:
            return Refusal.PASSIVE
        return _set_torques(desk, command.assistance, limits.most_assistance, number, values)
    if verb == Verb.RESISTANCE:
        return _set_torques(desk, command.resistance, limits.most_resistance, number, values)
    if verb == Verb.TUNING:
        return _offer_tuning(desk, number, values)
    if verb == Verb.STOP:
        requests.stop, requests.dropped = True, requests.ordered
    elif verb == Verb.AS_NEEDED:
        requests.as_needed = number != 0
    elif verb == Verb.COMPENSATION:
        requests.compensate = number != 0
    else:
        return Refusal.INVALID
    return Refusal.NONE


@kernel
def ask(desk: Desk, verb: int, number: int, values: Floats) -> tuple[int, int]:
    """Gives the Refusal, and the place of the motion that is at fault.

    One kernel takes them all, so that none is first loaded while the robot walks.
    """
    if verb not in (Verb.MOTIONS, Verb.TRY_MOTIONS):
        return _answer(desk, verb, number, values).value, 0
    refusal, culprit = judge_motions(desk, values)
    if verb == Verb.MOTIONS and refusal == Refusal.NONE:
        add_motions(desk, values)
    return refusal.value, culprit
