"""Python's side of the routine: what may be ordered, and what is left of it."""

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache

import numpy as np

from flexgait.compiled.records import fill
from flexgait.control.command import ORDERS
from flexgait.control.state import ControlState
from flexgait.errors import SettingError
from flexgait.gait.footsteps import FOREVER
from flexgait.routine import (
    FIRST_WORDS,
    LEAST_STEP,
    MOST_MOTIONS,
    STEP_KEYS,
    Motion,
    MotionKind,
    check_allowed,
)

CANNOT_SIT = "With this patient, the robot's joints or motors let it rise from no seat."
_ON_THE_SPOT = "Steps of this length stay on the spot, so the robot cannot go forward."
_SEAT_KINDS = (MotionKind.STAND_UP, MotionKind.SIT_DOWN)


def order_walk(state: ControlState, steps: int | None) -> None:
    """Straight ahead for so many steps, or with no end."""
    _add(state, Motion(MotionKind.FORWARD, math.inf), FOREVER if steps is None else steps)


def order_motions(state: ControlState, motions: Sequence[Motion], tuning: Mapping[str, float]) -> None:
    """All of them, or none and a SettingError."""
    check_allowed(motions, tuning)
    if not state.posture[0].can_sit and any(motion.kind in _SEAT_KINDS for motion in motions):
        raise SettingError(CANNOT_SIT)
    if _stays_on_spot(state) and any(motion.kind == MotionKind.FORWARD for motion in motions):
        raise SettingError(_ON_THE_SPOT)
    waiting = len(motions_left(state)) + len(motions)
    if waiting > MOST_MOTIONS:
        raise SettingError(f"At most {MOST_MOTIONS} motions may wait, and these would make {waiting}.")
    if state.command.requests[0].ordered + len(motions) - state.agenda[0].done > ORDERS:
        raise SettingError("The robot is still coming to rest from the motions that were cancelled.")
    for motion in motions:
        _add(state, motion)


def impossible_next(state: ControlState, tuning: Mapping[str, float]) -> dict[str, str]:
    """By its first word, each kind of motion that cannot follow those that are left, and why."""
    changes = [each.kind == MotionKind.SIT_DOWN for each in motions_left(state) if each.kind in _SEAT_KINDS]
    if changes[-1] if changes else state.agenda[0].seated:
        needs_feet = [word for word in FIRST_WORDS if word not in ("stand-up", "rest")]
        return dict.fromkeys(needs_feet, "That is impossible while seated. Stand up first.")
    reasons = {"stand-up": "The robot is standing already by then."}
    if not state.posture[0].can_sit:
        reasons["sit-down"] = CANNOT_SIT
    if _stays_on_spot(state):
        reasons["forward"] = _ON_THE_SPOT
    forbidden = [kind.name.lower() for kind, key in STEP_KEYS.items() if tuning[key] < LEAST_STEP]
    forbidden += ["shift"] * (tuning["motions.largest_share"] <= 0.5)
    return reasons | dict.fromkeys(forbidden, "The patient's tuning does not allow that motion.")


def motions_left(state: ControlState) -> tuple[Motion, ...]:
    """The present one, as it was ordered, and those that wait."""
    requests = state.command.requests[0]
    numbers = np.arange(max(state.agenda[0].done, requests.dropped), requests.ordered)
    orders = np.asarray(state.command.orders)[numbers % ORDERS]
    return tuple(map(_motion, *(orders[field].tolist() for field in ("kind", "amount", "seconds"))))


@lru_cache(maxsize=ORDERS)
def _motion(kind: int, amount: float, seconds: float) -> Motion:
    """A robot's program reads the motions between two ticks, so a long routine must cost it little."""
    return Motion(MotionKind(kind), amount, seconds)


def walks_endlessly(state: ControlState) -> bool:
    """Such a walk can only be the first order."""
    requests, first = state.command.requests[0], state.command.orders[0]
    return bool(
        max(state.agenda[0].done, requests.dropped) == 0 < requests.ordered and first.steps == FOREVER
    )


def posture_is_open(state: ControlState) -> bool:
    """A rise or a descent that was cancelled may yet end either way."""
    agenda = state.agenda[0]
    return bool(
        agenda.under_way and agenda.kind in _SEAT_KINDS and agenda.done < state.command.requests[0].dropped
    )


def _stays_on_spot(state: ControlState) -> bool:
    chosen, usual = state.gait.walk[0].chosen_length, state.gait.settings[0].step_length
    return bool((usual if math.isnan(chosen) else chosen) < LEAST_STEP)


def _add(state: ControlState, motion: Motion, steps: int = 0) -> None:
    requests = state.command.requests[0]
    order = state.command.orders[requests.ordered % ORDERS]
    fill(order, kind=motion.kind, amount=motion.amount, seconds=motion.seconds, steps=steps)
    requests.ordered += 1
