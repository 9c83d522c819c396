"""The part of the state on which requests are judged, and from which the status is read."""

from typing import NamedTuple

import numpy as np

from flexgait.compiled.jit import inline
from flexgait.compiled.records import Records, fill, records
from flexgait.control.command import Command
from flexgait.control.gain_trial import Change
from flexgait.control.gains import KEYS, TrainingGains
from flexgait.control.monitor import Health
from flexgait.control.refusals import Refusal
from flexgait.control.state import Agenda, ControlState, Sequence
from flexgait.control.status import Status
from flexgait.control.watch.state import Verdict
from flexgait.gait.footsteps import GaitSettings, Walk
from flexgait.gait.reference import Reference
from flexgait.health.modes import Mode
from flexgait.routine import LIMIT_KEYS, MOST_MOTIONS, MotionKind, bounds_of
from flexgait.table import Floats
from flexgait.tuning import SCHEMA

NO_KEY = -1


class Bounds:
    low: float
    high: float


class MotionRule:
    least: float  # amount
    most: float
    longest: float  # s
    key: int  # the place in the tuning of the value that limits it, or NO_KEY


class Abilities:
    planned: bool  # it walks a planned gait
    can_sit: bool


class Desk(NamedTuple):
    """The first group is its own, and the second are views on the tick's state."""

    bounds: Records[Bounds]  # by value of the tuning
    rules: Records[MotionRule]  # by MotionKind
    abilities: Records[Abilities]
    status: Records[Status]  # as last reported, as is the next
    motions: Floats  # the kind, the amount and the seconds of each that is left

    command: Command
    sequence: Records[Sequence]
    agenda: Records[Agenda]
    walk: Records[Walk]
    settings: Records[GaitSettings]
    reference: Records[Reference]
    tuning: Floats
    training: Records[TrainingGains]
    change: Records[Change]
    health: Records[Health]
    conditions: Floats
    verdicts: Records[Verdict]


def desk_of(state: ControlState) -> Desk:
    rules = records(MotionRule, len(MotionKind), key=NO_KEY)
    for kind in list(MotionKind)[1:]:
        rules[kind].least, rules[kind].most, rules[kind].longest = bounds_of(kind)
    for kind, key in LIMIT_KEYS.items():
        fill(rules[kind], key=KEYS.index(key))
    lows, highs = [SCHEMA[key].low for key in KEYS], [SCHEMA[key].high for key in KEYS]
    return Desk(
        bounds=records(Bounds, len(KEYS), low=lows, high=highs),
        rules=rules,
        abilities=records(
            Abilities, planned=len(state.gait.script.cues) > 0, can_sit=state.posture[0].can_sit
        ),
        status=records(Status),
        motions=np.zeros(3 * MOST_MOTIONS),
        command=state.command,
        sequence=state.sequence,
        agenda=state.agenda,
        walk=state.gait.walk,
        settings=state.gait.settings,
        reference=state.gait.reference,
        tuning=state.gains.values,
        training=state.gains.training,
        change=state.trial.change,
        health=state.health,
        conditions=state.estimator.sensors.health,
        verdicts=state.watch.verdicts,
    )


@inline
def first_order(desk: Desk) -> int:
    """The number of the first that is neither done nor called off."""
    return max(desk.agenda[0].done, desk.command.requests[0].dropped)


@inline
def foot_of(desk: Desk, side: int) -> int:
    """Side 0 is the left."""
    return side if desk.walk[0].right_foot else 1 - side


@inline
def mode_refusal(mode: int) -> Refusal:
    for barred, refusal in (
        (Mode.STOPPING, Refusal.STOPPING),
        (Mode.RESTING, Refusal.STOPPED),
        (Mode.SAFE_STOPPING, Refusal.SAFE_STOPPING),
        (Mode.HALTED, Refusal.HALTED),
        (Mode.FALLEN, Refusal.FALLEN),
    ):
        if mode == barred:
            return refusal
    return Refusal.NONE


@inline
def service_refusal(desk: Desk) -> Refusal:
    """Why the robot cannot be steered at all."""
    refusal = Refusal.STOPPING if desk.command.requests[0].stop else mode_refusal(desk.sequence[0].mode)
    if refusal != Refusal.NONE:
        return refusal
    if desk.agenda[0].seated and desk.agenda[0].seat_missed:
        return Refusal.BADLY_SEATED
    return Refusal.PLANNED if desk.abilities[0].planned else Refusal.NONE
