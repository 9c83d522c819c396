"""Taking up the command, as a tick begins."""

import math

from flexgait.compiled.jit import inline
from flexgait.control.agenda import interrupt
from flexgait.control.gain_trial import try_gains
from flexgait.control.mode import mode_on_request
from flexgait.control.state import ControlState
from flexgait.gait.reference import NO_FOOT
from flexgait.health.modes import Mode

_RESUME_S = 2.0  # from a resumption to the first shift of weight


@inline
def take_command(state: ControlState, dt: float) -> None:
    """What comes before the calibration waits for it. The agenda reads the orders itself."""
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
