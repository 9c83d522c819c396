"""The ring of orders: which motions may join it, and what is left in it."""

import math
from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from flexgait.compiled.jit import inline
from flexgait.compiled.records import fill
from flexgait.compiled.vectors import write_all
from flexgait.control.command import ORDERS
from flexgait.control.desk import NO_KEY, Desk, first_order, service_refusal
from flexgait.control.refusals import Refusal
from flexgait.gait.footsteps import FOREVER
from flexgait.routine import LEAST_STEP, MOST_MOTIONS, Motion, MotionKind, is_allowed, seated_after, suits
from flexgait.table import Floats

_SEAT_KINDS = (MotionKind.STAND_UP, MotionKind.SIT_DOWN)
_is_allowed, _seated_after, _suits = inline(is_allowed), inline(seated_after), inline(suits)


def order_walk(desk: Desk, steps: int | None) -> None:
    """As the first order: straight ahead for so many steps, or with no end."""
    fill(desk.command.orders[0], kind=MotionKind.FORWARD, amount=math.inf)
    desk.command.orders[0].steps, desk.command.requests[0].ordered = FOREVER if steps is None else steps, 1


def as_numbers(motions: Iterable[Motion]) -> Floats:
    """The kind, the amount and the seconds of each in turn."""
    return np.array([number for each in motions for number in (each.kind, each.amount, each.seconds)], float)


def as_motions(numbers: Floats) -> tuple[Motion, ...]:
    return tuple(map(_motion, *numbers.reshape(-1, 3).T.tolist()))


@lru_cache(maxsize=ORDERS)
def _motion(kind: float, amount: float, seconds: float) -> Motion:
    """A robot's program reads the motions between two ticks, so a long routine must cost it little."""
    return Motion(MotionKind(int(kind)), amount, seconds)


@inline
def _walks_endlessly(desk: Desk) -> bool:
    """Such a walk can only be the first order."""
    command = desk.command
    return first_order(desk) == 0 < command.requests[0].ordered and command.orders[0].steps == FOREVER


@inline
def _timing_refusal(desk: Desk) -> Refusal:
    """A rise or a descent that was cancelled may yet end either way."""
    agenda, requests, refusal = desk.agenda[0], desk.command.requests[0], service_refusal(desk)
    if refusal != Refusal.NONE:
        return refusal
    if agenda.under_way and agenda.kind in _SEAT_KINDS and agenda.done < requests.dropped:
        return Refusal.POSTURE_OPEN
    return Refusal.ENDLESS_WALK if _walks_endlessly(desk) and not requests.paused else Refusal.NONE


@inline
def _motion_refusal(desk: Desk, kind: int, amount: float, seconds: float, seated: bool) -> Refusal:
    rule, chosen = desk.rules[kind], desk.walk[0].chosen_length
    if not (rule.least <= amount <= rule.most and 0.0 <= seconds <= rule.longest):
        return Refusal.INVALID
    if not _suits(kind, seated):
        return Refusal.SEATED if seated else Refusal.STANDING
    if rule.key != NO_KEY and not _is_allowed(kind, amount, desk.tuning[rule.key]):
        return Refusal.FORBIDDEN
    if kind in _SEAT_KINDS and not desk.abilities[0].can_sit:
        return Refusal.CANNOT_SIT
    on_the_spot = (desk.settings[0].step_length if math.isnan(chosen) else chosen) < LEAST_STEP
    return Refusal.ON_THE_SPOT if kind == MotionKind.FORWARD and on_the_spot else Refusal.NONE


@inline
def judge_motions(desk: Desk, numbers: Floats) -> tuple[Refusal, int]:
    """Why these cannot follow those that are left, and which of them is the first at fault."""
    count, ordered, seated = len(numbers) // 3, desk.command.requests[0].ordered, desk.agenda[0].seated
    refusal = _timing_refusal(desk)
    if refusal != Refusal.NONE:
        return refusal, 0
    for number in range(first_order(desk), ordered):
        seated = _seated_after(desk.command.orders[number % ORDERS].kind, seated)
    for index in range(count):
        if not 1.0 <= numbers[3 * index] < len(desk.rules):
            return Refusal.INVALID, index
        kind = int(numbers[3 * index])
        refusal = _motion_refusal(desk, kind, numbers[3 * index + 1], numbers[3 * index + 2], seated)
        if refusal != Refusal.NONE:
            return refusal, index
        seated = _seated_after(kind, seated)
    if ordered + count - first_order(desk) > MOST_MOTIONS:
        return Refusal.TOO_MANY, 0
    if ordered + count - desk.agenda[0].done > ORDERS:
        return Refusal.CANCELLING, 0
    return Refusal.NONE if count else Refusal.NO_MOTION, 0


@inline
def add_motions(desk: Desk, numbers: Floats) -> None:
    """They take the place of a paused walk that has no end."""
    requests = desk.command.requests[0]
    if _walks_endlessly(desk):
        requests.dropped, requests.ends, requests.paused = 1, False, False
    for start in range(0, len(numbers), 3):
        order = desk.command.orders[requests.ordered % ORDERS]
        order.kind, order.amount, order.seconds = int(numbers[start]), numbers[start + 1], numbers[start + 2]
        order.steps = 0
        requests.ordered += 1


@inline
def list_motions(desk: Desk) -> int:
    """Write the present one, as it was ordered, and those that wait, into `desk.motions`, and count them."""
    first, ordered = first_order(desk), desk.command.requests[0].ordered
    for number in range(first, ordered):
        order = desk.command.orders[number % ORDERS]
        write_all(desk.motions, 3 * (number - first), (float(order.kind), order.amount, order.seconds))
    return ordered - first
