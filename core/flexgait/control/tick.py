"""One tick of control: sensors in, torques out."""

import math

from flexgait.compiled.jit import inline, kernel
from flexgait.compiled.vectors import GRAVITY
from flexgait.control.active.assistance import ramp_help
from flexgait.control.active.effort import forget_effort, needed_power, weigh_effort
from flexgait.control.active.exercise import lay_path
from flexgait.control.active.guide import feel_wish, find_direction, trace_path
from flexgait.control.active.pace import adapt_to_pace, choose_pace
from flexgait.control.active.state import TOUCHING
from flexgait.control.agenda import follow_agenda, has_orders, interrupt, is_moving_in_place
from flexgait.control.bearing import hold_course
from flexgait.control.drive import aim_stack, drive_joints, hold_still
from flexgait.control.feeling import settle_on_seat, trim_shift
from flexgait.control.gain_trial import try_gains
from flexgait.control.landing import adapt_to_landings, take_back_landing, watch_landing
from flexgait.control.mode import is_running, mode_on_request, mode_reached
from flexgait.control.monitor import watch_balance, watch_motors
from flexgait.control.stabilizer import (
    align_frames,
    between_feet,
    learn_toe_height,
    steer_cop,
    yield_com,
    yield_foot,
)
from flexgait.control.start_up import average_sensors, sway
from flexgait.control.state import ControlState
from flexgait.control.tasks import solve_tasks
from flexgait.control.watch.tick import compare_sensors, screen_sample
from flexgait.estimation.kernel.tick import LONGEST_STEP, update
from flexgait.gait.curves import ramped
from flexgait.gait.generator import advance_gait
from flexgait.gait.posture import LEFT_SEAT, adapt_to_posture, is_standing, shift_blend
from flexgait.gait.reference import NO_FOOT
from flexgait.health.modes import Mode

_ENGAGE_S = 1.0  # the ramp of the stabiliser, and that between the two joint controllers
_TO_WALKING_S, _TO_STANDING_S = 1.0, 0.6
_SWING_BELOW, _STANCE_ABOVE = 0.17, 0.25  # of the weight
_SWING_BLEND_S = 0.04
_ALOFT, _ALOFT_ON_STAIRS, _LIFTED_UNTIL = (0.2, 0.95), 0.7, 0.9  # of the swing
_LIFTED_SHARE = 0.03  # of the weight
_BLIND_ADMITTANCE = 0.35  # with more, a centre of pressure that the motors give makes the ankle shake
_SHIFTING_ADMITTANCE, _SHIFTING_BY_LOADS = 0.5, 0.8  # of that in a walk; of the CoP's sideways correction
_RESUME_S = 2.0  # from a resumption to the first shift of weight


@inline
def _take_command(state: ControlState, dt: float) -> None:
    """Nothing else in a tick reads the command. What comes before the calibration waits for it."""
    sequence, command, requests = state.sequence[0], state.command, state.command.requests[0]
    was, failed = sequence.mode, state.watch.overview[0].failed > 0
    sequence.mode = mode_on_request(was, requests, failed)
    if sequence.mode < Mode.STANDING:
        return
    agenda = state.agenda[0]
    sequence.stopped |= requests.stop
    if sequence.mode != was and sequence.mode in (Mode.SAFE_STOPPING, Mode.PAUSING):
        interrupt(state, True)
    elif requests.stop or (agenda.under_way and not agenda.interrupted and agenda.done < requests.dropped):
        interrupt(state, False)
    elif sequence.mode == Mode.STANDING and was == Mode.HALTED:
        agenda.not_before = state.gait.walk[0].time + _RESUME_S
    if was == Mode.CALIBRATING and (failed or agenda.seat_missed):
        sequence.engage_time = math.inf
    requests.calibrated = requests.stop = requests.resume = False
    state.health[0].impaired = failed or sequence.mode == Mode.FALLEN
    sequence.compensate = requests.compensate
    state.exercise.pace[0].imposed = 1.0 if failed else requests.pace
    for index, guide in enumerate(state.exercise.guides):
        guide.chosen_assistance, guide.as_needed = command.assistance[index], requests.as_needed
        guide.chosen_resistance = command.resistance[index]
    time, gait = state.estimator.sensors.time[0], state.gait.reference[0]
    steady = gait.swing_foot == NO_FOOT and not 0.0 < state.paths[0].at < 1.0
    try_gains(state.trial, command, state.gains.values, state.health[0], gait.steps_done, steady, time, dt)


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
    if not is_standing(state.posture[0], state.paths):
        settle_on_seat(state.posture[0], state.paths[0], state.estimator, dt)
        adapt_to_posture(state.posture[0], state.paths, state.reference[0], state.feet, dt)
        trim_shift(
            state.posture[0], state.paths[1], state.feet, state.estimator, state.balance[0].dcm_error.y, dt
        )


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
    by_ankles, yielding = (
        posture.freedom * (balance.wanted_cop.y - by_loads),
        max(blend.engaged, 1.0 - posture.freedom),
    )
    for index, correction in enumerate(state.corrections):
        trust = _BLIND_ADMITTANCE if seen[index].blind and not seen[index].weighed else 1.0
        felt -= (1.0 - trust) * state.feet[index].share
        yield_foot(correction, seen[index], balance, by_ankles, gains, trust * yielding, dt)
        if index == reference.swing_foot and index != estimate.stance and estimate.whole:
            learn_toe_height(correction, estimate, reference.phase, gains, blend.compensation * dt)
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
def _keep_time(state: ControlState, dt: float) -> None:
    """The tick knows its period, so a clock that is missing, stuck or jumps does not stop the estimator."""
    time, estimate = state.estimator.sensors.time, state.estimator.estimate[0]
    if not math.isfinite(time[0]):
        time[0] = state.watch.overview[0].time + dt
    if not 0.0 < time[0] - estimate.time <= LONGEST_STEP:
        estimate.time = time[0] - dt


@inline
def _screen(state: ControlState) -> None:
    """Tell the watch and the estimator what only the controller knows, and have the sample judged."""
    mode, overview = state.sequence[0].mode, state.watch.overview[0]
    overview.learning, overview.resting = mode == Mode.SETTLING, mode in (Mode.HALTED, Mode.RESTING)
    overview.comparing = state.estimator.estimate[0].calibrated and mode != Mode.FALLEN
    overview.seated = state.estimator.estimate[0].seated = state.paths[0].at < LEFT_SEAT
    overview.rising = state.agenda[0].seated and 0.0 < state.paths[0].at < LEFT_SEAT
    for index, joint in enumerate(state.joints):
        state.watch.joints[index].torque, state.watch.joints[index].error = joint.torque, joint.motor_error
    gait = state.gait.reference[0]
    in_air = _ALOFT[0] < gait.phase < (_ALOFT_ON_STAIRS if len(state.gait.script.cues) else _ALOFT[1])
    overview.walking, overview.aloft = gait.walking, gait.swing_foot if in_air else NO_FOOT
    for index, foot in enumerate(state.estimator.feet):
        planned = index == gait.swing_foot and state.gait.feet[index].share < _LIFTED_SHARE
        # Not for a single sample, which a replay of the log must bridge in the same way.
        foot.lifted = planned and gait.phase < _LIFTED_UNTIL and not foot.weighed
    screen_sample(state.watch, state.estimator)


@inline
def _follow_gait(state: ControlState, dt: float) -> None:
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


@inline
def _end_tick(state: ControlState, dt: float) -> None:
    sequence, agenda = state.sequence[0], state.agenda[0]
    doing = Mode.SEATED if agenda.seated else Mode.STANDING
    if state.gait.reference[0].walking or is_moving_in_place(state):
        doing = Mode.WALKING if state.gait.reference[0].walking else Mode.MOVING
    over = sequence.stopped or (state.command.requests[0].ends and not has_orders(state))
    was, time = sequence.mode, sequence.ticks * dt
    sequence.mode = mode_reached(was, time, doing, not agenda.under_way, over, state.health[0].fell)
    if sequence.mode == Mode.FALLEN and was != Mode.FALLEN:
        hold_still(state)
    sequence.rested = sequence.rested + dt if sequence.mode in (Mode.RESTING, Mode.FALLEN) else 0.0
    sequence.halted = sequence.halted + dt if sequence.mode == Mode.HALTED else 0.0


@kernel
def control(state: ControlState) -> bool:
    """From `state.estimator.sensors` to the torques. False if the sample is of no use: the estimate stays."""
    sequence, health = state.sequence[0], state.health[0]
    dt, pace, training = sequence.period, state.exercise.pace[0], state.gains.training[0]
    sequence.ticks += 1
    _keep_time(state, dt)
    _take_command(state, dt)
    _screen(state)
    usable = update(state.estimator)
    if usable:
        compare_sensors(state.watch, state.estimator)
    if sequence.mode >= Mode.STANDING and sequence.mode != Mode.FALLEN:
        _follow_gait(state, dt)
    elif sequence.mode == Mode.AVERAGING:
        average_sensors(state)
    elif sequence.mode == Mode.SETTLING:
        sway(state, usable, dt)
    if state.estimator.estimate[0].started:
        drive_joints(state, usable, dt)
        feel_wish(pace, training, state.joints, dt)
        watch_motors(health, state.filters, state.joints, dt)
        com_height = GRAVITY / state.gait.reference[0].omega ** 2 - state.posture[0].lowered
        seated = state.watch.overview[0].seated
        watch_balance(health, state.balance[0], state.estimator, state.stack, com_height, seated, dt)
    _end_tick(state, dt)
    return usable
