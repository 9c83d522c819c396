"""What a contact sequence asks of the feet: their paths, and where the weight would best lie."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from flexgait.gait.planned import Swing, floor_under
from flexgait.model.robot import Robot
from flexgait.planning.contacts import ContactSequence, soles_of
from flexgait.table import Floats

_LIFT = 1.6  # times the clearance: the top of a swing, above the highest floor under it
_LEVEL_SHAPE, _STAIR_SHAPE = (0.5, 0.1, 0.9), (0.35, 0.12, 0.84)  # of a swing: rising; travel's start and end
_PITCH_PEAK, _PITCH_GONE = 0.1, 0.75  # of a swing
_TO_TOES_S = 0.5  # a foot's CoP goes to its toes in this time, before its heel rises
_STILL_SHARE = 0.25  # of the first and the last double support


@dataclass(frozen=True)
class Support:
    """By time, then by foot."""

    down: NDArray[np.bool_]
    on_toes: NDArray[np.bool_]
    places: Floats  # the sole's origin of a foot that is down, as if flat
    shares: Floats  # of the weight
    anchors: Floats  # where the foot's CoP is best, from its place

    @property
    def cop(self) -> Floats:
        return np.asarray((self.shares[:, :, None] * (self.places + self.anchors)).sum(axis=1))


def _smoothstep(s: Floats) -> Floats:
    s = np.clip(s, 0, 1)
    return s * s * (3 - 2 * s)


def _minimum_jerk(s: Floats) -> Floats:
    s = np.clip(s, 0, 1)
    return s**3 * (10 - s * (15 - 6 * s))


def phase_at(sequence: ContactSequence, times: Floats) -> NDArray[np.intp]:
    return np.searchsorted(sequence.starts[1:-1], times, side="right")


def support_at(robot: Robot, sequence: ContactSequence, times: Floats) -> Support:
    phases, now, soles = sequence.phases, phase_at(sequence, times), soles_of(robot)
    down = np.array([[name in phase.contacts for name in soles] for phase in phases])
    on_toes = np.array([[name in phase.on_toes for name in soles] for phase in phases])
    places = np.array([[phase.contacts.get(name, (0.0, 0.0, 0.0)) for name in soles] for phase in phases])
    anchors = np.tile([sole.centre for sole in soles.values()], (len(times), 1, 1))
    for index, sole in enumerate(soles.values()):
        ahead = np.append(sequence.starts[:-1][on_toes[:, index]], np.inf)
        until = ahead[np.searchsorted(ahead, times)] - times
        forward = np.where(on_toes[now, index], 1.0, _smoothstep(1 - until / _TO_TOES_S))
        anchors[:, index, 0] += forward * (sole.toe - sole.centre[0])
    second = _second_share(sequence, down, times)
    return Support(down[now], on_toes[now], places[now], np.column_stack([1 - second, second]), anchors)


def _second_share(sequence: ContactSequence, down: NDArray[np.bool_], times: Floats) -> Floats:
    """It moves by a smoothstep over each double support."""
    starts, single = sequence.starts, np.flatnonzero(~down.all(axis=1))
    knots = [(starts[phase + end], float(down[phase, 1])) for phase in single for end in (0, 1)]
    if not knots:
        return np.full(len(times), 0.5)
    (first, first_share), (last, last_share), total = knots[0], knots[-1], starts[-1]
    if sequence.stride is None:
        knots = [(_STILL_SHARE * first, 0.5), *knots, (total - _STILL_SHARE * (total - last), 0.5)]
    else:
        knots = [(last - total, last_share), *knots, (first + total, first_share)]
    at, shares = np.array(knots).T
    return _smoothstep(np.interp(times, at, shares))


def foot_paths(
    robot: Robot, sequence: ContactSequence, clearance: float, times: Floats
) -> tuple[Floats, Floats]:
    """The soles' origins and their pitches. A foot turns about its toes, which move by minimum jerk."""
    soles = soles_of(robot)
    origins = np.tile([sequence.phases[0].contacts[name] for name in soles], (len(times), 1, 1))
    pitches = np.zeros((len(times), 2))
    for swing in sequence.swings(robot):
        name = robot.feet[swing.foot].name
        origins[:, swing.foot] += _travel(sequence, swing, name, clearance, times)
        pitches[:, swing.foot] += _pitch(sequence, swing, name, times)
    toes = np.array([sole.toe for sole in soles.values()])
    origins[:, :, 0] += toes * (1 - np.cos(pitches))
    origins[:, :, 2] += toes * np.sin(pitches)
    return origins, pitches


def _travel(sequence: ContactSequence, swing: Swing, name: str, clearance: float, times: Floats) -> Floats:
    lifted, landed = phase_at(sequence, np.array([swing.lift_off, swing.touchdown]))
    start, end = (np.array(sequence.phases[phase].contacts[name]) for phase in (lifted - 1, landed))
    floors = [start[2], end[2], *floor_under(sequence.treads, np.linspace(start[0], end[0], 50))]
    rising, leaves, arrives = _STAIR_SHAPE if np.ptp(floors) > 0 else _LEVEL_SHAPE
    top, s = max(floors) + _LIFT * clearance, (times - swing.lift_off) / (swing.touchdown - swing.lift_off)
    moved = np.outer(_minimum_jerk((s - leaves) / (arrives - leaves)), end - start)
    moved[:, 2] = (top - start[2]) * _minimum_jerk(s / rising)
    moved[:, 2] += (end[2] - top) * _minimum_jerk((s - 1 + rising) / rising)
    return moved


def _pitch(sequence: ContactSequence, swing: Swing, name: str, times: Floats) -> Floats:
    risen = lifted = int(phase_at(sequence, np.array([swing.lift_off]))[0])
    while risen > 0 and name in sequence.phases[risen - 1].on_toes:
        risen -= 1
    if risen == lifted:
        return np.zeros_like(times)
    start, span = sequence.starts[risen], swing.touchdown - swing.lift_off
    peak, gone = swing.lift_off + _PITCH_PEAK * span, swing.lift_off + _PITCH_GONE * span
    up, down = _minimum_jerk((times - start) / (peak - start)), _minimum_jerk((times - peak) / (gone - peak))
    return sequence.toe_off * (up - down)
