"""One tick of control: sensors in, torques out."""

import math
from typing import NamedTuple

from flexgait.compiled.jit import inline, kernel
from flexgait.compiled.records import Records
from flexgait.compiled.vectors import GRAVITY, UP, clamp, cross, dot, level, mix
from flexgait.control.active.effort import Effort, Link, forget_effort, needed_power, weigh_effort
from flexgait.control.active.guide import (
    LegGuide,
    feel_wish,
    find_direction,
    path_hold,
    ramp_help,
    trace_path,
)
from flexgait.control.active.pace import adapt_to_pace, choose_pace
from flexgait.control.active.planner import Planner
from flexgait.control.active.state import SWING, TOUCHING, CopBox, Pace
from flexgait.control.gains import Gains
from flexgait.control.joints import Blend, Joint, drive_joint
from flexgait.control.landing import Landing, adapt_to_landings, watch_landing
from flexgait.control.link_rates import measure_link_rates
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
from flexgait.control.supervisor import Supervisor, supervise
from flexgait.control.tasks import TaskStack, guide_leg, moment_about_joint, pose_stack, solve_tasks
from flexgait.estimation.state import EstimatorState
from flexgait.estimation.tick import update
from flexgait.gait.generator import GaitState, advance_gait
from flexgait.gait.reference import NO_FOOT, FootReference, Reference, planned_support
from flexgait.table import Floats

SETTLE_S, CALIBRATE_S = 2.0, 3.0

_ENGAGE_S = 1.0  # the ramp of the stabiliser, and that between the two joint controllers
_TO_WALKING_S, _TO_STANDING_S = 1.0, 0.6
_SWING_BELOW, _STANCE_ABOVE = 0.17, 0.25  # of the weight
_SWING_BLEND_S = 0.04
_FIRST_POSE_ITERATIONS = 30


class Sequence:
    """Where the controller is: it settles, averages its sensors, is calibrated, engages, and walks."""

    period: float
    ticks: int
    rest_weight: float  # of the averages so far
    calibrated: bool
    engage_time: float  # on the gait's clock, which starts once calibrated
    compensate: bool
    usable: bool  # the last sample was
    rested: float  # since the walk ended


class Exercise(NamedTuple):
    """What active training adds. The patient's effort is measured in a passive walk too."""

    pace: Records[Pace]
    box: Records[CopBox]
    planner: Planner
    path: TaskStack  # gives the swing leg's joints
    guides: Records[LegGuide]
    links: Records[Link]
    effort: Records[Effort]


class ControlState(NamedTuple):
    sequence: Records[Sequence]
    estimator: EstimatorState
    gains: Gains
    supervisor: Supervisor
    gait: GaitState
    reference: Records[Reference]  # the gait's, as control adapts it; so is the next
    feet: Records[FootReference]
    landings: Records[Landing]
    exercise: Exercise
    stack: TaskStack
    balance: Records[Balance]
    corrections: Records[FootCorrection]
    blend: Records[Blend]
    joints: Records[Joint]
    filters: Records[HighPass]
    health: Records[Health]
    link_rates: Floats
    rest_sums: Floats


@inline
def awaits_calibration(state: ControlState) -> bool:
    sequence = state.sequence[0]
    return not sequence.calibrated and sequence.ticks * sequence.period >= SETTLE_S + CALIBRATE_S


@inline
def _average_sensors(state: ControlState) -> None:
    """Under a Hann window, so that what is left of the sway leaves little in the gyro bias."""
    sequence = state.sequence[0]
    share = (sequence.ticks * sequence.period - SETTLE_S) / CALIBRATE_S
    if sequence.usable and 0.0 < share < 1.0:
        weight = math.sin(math.pi * share) ** 2
        sequence.rest_weight += weight
        for index, value in enumerate(state.estimator.sensors.values):
            state.rest_sums[index] += weight * value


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
    sequence.rested = sequence.rested + dt if state.gait.reference[0].finished else 0.0


@inline
def _is_touching(state: ControlState) -> bool:
    foot = state.gait.reference[0].swing_foot
    return foot == NO_FOOT or state.estimator.feet[foot].load > TOUCHING * state.estimator.estimate[0].weight


@inline
def _advance(state: ControlState, dt: float) -> None:
    """Move the gait on, at the pace that is granted."""
    gait, exercise = state.gait, state.exercise
    pace, nominal = exercise.pace[0], gait.reference[0]
    if pace.active:
        gains, box, touching = state.gains.training[0], exercise.box[0], _is_touching(state)
        choose_pace(
            pace,
            gains,
            exercise.planner,
            box,
            nominal,
            gait.feet,
            gait.outlook[0],
            gait.waypoints,
            touching,
            dt,
        )
    advance_gait(gait, pace.granted * dt)
    for index, guide in enumerate(exercise.guides):
        trace_path(
            guide, state.stack.feet[index], gait.feet[index], index == nominal.swing_foot, pace.granted * dt
        )


@inline
def _adapt_gait(state: ControlState, dt: float) -> None:
    nominal, weight = state.gait.reference[0], state.estimator.estimate[0].weight
    state.reference[0] = nominal  # type: ignore[index]
    for index, foot in enumerate(state.gait.feet):
        state.feet[index] = foot  # type: ignore[index]
        watch_landing(
            state.landings[index], index, nominal, foot, state.estimator.feet[index].load / weight, dt
        )
    if state.exercise.pace[0].active:
        adapt_to_pace(
            state.exercise.pace[0], state.exercise.planner, state.exercise.box[0], state.reference[0], dt
        )
    adapt_to_landings(state.landings, state.reference[0], state.feet)


@inline
def _stabilize(state: ControlState, dt: float) -> None:
    balance, gains, blend = state.balance[0], state.gains.stabilizer[0], state.blend[0]
    reference, estimate, seen = state.reference[0], state.estimator.estimate[0], state.estimator.feet
    align_frames(
        balance,
        seen,
        reference,
        state.feet,
        state.exercise.pace[0].from_stance if state.exercise.pace[0].stage == SWING else 0.0,
    )
    steer_cop(balance, estimate, gains, dt)
    share = gains.standing_share + blend.walking * (1.0 - gains.standing_share)
    yield_com(balance, gains, blend.engaged * share, dt)
    for index, correction in enumerate(state.corrections):
        yield_foot(correction, seen[index], balance, gains, blend.engaged, dt)
        if index == reference.swing_foot and index != estimate.stance:
            learn_toe_height(correction, estimate, reference.phase, gains, blend.compensation * dt)
    state.gait.walk[0].turn = turn_to_hold_heading(estimate, seen, gains)


@inline
def _aim(state: ControlState) -> None:
    aim_body(state.stack.body[0], state.reference[0], state.feet, state.balance[0])
    for index, correction in enumerate(state.corrections):
        aim_foot(state.stack.feet[index], state.feet[index], correction, state.blend[0].compensation)


@inline
def _lay_path(state: ControlState) -> None:
    """Solve for the swing leg's joints with the CoM drawn towards the gait's own, and put them on top."""
    stack, path, nominal = state.stack, state.exercise.path, state.gait.reference[0]
    for index, foot in enumerate(stack.feet):
        path.feet[index] = foot  # type: ignore[index]
    task, hold = path.body[0], path_hold(state.gains.training[0], nominal.phase)
    aim_body(task, state.reference[0], state.feet, state.balance[0])
    task.com = mix(task.com, nominal.com, hold)
    task.com_velocity = hold * nominal.omega * level(nominal.dcm - nominal.com)
    solve_tasks(path)
    guide_leg(stack, path, nominal.swing_foot)


@inline
def _measure_effort(state: ControlState, dt: float) -> None:
    exercise, estimator, foot = state.exercise, state.estimator, state.gait.reference[0].swing_foot
    if foot != NO_FOOT:
        needed = needed_power(
            exercise.links, estimator.bodies, estimator.parts, estimator.speeds, state.joints, foot, dt
        )
        weigh_effort(exercise.effort[0], state.joints, needed, exercise.guides[foot].speed, dt)
    if _is_touching(state):
        forget_effort(exercise.effort[0])


@inline
def _guide_legs(state: ControlState, dt: float) -> None:
    exercise, nominal = state.exercise, state.gait.reference[0]
    find_direction(exercise.guides, state.joints, state.stack.tangents, nominal.swing_foot)
    if exercise.pace[0].active:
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
def _drive_joints(state: ControlState, dt: float) -> None:
    estimator, blend = state.estimator, state.blend[0]
    measure_link_rates(estimator, state.link_rates)
    feedforward = state.gains.stand[0].feedforward * blend.compensation * (1.0 - blend.walking)
    for index, joint in enumerate(state.joints):
        target = state.stack.angles[index] + state.stack.offsets[index]
        joint.target, joint.target_rate = target, (target - joint.target) / dt
        joint.motor_error = target - estimator.last_angles[index]
        joint.motor_rate_error = joint.target_rate - estimator.speeds[index]
        joint.link_error = target - estimator.link_angles[index]
        joint.link_rate_error = joint.target_rate - state.link_rates[index]
        moment, guide = moment_about_joint(state.stack, index + 1), state.exercise.guides[joint.foot]
        joint.weight = GRAVITY * dot(state.stack.bodies[index + 1].axis, cross(moment, UP))
        joint.feedforward = guide.carrying * joint.weight + guide.pushing * joint.direction
        if feedforward > 0.0:
            joint.feedforward += feedforward * (joint.weight + _ground_torque(state, index))
        drive_joint(joint, state.gains, blend, state.corrections[joint.foot].swing_blend, dt)


@kernel
def take_first_pose(state: ControlState) -> None:
    pose_stack(state.stack)
    pose_stack(state.exercise.path)
    _adapt_gait(state, 0.0)
    _aim(state)
    for _ in range(_FIRST_POSE_ITERATIONS):
        _lay_path(state)
        solve_tasks(state.stack)
    for index, joint in enumerate(state.joints):
        joint.target = state.stack.angles[index]


@kernel
def control(state: ControlState) -> None:
    """From `state.estimator.sensors` to each joint's torque. An unusable sample keeps the last estimate."""
    sequence, health, reference = state.sequence[0], state.health[0], state.gait.reference[0]
    dt, time = sequence.period, state.estimator.sensors.time[0]
    sequence.ticks += 1
    if sequence.calibrated:
        supervise(state.supervisor, state.gains.values, health, reference, time, dt)
    sequence.usable = update(state.estimator)
    if sequence.calibrated:
        _advance(state, dt)
        _adapt_gait(state, dt)
        _ramp_blends(state, dt)
        _stabilize(state, dt)
        _aim(state)
        if state.exercise.pace[0].active:
            _lay_path(state)
        solve_tasks(state.stack)
        _guide_legs(state, dt)
        _measure_effort(state, dt)
    else:
        _average_sensors(state)
    if state.estimator.estimate[0].started:
        _drive_joints(state, dt)
        feel_wish(state.exercise.pace[0], state.joints)
        watch_motors(health, state.filters, state.joints, dt)
        watch_balance(health, state.balance[0], state.estimator, state.stack, reference.omega)
