"""From the present motion to the joints' targets: the reference, its adaptations, and the stabiliser."""

from flexgait.compiled.jit import inline
from flexgait.control.active.assistance import ramp_help
from flexgait.control.active.effort import forget_effort, needed_power, weigh_effort
from flexgait.control.active.exercise import lay_path
from flexgait.control.active.guide import find_direction, trace_path
from flexgait.control.active.pace import adapt_to_pace, choose_pace
from flexgait.control.active.state import TOUCHING
from flexgait.control.agenda import follow_agenda
from flexgait.control.bearing import hold_course
from flexgait.control.drive import aim_stack
from flexgait.control.feeling import settle_on_seat, trim_shift
from flexgait.control.landing import adapt_to_landings, take_back_landing, watch_landing
from flexgait.control.mode import is_running
from flexgait.control.stabilizer import (
    align_frames,
    between_feet,
    learn_toe_height,
    steer_cop,
    yield_com,
    yield_foot,
)
from flexgait.control.state import ControlState
from flexgait.control.tasks import solve_tasks
from flexgait.gait.curves import ramped
from flexgait.gait.generator import advance_gait
from flexgait.gait.posture import adapt_to_posture, is_standing, shift_blend
from flexgait.gait.reference import NO_FOOT

_ENGAGE_S = 1.0  # the ramp of the stabiliser, and that between the two joint controllers
_TO_WALKING_S, _TO_STANDING_S = 1.0, 0.6
_SWING_BELOW, _STANCE_ABOVE = 0.17, 0.25  # of the weight
_SWING_BLEND_S = 0.04
_BLIND_ADMITTANCE = 0.35  # with more, a centre of pressure that the motors give makes the ankle shake
_SHIFTING_ADMITTANCE, _SHIFTING_BY_LOADS = 0.5, 0.8  # of that in a walk; of the CoP's sideways correction


@inline
def _ramp_blends(state: ControlState, dt: float) -> None:
    sequence, blend, walking = state.sequence[0], state.blend[0], state.gait.reference[0].walking
    engaged = state.gait.walk[0].time >= sequence.engage_time
    blend.engaged = ramped(blend.engaged, engaged, dt / _ENGAGE_S)
    blend.compensation = ramped(blend.compensation, engaged and sequence.compensate, dt / _ENGAGE_S)
    blend.walking = ramped(blend.walking, walking, dt / (_TO_WALKING_S if walking else _TO_STANDING_S))
    weight = state.estimator.estimate[0].weight
    for index, correction in enumerate(state.corrections):
        threshold = _STANCE_ABOVE if correction.in_swing else _SWING_BELOW
        correction.in_swing = state.estimator.feet[index].load < threshold * weight
        correction.swing_blend = ramped(correction.swing_blend, correction.in_swing, dt / _SWING_BLEND_S)


@inline
def _advance(state: ControlState, dt: float) -> None:
    """Move the gait on, at the pace that is granted."""
    gait, exercise, pace = state.gait, state.exercise, state.exercise.pace[0]
    if pace.active:
        choose_pace(exercise, state.gains.training[0], gait, state.agenda[0].interrupted, dt)
    advance_gait(gait, pace.granted * dt)
    for index, guide in enumerate(exercise.guides):
        swinging = index == gait.reference[0].swing_foot
        trace_path(guide, state.stack.feet[index], gait.feet[index], swinging, pace.granted * dt)


@inline
def _adapt_gait(state: ControlState, dt: float) -> None:
    """Copy the gait's reference, and adapt the copy to the pace, to early landings and to the posture."""
    nominal, pace = state.gait.reference[0], state.exercise.pace[0]
    state.reference[0], pace.touching = nominal, True  # type: ignore[index]
    for index, foot in enumerate(state.gait.feet):
        state.feet[index] = foot  # type: ignore[index]
        load = state.estimator.feet[index].load / state.estimator.estimate[0].weight
        watch_landing(
            state.landings[index], index, nominal, foot, load, state.gains.stabilizer[0].early_contact, dt
        )
        if index == nominal.swing_foot:
            pace.touching = load > TOUCHING
            if not (state.estimator.feet[index].weighed or state.estimator.estimate[0].passing):
                take_back_landing(state.landings[index], load, dt)
    if pace.active:
        adapt_to_pace(state.exercise, state.reference[0], dt)
    adapt_to_landings(state.landings, state.reference[0], state.feet)
    posture, seat, shift = state.posture[0], state.paths[0], state.paths[1]
    if not is_standing(posture, state.paths):
        settle_on_seat(posture, seat, state.estimator, dt)
        adapt_to_posture(posture, state.paths, state.reference[0], state.feet, dt)
        trim_shift(posture, shift, state.feet, state.estimator, state.balance[0].dcm_error.y, dt)


@inline
def _stabilize(state: ControlState, dt: float) -> None:
    balance, gains, blend = state.balance[0], state.gains.stabilizer[0], state.blend[0]
    reference, estimate, seen = state.reference[0], state.estimator.estimate[0], state.estimator.feet
    align_frames(balance, seen, reference, state.feet)
    steer_cop(balance, estimate, gains, dt)
    posture, shifting = state.posture[0], shift_blend(state.paths[1])
    moving = max(blend.walking, _SHIFTING_ADMITTANCE * shifting)
    share, felt = gains.standing_share + moving * (1.0 - gains.standing_share), 1.0
    by_loads = _SHIFTING_BY_LOADS * shifting * between_feet(balance, state.feet, posture.stance_width)
    by_ankles = posture.freedom * (balance.wanted_cop.y - by_loads)
    yielding = max(blend.engaged, 1.0 - posture.freedom)  # on the seat, the feet are only laid flat
    for index, correction in enumerate(state.corrections):
        trust = _BLIND_ADMITTANCE if seen[index].blind and not seen[index].weighed else 1.0
        felt -= (1.0 - trust) * state.feet[index].share
        yield_foot(correction, seen[index], balance, by_ankles, gains, trust * yielding, dt)
        if index == reference.swing_foot and index != estimate.stance and estimate.whole:
            learn_toe_height(
                correction, estimate, reference.phase, balance.size, gains, blend.compensation * dt
            )
    yield_com(balance, gains, blend.engaged * posture.freedom * min(share, felt), dt)
    hold_course(state.bearing[0], state.gait, estimate, seen, gains.heading_gain)


@inline
def _follow_swing(state: ControlState, dt: float) -> None:
    """Find the swing leg's path, the patient's effort along it, and the help that it gets."""
    exercise, joints, nominal = state.exercise, state.joints, state.gait.reference[0]
    pace, foot = exercise.pace[0], nominal.swing_foot
    find_direction(exercise.guides, joints, state.stack.tangents, foot)
    if foot != NO_FOOT:
        needed = needed_power(exercise.links, state.estimator, joints, foot, dt)
        weigh_effort(exercise.effort[0], joints, needed, exercise.guides[foot], dt)
    if pace.touching:
        forget_effort(exercise.effort[0])
    if pace.active:
        for index, guide in enumerate(exercise.guides):
            ramp_help(guide, pace, state.gains.training[0], nominal.phase if index == foot else 0.0, dt)


@inline
def follow_gait(state: ControlState, dt: float) -> None:
    follow_agenda(state, is_running(state.sequence[0].mode), dt)
    _advance(state, dt)
    _adapt_gait(state, dt)
    _ramp_blends(state, dt)
    _stabilize(state, dt)
    aim_stack(state, state.stack, state.reference[0], state.feet)
    if state.exercise.pace[0].active:
        lay_path(state.path, state.stack, state.gains.training[0], state.gait.reference[0])
    solve_tasks(state.stack)
    _follow_swing(state, dt)
