"""The routine as the tick carries it out: one order after another, each from rest to rest."""

import math

from flexgait.compiled.jit import inline
from flexgait.control.active.exercise import begin_exercise
from flexgait.control.command import ORDERS, Order
from flexgait.control.feeling import HOVER, feel_for_seat
from flexgait.control.state import ControlState
from flexgait.gait.course import begin_course, stop_at_once, stop_walking
from flexgait.gait.footsteps import FOREVER
from flexgait.gait.posture import LEANED, LEFT_SEAT, follow_path
from flexgait.gait.strides import NOTHING
from flexgait.routine import LEAST_STEP, MotionKind

_LEAD_S = 0.8  # from planning a course to its first shift of weight: the DCM must set out before it
_BACK_SHARE, _SIDE_SHARE = 0.5, 0.4  # of the patient's longest forward step on flat feet
_SITTING_DOWN = 1.2  # times the time of rising


@inline
def present_order(state: ControlState) -> Order:
    return state.command.orders[state.agenda[0].done % ORDERS]


@inline
def has_orders(state: ControlState) -> bool:
    return state.agenda[0].done < state.command.requests[0].ordered


@inline
def _takes_steps(kind: int) -> bool:
    return MotionKind.FORWARD <= kind <= MotionKind.TURN


@inline
def _is_shift(kind: int) -> bool:
    return kind in (MotionKind.SHIFT_LEFT, MotionKind.SHIFT_RIGHT)


@inline
def is_moving_in_place(state: ControlState) -> bool:
    seat, shift = state.paths[0], state.paths[1]
    return 0.0 < seat.at < 1.0 or seat.at != seat.goal or shift.at > 0.0 or shift.goal > 0.0


@inline
def largest_step(state: ControlState, kind: int) -> float:
    """The tuning's longest step of this kind, within what suits the robot and its patient."""
    motions, walk, longest = state.gains.motions[0], state.gait.walk[0], state.gait.flat_style[0].longest
    if kind == MotionKind.TURN:
        return min(motions.turn_step, walk.widest_turn)
    if kind == MotionKind.BACK:
        return min(motions.back_step, _BACK_SHARE * longest)
    return min(motions.side_step, walk.widest_side, _SIDE_SHARE * longest)


@inline
def _is_possible(state: ControlState, kind: int) -> bool:
    """The desk has refused what is not, but the tuning or the posture may have changed since."""
    seated = state.agenda[0].seated
    if kind == MotionKind.REST:
        return True
    if kind == MotionKind.STAND_UP or seated:
        return kind == MotionKind.STAND_UP and seated
    return kind == MotionKind.FORWARD or not _takes_steps(kind) or largest_step(state, kind) >= LEAST_STEP


@inline
def _begin(state: ControlState, order: Order) -> None:
    """Begin an order, or go on with what an interruption left of it."""
    agenda, walk, posture, seat = state.agenda[0], state.gait.walk[0], state.posture[0], state.paths[0]
    if agenda.kind == MotionKind.NONE:
        agenda.kind = order.kind
        agenda.left = abs(order.amount) if _takes_steps(order.kind) else order.seconds
    agenda.under_way, agenda.interrupted, agenda.seat_missed = True, False, False
    if _takes_steps(order.kind):
        walk.stride = largest_step(state, order.kind)
        active = state.command.requests[0].active and order.kind == MotionKind.FORWARD
        begin_exercise(state.exercise.pace[0], active, state.path, state.stack)
        steps, delay = order.steps if math.isinf(order.amount) else FOREVER, agenda.not_before - walk.time
        begin_course(
            state.gait, order.kind, math.copysign(agenda.left, order.amount), steps, max(delay, _LEAD_S)
        )
    elif _is_shift(order.kind):
        share = min(order.amount, state.gains.motions[0].largest_share)
        on_second = (order.kind == MotionKind.SHIFT_RIGHT) == (walk.right_foot == 1)
        posture.share, posture.trim, posture.sag = share if on_second else 1.0 - share, 0.0, 0.0
        state.paths[1].goal = 1.0
    elif order.kind == MotionKind.STAND_UP:
        seat.goal, seat.duration = 1.0, state.gains.motions[0].rise_time
    elif order.kind == MotionKind.SIT_DOWN:
        seat.goal, seat.duration = LEANED, _SITTING_DOWN * state.gains.motions[0].rise_time
        posture.raised, posture.advanced, posture.on_feet = posture.size * HOVER, 0.0, 1.0
        posture.on_knees = posture.most_on_knees = 0.0


@inline
def interrupt(state: ControlState, at_once: bool) -> None:
    """Come to rest by the safest way: feet together, the weight even, and on the seat only if it is near."""
    agenda, seat = state.agenda[0], state.paths[0]
    agenda.interrupted = True
    if at_once:
        stop_at_once(state.gait)
    else:
        stop_walking(state.gait)
    state.paths[1].goal = 0.0
    if agenda.kind == MotionKind.STAND_UP and seat.at < LEFT_SEAT:
        seat.goal = 0.0


@inline
def _carry_on(state: ControlState, dt: float) -> bool:
    """True once the robot is at rest again, whether or not the order is fulfilled."""
    agenda, seat, shift = state.agenda[0], state.paths[0], state.paths[1]
    if _takes_steps(agenda.kind):
        agenda.left = state.gait.steps[0].left
        if _is_possible(state, agenda.kind):
            state.gait.walk[0].stride = largest_step(state, agenda.kind)
        elif not agenda.interrupted:
            interrupt(state, False)
        return state.gait.reference[0].finished
    if agenda.kind == MotionKind.REST or (shift.at == 1.0 and shift.goal == 1.0):
        agenda.left = agenda.left if agenda.interrupted else max(agenda.left - dt, 0.0)
        shift.goal = shift.goal if agenda.left > 0.0 else 0.0
    if agenda.kind == MotionKind.REST:
        return agenda.interrupted or agenda.left == 0.0
    if agenda.kind == MotionKind.SIT_DOWN and seat.goal < 1.0:
        agenda.seat_missed = not feel_for_seat(state.posture[0], seat, state.estimator, state.joints, dt)
        seat.goal = 1.0 if agenda.interrupted and seat.goal == LEANED else seat.goal
    return not is_moving_in_place(state)


@inline
def _is_fulfilled(state: ControlState, order: Order) -> bool:
    agenda = state.agenda[0]
    if agenda.kind in (MotionKind.STAND_UP, MotionKind.SIT_DOWN):
        return agenda.seated == (agenda.kind == MotionKind.SIT_DOWN)
    if math.isinf(order.amount):
        return state.gait.reference[0].steps_done >= order.steps
    return agenda.left <= NOTHING


@inline
def follow_agenda(state: ControlState, may_begin: bool, dt: float) -> None:
    """What is impossible, or ends without a seat, takes all that follows with it."""
    agenda, requests, order = state.agenda[0], state.command.requests[0], present_order(state)
    for path in state.paths:
        follow_path(path, dt)
    if agenda.under_way:
        if not _carry_on(state, dt):
            return
        agenda.under_way, agenda.seated = False, state.paths[0].at == 0.0
        if agenda.seat_missed:
            agenda.done, agenda.kind = requests.ordered, MotionKind.NONE
        elif _is_fulfilled(state, order):
            agenda.done, agenda.kind = agenda.done + 1, MotionKind.NONE
    if agenda.done < requests.dropped:
        agenda.done, agenda.kind = requests.dropped, MotionKind.NONE
    order = present_order(state)
    if not (may_begin and has_orders(state)):
        return
    if not _is_possible(state, order.kind):
        agenda.done, agenda.kind = requests.ordered, MotionKind.NONE
    elif _takes_steps(order.kind) or state.gait.walk[0].time >= agenda.not_before:
        _begin(state, order)
