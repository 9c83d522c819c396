"""The CoP that brings the pendulum to the end of the step in a given time (Brunet 2023, Problem 4.1).

Per axis, in the units of `feasible`, the CoP is constant on each of a few segments:

    minimise sum h (u - nominal)^2    with    sum g u = a,    sum k u = b,    |u| <= 1.

h is a segment's share of the time; g and k are its pull on the first xi and on the last eta. Given the two
multipliers, u = clamp(nominal + (l g + m k) / h). So Newton's method on two numbers solves it, and
allocates nothing. The tests hold it to DAQP.
"""

import math
from typing import NamedTuple

import numpy as np

from flexgait.compiled.jit import inline, kernel
from flexgait.compiled.records import Records, records
from flexgait.compiled.vectors import clamp, write_all
from flexgait.control.active.feasible import EDGES, Axis, Interval, demands
from flexgait.table import Floats

SEGMENTS = 16
_ITERATIONS, _HALVINGS = 40, 30
_TOLERANCE = 1e-7
_NO_PLAN = 10.0  # above the cost of any plan, which bounds the dual
_HELD_WEIGHT = 1e-6  # in the Hessian, of a segment at its limit: it keeps the step finite


class Segment:
    end: float  # as a share of the time, as is the next
    width: float
    first_pull: float  # g
    last_pull: float  # k


class Multipliers:
    first: float
    last: float


class Schedule:
    """Of the plan that is being followed."""

    duration: float
    elapsed: float


class Planner(NamedTuple):
    schedule: Records[Schedule]
    axes: Records[Axis]
    multipliers: Records[Multipliers]  # by axis: the last ones start the next solve
    segments: Records[Segment]
    intervals: Records[Interval]
    edges: Floats
    nominal: Floats  # by axis and segment, as are the next two
    trial: Floats
    cops: Floats


def planner_state() -> Planner:
    """The segments are short at both ends, where the CoP counts most."""
    nodes = (1 - np.cos(np.linspace(0, math.pi, SEGMENTS + 1))) / 2
    return Planner(
        records(Schedule),
        records(Axis, 2),
        records(Multipliers, 2),
        records(Segment, SEGMENTS, end=nodes[1:], width=np.diff(nodes)),
        records(Interval, EDGES // 2),
        np.zeros(EDGES),
        *(np.zeros((2, SEGMENTS)) for _ in range(3)),
    )


@inline
def _respond(
    segments: Records[Segment], nominal: Floats, cops: Floats, first: float, last: float, a: float, b: float
) -> tuple[float, float, float]:
    """Set the CoPs that these multipliers give. Return the dual's value, and what a and b still lack."""
    cost = 0.0
    for index, segment in enumerate(segments):
        pull = (first * segment.first_pull + last * segment.last_pull) / segment.width
        cops[index] = clamp(nominal[index] + pull, -1.0, 1.0)
        cost += 0.5 * segment.width * (cops[index] - nominal[index]) ** 2
        a -= segment.first_pull * cops[index]
        b -= segment.last_pull * cops[index]
    return cost + first * a + last * b, a, b


@inline
def _newton_step(
    segments: Records[Segment], cops: Floats, lack_a: float, lack_b: float
) -> tuple[float, float]:
    gg = gk = kk = 0.0
    for index, segment in enumerate(segments):
        weight = (1.0 if abs(cops[index]) < 1.0 else _HELD_WEIGHT) / segment.width
        gg += weight * segment.first_pull**2
        gk += weight * segment.first_pull * segment.last_pull
        kk += weight * segment.last_pull**2
    determinant = gg * kk - gk * gk
    return (kk * lack_a - gk * lack_b) / determinant, (gg * lack_b - gk * lack_a) / determinant


@inline
def _solve_axis(
    segments: Records[Segment], nominal: Floats, cops: Floats, start: Multipliers, a: float, b: float
) -> bool:
    first, last = start.first, start.last
    start.first = start.last = 0.0
    value, lack_a, lack_b = _respond(segments, nominal, cops, first, last, a, b)
    for _ in range(_ITERATIONS):
        if abs(lack_a) + abs(lack_b) < _TOLERANCE:
            start.first, start.last = first, last
            return True
        d_first, d_last = _newton_step(segments, cops, lack_a, lack_b)
        gained = value
        for _halving in range(_HALVINGS):
            gained, lack_a, lack_b = _respond(segments, nominal, cops, first + d_first, last + d_last, a, b)
            if gained >= value - _TOLERANCE**2:
                break
            d_first, d_last = 0.5 * d_first, 0.5 * d_last
        first, last, value = first + d_first, last + d_last, gained
        if not value < _NO_PLAN:
            break
    return False


@kernel
def plan_cop(planner: Planner, omega: float, duration: float) -> bool:
    """Plan from the axes' states, near `nominal`. If that fails, the last plan stays."""
    segments, decay = planner.segments, 1.0
    for index, segment in enumerate(segments):
        later = math.exp(-omega * duration * segment.end)
        segment.first_pull = segments[SEGMENTS - 1 - index].last_pull = decay - later
        decay = later
    for index, axis in enumerate(planner.axes):
        a, b = demands(axis, decay)
        nominal, trial = planner.nominal[index], planner.trial[index]
        if not _solve_axis(segments, nominal, trial, planner.multipliers[index], a, b):
            return False
    for index, cops in enumerate(planner.trial):
        write_all(planner.cops[index], 0, cops)
    planner.schedule[0].duration, planner.schedule[0].elapsed = duration, 0.0
    return True


@kernel
def follow_plan(planner: Planner, omega: float, dt: float) -> tuple[float, float]:
    """Move the axes' states on by `dt`, exactly, and give the CoP. The last segment lasts for ever."""
    schedule = planner.schedule[0]
    until, index = schedule.elapsed + dt, 0
    for index in range(SEGMENTS):
        end = min(planner.segments[index].end * schedule.duration, until) if index < SEGMENTS - 1 else until
        if end > schedule.elapsed:
            growth, schedule.elapsed = math.exp(omega * (end - schedule.elapsed)), end
            for axis_index, axis in enumerate(planner.axes):
                cop = planner.cops[axis_index, index]
                axis.xi, axis.eta = cop + (axis.xi - cop) * growth, cop + (axis.eta - cop) / growth
        if end >= until:
            break
    return planner.cops[0, index], planner.cops[1, index]
