"""From the patient's wish to the pace that is granted, stage by stage, and the balance that goes with it."""

import math

from flexgait.compiled.jit import inline
from flexgait.compiled.vectors import clamp, mix
from flexgait.control.active.exercise import Exercise
from flexgait.control.active.replanning import measure_offsets, replan, start_plan
from flexgait.control.active.rescaling import rescale, saturate_transfer
from flexgait.control.active.state import CLOSES, NOMINAL, OPENS, SWING, TRANSFER, Pace
from flexgait.control.gains import TrainingGains
from flexgait.gait.generator import GaitState
from flexgait.gait.reference import NO_FOOT, Outlook, Reference

_STOPPED = 0.002  # the least pace: the path's direction is still known
_FINISHING = 0.5  # the least pace at which the robot ends a step by itself
_LAG = 0.02  # s: of an imposed pace, and of rescaled time
_LAG_SHARE = 0.7  # of the time left: the longest lag of the plan behind the wish
_FORCED = 3.0  # balance may change the pace this many times faster than the patient
_FADE = 0.05  # s: of what is left of a plan after its swing
_NOTICED = 0.005  # a smaller difference from the wish is no override


@inline
def _stage(pace: Pace, reference: Reference, outlook: Outlook) -> int:
    if reference.swing_foot != NO_FOOT:
        return SWING if reference.phase >= OPENS else NOMINAL
    return TRANSFER if outlook.left > 0.0 and pace.replans and not pace.rolls else NOMINAL


@inline
def _hear_wish(pace: Pace, gains: TrainingGains, phase: float, left: float, dt: float) -> None:
    """In double support the patient cannot be felt, and the pace of their last swing is their wish."""
    imposed = not math.isnan(pace.imposed)
    pace.listening = pace.stage == TRANSFER or (pace.stage == SWING and phase < CLOSES and not pace.touching)
    if pace.stage == NOMINAL:
        pace.wanted = pace.smooth = 1.0
    elif pace.stage == TRANSFER:
        pace.wanted = pace.imposed if imposed else pace.smooth
    elif pace.listening:
        wish = pace.wanted + dt / _LAG * (pace.imposed - pace.wanted) if imposed else pace.felt
        pace.wanted = max(wish, _STOPPED)
    if pace.stage == SWING:
        pace.delay += dt * (1.0 - pace.granted)
        lag = min(gains.pace_filter, _LAG_SHARE * left)
        pace.smooth += dt / (lag + dt) * (min(pace.wanted, pace.fastest) - pace.smooth)
    else:
        pace.delay = 0.0


@inline
def choose_pace(exercise: Exercise, gains: TrainingGains, gait: GaitState, stopping: bool, dt: float) -> None:
    """Set the pace of the coming tick."""
    pace, planner, box = exercise.pace[0], exercise.planner, exercise.box[0]
    reference, outlook = gait.reference[0], gait.outlook[0]
    stage = _stage(pace, reference, outlook)
    if stage != pace.stage and pace.replans:
        pace.granted = 1.0
        if stage == SWING:
            start_plan(planner, box, gait.feet[1 - reference.swing_foot], reference, outlook)
    pace.stage, last = stage, pace.granted
    _hear_wish(pace, gains, reference.phase, outlook.left, dt)
    hurried = stopping or pace.delay > gains.longest_pause
    pace.led, finishing = hurried or not math.isnan(pace.imposed), hurried or not pace.listening
    pace.slowest, pace.fastest = _FINISHING if finishing else _STOPPED, gains.fastest_pace
    most = dt * gains.quickest_change
    if not pace.replans:
        wanted = clamp(pace.wanted, pace.slowest, pace.fastest)
        pace.granted += clamp(dt / _LAG * (wanted - last), -most, most)
    elif stage == SWING:
        replan(pace, gains, planner, box, outlook, gait.waypoints, reference.omega, dt)
        granted = clamp(clamp(pace.wanted, last - most, last + most), pace.slowest, pace.fastest)
        pace.granted = max(clamp(granted, last - _FORCED * most, last + _FORCED * most), _STOPPED)
    elif stage == TRANSFER:
        pace.granted = saturate_transfer(pace, gains, reference, outlook, dt)
    pace.change = (pace.granted - last) / dt
    pace.overridden = pace.listening and not pace.slowest - _NOTICED < pace.wanted < pace.fastest + _NOTICED


@inline
def adapt_to_pace(exercise: Exercise, reference: Reference, dt: float) -> None:
    """Turn a copy of the gait's reference into the balance of the granted pace."""
    pace, box = exercise.pace[0], exercise.box[0]
    if pace.stage == SWING and pace.replans:
        measure_offsets(pace, exercise.planner, box, reference)
    else:
        rescale(pace, box, reference)
        pace.com_offset = mix(pace.com_offset, pace.dcm_offset, dt * reference.omega)
        pace.dcm_offset -= dt / _FADE * pace.dcm_offset
        pace.cop_offset -= dt / _FADE * pace.cop_offset
    reference.com += pace.com_offset
    reference.dcm += pace.dcm_offset
    reference.cop += pace.cop_offset
