"""One tick of control: sensors in, torques out."""

import math
from typing import NamedTuple

from flexgait.compiled.jit import inline, kernel
from flexgait.compiled.records import Records
from flexgait.compiled.vectors import GRAVITY, UP, clamp, cross, dot
from flexgait.control.active.effort import forget_effort, needed_power, weigh_effort
from flexgait.control.active.exercise import Exercise, lay_path
from flexgait.control.active.guide import feel_wish, find_direction, ramp_help, trace_path
from flexgait.control.active.pace import adapt_to_pace, choose_pace
from flexgait.control.active.state import TOUCHING
from flexgait.control.command import Command
from flexgait.control.gain_trial import GainTrial, try_gains
from flexgait.control.gains import Gains
from flexgait.control.joints import Blend, Joint, drive_joint
from flexgait.control.landing import Landing, adapt_to_landings, watch_landing
from flexgait.control.link_rates import measure_link_rates
from flexgait.control.mode import CALIBRATE_S, SETTLE_S, Mode, mode_on_request, mode_reached
from flexgait.control.monitor import Health, HighPass, watch_balance, watch_motors
from flexgait.control.stabilizer import (
    Balance,
    FootCorrection,
    aim_body,
    aim_foot,
    align_frames,
    learn_toe_height,
    steer_cop,
    turn_to_hold_heading,
    yield_com,
    yield_foot,
)
from flexgait.control.tasks import TaskStack, moment_about_joint, pose_stack, solve_tasks
from flexgait.control.watch.state import Watch
from flexgait.control.watch.tick import compare_sensors, screen_sample
from flexgait.estimation.kernel.state import EstimatorState
from flexgait.estimation.kernel.tick import LONGEST_STEP, update
from flexgait.gait.generator import GaitState, advance_gait, stop_walking, walk_on
from flexgait.gait.reference import NO_FOOT, FootReference, Reference, planned_support
from flexgait.table import Floats

_ENGAGE_S = 1.0  # the ramp of the stabiliser, and that between the two joint controllers
_TO_WALKING_S, _TO_STANDING_S = 1.0, 0.6
_SWING_BELOW, _STANCE_ABOVE = 0.17, 0.25  # of the weight
_SWING_BLEND_S = 0.04
_FIRST_POSE_ITERATIONS = 30
_RESUME_S = 2.0  # from a resumption to the first shift of weight


class Sequence:
    mode: int  # a Mode
    period: float
    ticks: int
    engage_time: float  # on the gait's clock, which starts once calibrated
    compensate: bool
    steps_wanted: int  # in all, as asked. The gait is given fewer while it stops for a fault
    rested: float  # since the walk ended
    halted: float


class ControlState(NamedTuple):
    command: Command
    sequence: Records[Sequence]
    estimator: EstimatorState
    gains: Gains
    trial: GainTrial
    gait: GaitState
    reference: Records[Reference]  # the gait's, as control adapts it; so is the next
    feet: Records[FootReference]
    landings: Records[Landing]
    exercise: Exercise
    path: TaskStack  # in the active mode it gives the swing leg's joints
    stack: TaskStack
    balance: Records[Balance]
    corrections: Records[FootCorrection]
    blend: Records[Blend]
    joints: Records[Joint]
    filters: Records[HighPass]
    health: Records[Health]
    watch: Watch
    link_rates: Floats
    rest_sums: Floats  # by column of the sample, as is the next
    rest_weights: Floats


@inline
def awaits_calibration(state: ControlState) -> bool:
    return state.sequence[0].mode == Mode.CALIBRATING and not state.command.requests[0].calibrated


@inline
def _take_command(state: ControlState, dt: float) -> None:
    """Nothing else in a tick reads the command. What comes before the calibration waits for it."""
    sequence, command, requests = state.sequence[0], state.command, state.command.requests[0]
    was, failed = sequence.mode, state.watch.overview[0].failed > 0
    sequence.mode = mode_on_request(was, requests, failed)
    if sequence.mode < Mode.STANDING:
        return
    if requests.stop:
        sequence.steps_wanted = 0
    if requests.stop or (sequence.mode == Mode.SAFE_STOPPING and was != Mode.SAFE_STOPPING):
        stop_walking(state.gait)
    elif sequence.mode == Mode.STANDING and was == Mode.HALTED:
        walk_on(state.gait, sequence.steps_wanted, _RESUME_S)
    if was == Mode.CALIBRATING and failed:
        sequence.engage_time = math.inf
    requests.calibrated = requests.stop = requests.resume = False
    state.health[0].impaired = failed or sequence.mode == Mode.FALLEN
    sequence.compensate, state.exercise.pace[0].imposed = requests.compensate, requests.pace
    for index, guide in enumerate(state.exercise.guides):
        guide.chosen_assistance = command.assistance[index]
    time = state.estimator.sensors.time[0]
    try_gains(state.trial, command, state.gains.values, state.health[0], state.gait.reference[0], time, dt)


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
    mode, overview = state.sequence[0].mode, state.watch.overview[0]
    overview.learning, overview.resting = mode == Mode.SETTLING, mode in (Mode.HALTED, Mode.RESTING)
    overview.comparing = state.estimator.estimate[0].calibrated and mode != Mode.FALLEN
    for index, joint in enumerate(state.joints):
        state.watch.joints[index].torque, state.watch.joints[index].error = joint.torque, joint.motor_error
    screen_sample(state.watch, state.estimator)


@inline
def _average_sensors(state: ControlState) -> None:
    """The sound ones, under a Hann window, so that the last of the sway leaves little in the gyro bias."""
    sequence, sensors = state.sequence[0], state.estimator.sensors
    share = (sequence.ticks * sequence.period - SETTLE_S) / CALIBRATE_S
    for index, channel in enumerate(state.watch.channels):
        if share < 1.0 and sensors.health[channel.sensor] == 0.0:
            weight = math.sin(math.pi * share) ** 2
            state.rest_weights[index + 1] += weight
            state.rest_sums[index + 1] += weight * sensors.values[index + 1]


@inline
def _ramped(value: float, up: bool, step: float) -> float:
    return clamp(value + step if up else value - step, 0.0, 1.0)


@inline
def _ramp_blends(state: ControlState, dt: float) -> None:
    sequence, blend, walking = state.sequence[0], state.blend[0], state.gait.reference[0].walking
    engaged = state.gait.walk[0].time >= sequence.engage_time
    blend.engaged = _ramped(blend.engaged, engaged, dt / _ENGAGE_S)
    blend.compensation = _ramped(blend.compensation, engaged and sequence.compensate, dt / _ENGAGE_S)
    blend.walking = _ramped(blend.walking, walking, dt / (_TO_WALKING_S if walking else _TO_STANDING_S))
    weight = state.estimator.estimate[0].weight
    for index, correction in enumerate(state.corrections):
        threshold = _STANCE_ABOVE if correction.in_swing else _SWING_BELOW
        correction.in_swing = state.estimator.feet[index].load < threshold * weight
        correction.swing_blend = _ramped(correction.swing_blend, correction.in_swing, dt / _SWING_BLEND_S)


@inline
def _advance(state: ControlState, dt: float) -> None:
    """Move the gait on, at the pace that is granted."""
    gait, exercise, pace = state.gait, state.exercise, state.exercise.pace[0]
    if pace.active:
        stopping = state.sequence[0].mode in (Mode.STOPPING, Mode.SAFE_STOPPING)
        choose_pace(exercise, state.gains.training[0], gait, stopping, dt)
    advance_gait(gait, pace.granted * dt)
    for index, guide in enumerate(exercise.guides):
        swinging = index == gait.reference[0].swing_foot
        trace_path(guide, state.stack.feet[index], gait.feet[index], swinging, pace.granted * dt)


@inline
def _adapt_gait(state: ControlState, dt: float) -> None:
    """Copy the gait's reference, and adapt the copy to the pace and to early landings."""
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
    if pace.active:
        adapt_to_pace(state.exercise, state.reference[0], dt)
    adapt_to_landings(state.landings, state.reference[0], state.feet)


@inline
def _stabilize(state: ControlState, dt: float) -> None:
    balance, gains, blend = state.balance[0], state.gains.stabilizer[0], state.blend[0]
    reference, estimate, seen = state.reference[0], state.estimator.estimate[0], state.estimator.feet
    align_frames(balance, seen, reference, state.feet)
    steer_cop(balance, estimate, gains, dt)
    share = gains.standing_share + blend.walking * (1.0 - gains.standing_share)
    yield_com(balance, gains, blend.engaged * share, dt)
    for index, correction in enumerate(state.corrections):
        yield_foot(
            correction,
            seen[index],
            balance,
            gains,
            blend.engaged * (1.0 if seen[index].weighed else state.watch.K[19]),
            dt,
        )
        if index == reference.swing_foot and index != estimate.stance and estimate.whole:
            learn_toe_height(correction, estimate, reference.phase, gains, blend.compensation * dt)
    state.gait.walk[0].turn = turn_to_hold_heading(estimate, seen, gains) if estimate.whole else 0.0


@inline
def _aim(state: ControlState, stack: TaskStack, reference: Reference, feet: Records[FootReference]) -> None:
    aim_body(stack.body[0], reference, feet, state.balance[0])
    for index, correction in enumerate(state.corrections):
        aim_foot(stack.feet[index], feet[index], correction, state.blend[0].compensation)


@inline
def _follow_swing(state: ControlState, dt: float) -> None:
    """Find the swing leg's path, the patient's effort along it, and the help that it gets."""
    exercise, joints, nominal = state.exercise, state.joints, state.gait.reference[0]
    pace, foot = exercise.pace[0], nominal.swing_foot
    find_direction(exercise.guides, joints, state.stack.tangents, foot)
    if foot != NO_FOOT:
        needed = needed_power(exercise.links, state.estimator, joints, foot, dt)
        weigh_effort(exercise.effort[0], joints, needed, exercise.guides[foot].speed, dt)
    if pace.touching:
        forget_effort(exercise.effort[0])
    if pace.active:
        for index, guide in enumerate(exercise.guides):
            ramp_help(guide, state.gains.training[0], nominal, index, dt)


@inline
def _ground_torque(state: ControlState, index: int) -> float:
    """What a joint must give against its foot's planned share of the load."""
    body, foot = state.stack.bodies[index + 1], state.feet[state.joints[index].foot]
    cop = foot.position + state.reference[0].cop - planned_support(state.feet)[0]
    load = foot.share * state.stack.joints[0].subtree_mass
    return GRAVITY * load * dot(body.axis, cross(body.position - cop, UP))


@inline
def _is_measured(estimator: EstimatorState, body: int) -> bool:
    """Whether sound sensors give the bending that counts in a joint's link angle."""
    measured = True
    for index, group in enumerate(estimator.groups):
        if body in (group.first, group.second, group.third):
            measured &= estimator.flexibilities[index].measured
    return measured


@inline
def _measure_errors(state: ControlState, index: int, dt: float) -> None:
    """A joint whose bending is no longer measured goes over to its encoder."""
    estimator, joint = state.estimator, state.joints[index]
    measured = estimator.estimate[0].whole or _is_measured(estimator, index + 1)
    joint.link_share = max(_ramped(joint.link_share, measured, dt / state.watch.K[13]), state.watch.K[16])
    joint.motor_error = joint.target - estimator.angles[index]
    joint.motor_rate_error = joint.target_rate - estimator.speeds[index]
    joint.link_error = joint.motor_error - joint.link_share * (
        estimator.link_angles[index] - estimator.angles[index]
    )
    joint.link_rate_error = (
        joint.link_share * (joint.target_rate - state.link_rates[index]) if measured else 0.0
    )


@inline
def _drive_joints(state: ControlState, usable: bool, dt: float) -> None:
    """Through a sample that is of no use, each joint is taken to keep its error."""
    estimator, blend = state.estimator, state.blend[0]
    measure_link_rates(estimator, state.link_rates)
    feedforward = state.gains.stand[0].feedforward * blend.compensation * (1.0 - blend.walking)
    for index, joint in enumerate(state.joints):
        target = state.stack.angles[index] + state.stack.offsets[index]
        joint.target, joint.target_rate = target, (target - joint.target) / dt
        if usable:
            _measure_errors(state, index, dt)
        moment, guide = moment_about_joint(state.stack, index + 1), state.exercise.guides[joint.foot]
        joint.weight = GRAVITY * dot(state.stack.bodies[index + 1].axis, cross(moment, UP))
        joint.feedforward = guide.carrying * joint.weight + guide.pushing * joint.direction
        if feedforward > 0.0:
            joint.feedforward += feedforward * (joint.weight + _ground_torque(state, index))
        drive_joint(joint, state.gains, blend, state.corrections[joint.foot].swing_blend, dt)


@kernel
def take_first_pose(state: ControlState) -> None:
    """Solve both stacks for the gait's first reference, and make that the joints' target."""
    for stack in (state.path, state.stack):
        pose_stack(stack)
        _aim(state, stack, state.gait.reference[0], state.gait.feet)
        for _ in range(_FIRST_POSE_ITERATIONS):
            solve_tasks(stack)
    for index, joint in enumerate(state.joints):
        joint.target = state.estimator.angles[index] = state.stack.angles[index]


@inline
def _hold_still(state: ControlState) -> None:
    """After a fall: stop where the joints are, on the rigid PID, rather than step on."""
    for index, joint in enumerate(state.joints):
        joint.target = state.stack.angles[index] = state.estimator.angles[index]
        state.stack.offsets[index] = joint.rigid_integral = joint.tangent = 0.0
    for guide in state.exercise.guides:
        guide.carrying = guide.pushing = 0.0
    state.blend[0].compensation = 0.0


@inline
def _follow_gait(state: ControlState, dt: float) -> None:
    _advance(state, dt)
    _adapt_gait(state, dt)
    _ramp_blends(state, dt)
    _stabilize(state, dt)
    _aim(state, state.stack, state.reference[0], state.feet)
    if state.exercise.pace[0].active:
        lay_path(state.path, state.stack, state.gains.training[0], state.gait.reference[0])
    solve_tasks(state.stack)
    _follow_swing(state, dt)


@inline
def _end_tick(state: ControlState, dt: float) -> None:
    sequence, reference = state.sequence[0], state.gait.reference[0]
    was, steps_left = sequence.mode, reference.steps_done < sequence.steps_wanted
    sequence.mode = mode_reached(was, sequence.ticks * dt, reference, steps_left, state.health[0].fell)
    if sequence.mode == Mode.FALLEN and was != Mode.FALLEN:
        _hold_still(state)
    sequence.rested = sequence.rested + dt if sequence.mode == Mode.RESTING else 0.0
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
    if Mode.STANDING <= sequence.mode < Mode.FALLEN:
        _follow_gait(state, dt)
    elif sequence.mode == Mode.AVERAGING:
        _average_sensors(state)
    if state.estimator.estimate[0].started:
        _drive_joints(state, usable, dt)
        feel_wish(pace, training, state.joints, dt)
        watch_motors(health, state.filters, state.joints, dt)
        watch_balance(
            health, state.balance[0], state.estimator, state.stack, state.gait.reference[0].omega, dt
        )
    _end_tick(state, dt)
    return usable
