"""The times in which a linear inverted pendulum can get from one state to another (Brunet 2023, 4.10).

Per axis, measure xi = c + c'/w and eta = c - c'/w from the middle of the CoP's range, in half-widths. With
E = exp(-w T), a = xi_0 - E xi_f and b = eta_f - E eta_0, the time T is feasible exactly when

    |a| <= 1 - E,    (1 + E + a)(1 + E - b) >= 4 E,    (1 + E - a)(1 + E + b) >= 4 E.

The two quadratics are the moves with one switch between the CoP's limits. All four bounds are polynomials
in E, so their roots cut the times into intervals that are each feasible, or not, as a whole.
"""

import math

from flexgait.compiled.jit import inline, kernel
from flexgait.compiled.records import Records
from flexgait.compiled.vectors import clamp
from flexgait.table import Floats

EDGES = 14  # six roots on each axis, and the two ends of the search


class Axis:
    xi: float
    eta: float
    end_xi: float
    end_eta: float


class Interval:
    shortest: float
    longest: float


@inline
def demands(axis: Axis, decay: float) -> tuple[float, float]:
    """a and b, for E = `decay`."""
    return axis.xi - decay * axis.end_xi, axis.end_eta - decay * axis.eta


@inline
def is_feasible(axis: Axis, decay: float, reach: float) -> bool:
    """With the CoP within `reach` half-widths of the middle."""
    a, b = demands(axis, decay)
    a, b, total = a / reach, b / reach, 1.0 + decay
    switched = min((total + a) * (total - b), (total - a) * (total + b))
    return abs(a) <= 1.0 - decay and switched >= 4.0 * decay


@inline
def _insert(edges: Floats, count: int, edge: float) -> int:
    """Keep the edges sorted. One that is outside the first and the last, or NaN, is left out."""
    if not edges[0] < edge < edges[count - 1]:
        return count
    index = count
    while edges[index - 1] > edge:
        edges[index] = edges[index - 1]
        index -= 1
    edges[index] = edge
    return count + 1


@inline
def _insert_roots(edges: Floats, count: int, axis: Axis, scale: float) -> int:
    """The roots of one linear bound and of (p + q E)(r + s E) - 4 E. The scale's sign says which pair."""
    p, q = 1.0 + scale * axis.xi, 1.0 - scale * axis.end_xi
    r, s = 1.0 - scale * axis.end_eta, 1.0 + scale * axis.eta
    linear = p * s + q * r - 4.0
    discriminant = linear * linear - 4.0 * p * q * r * s
    radical = math.sqrt(discriminant) if discriminant >= 0.0 else math.nan
    half = -0.5 * (linear + math.copysign(radical, linear))
    for root in (p / (2.0 - q), half / (q * s), p * r / half):
        count = _insert(edges, count, root)
    return count


@kernel
def find_feasible_times(
    axes: Records[Axis],
    omega: float,
    reach: float,
    shortest: float,
    longest: float,
    edges: Floats,
    intervals: Records[Interval],
) -> int:
    """Fill `intervals` with the times that suit every axis, the longest first, and say how many there are."""
    edges[0], edges[1], count = math.exp(-omega * longest), math.exp(-omega * shortest), 2
    for axis in axes:
        for scale in (1.0 / reach, -1.0 / reach):
            count = _insert_roots(edges, count, axis, scale)
    found, extends = 0, False
    for index in range(count - 1):
        feasible = shortest <= longest
        for axis in axes:
            feasible &= is_feasible(axis, 0.5 * (edges[index] + edges[index + 1]), reach)
        if feasible:
            if not extends:
                intervals[found].longest = -math.log(edges[index]) / omega if index else longest
                found += 1
            intervals[found - 1].shortest = -math.log(edges[index + 1]) / omega
        extends = feasible
    return found


@inline
def nearest_time(intervals: Records[Interval], count: int, wanted: float) -> tuple[float, int]:
    """The feasible time nearest the wanted one, and which interval has it. There must be an interval."""
    best, time = 0, math.inf
    for index in range(count):
        candidate = clamp(wanted, intervals[index].shortest, intervals[index].longest)
        if abs(candidate - wanted) < abs(time - wanted):
            best, time = index, candidate
    return time, best
