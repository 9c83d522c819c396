"""One tick of control: sensors in, torques out."""

import math

from flexgait.compiled.jit import inline, kernel
from flexgait.compiled.vectors import GRAVITY
from flexgait.control.active.guide import feel_wish
from flexgait.control.agenda import has_orders, is_moving_in_place
from flexgait.control.drive import drive_joints, hold_still
from flexgait.control.following import follow_gait
from flexgait.control.mode import mode_reached
from flexgait.control.monitor import watch_balance, watch_motors
from flexgait.control.obeying import take_command
from flexgait.control.start_up import average_sensors, sway
from flexgait.control.state import ControlState
from flexgait.control.watch.tick import compare_sensors, screen_sample
from flexgait.estimation.kernel.tick import LONGEST_STEP, update
from flexgait.gait.posture import LEFT_SEAT
from flexgait.gait.reference import NO_FOOT
from flexgait.health.modes import Mode

_ALOFT, _ALOFT_ON_STAIRS, _LIFTED_UNTIL = (0.2, 0.95), 0.7, 0.9  # of the swing
_LIFTED_SHARE = 0.03  # of the weight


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
    take_command(state, dt)
    _screen(state)
    usable = update(state.estimator)
    if usable:
        compare_sensors(state.watch, state.estimator)
    if sequence.mode >= Mode.STANDING and sequence.mode != Mode.FALLEN:
        follow_gait(state, dt)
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
