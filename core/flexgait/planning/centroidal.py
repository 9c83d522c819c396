"""The centroidal optimal control problem (Carpentier 2017, 4.20), by multiple shooting.

The state is the CoM c, its velocity v, and the angular momentum l about it, over the mass. The control is
constant over an interval, which makes the integration exact. Here forces are in body weights.
"""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import casadi as ca
import numpy as np

from flexgait.compiled.vectors import GRAVITY
from flexgait.errors import InfeasibleGait
from flexgait.gait.planned import Demands
from flexgait.model.robot import Robot
from flexgait.planning.cones import GUARANTEED_FACTOR, inner_cone
from flexgait.planning.contacts import ContactSequence, contact_points, soles_of
from flexgait.planning.feet import support_at
from flexgait.planning.programme import Indices, Programme, Symbol
from flexgait.planning.reachability import Mixture, standing_com_height
from flexgait.table import Floats
from flexgait.training import check_amount, check_choice

_INTERVAL_S = 0.1
_UP = np.array([0.0, 0.0, 1.0])
_HAND_SHARE = 0.1  # of the weight, that a hand would best carry
_LEAST_PUSH = 1e-3  # of the weight, at a contact point
_CONE_TIP = 0.1  # rounds the inner cone's tip, inwards
_FREEDOM = (0.7, 1.5)  # of a phase's duration, when that is free

# The cost's weights, on squares in SI units. The last is on the negative log density.
_ACCELERATION, _TURNING, _MOMENTUM, _OFF_CENTRE, _EFFORT, _RETIMING, _REACH = 10, 300, 300, 1e4, 1, 100, 20


@dataclass(frozen=True, eq=False)
class CentroidalPlan:
    """The planned motion of the centre of mass, and the contact wrenches that make it.

    States have a row for each of `times`; `wrenches` and `phases`, one for each interval between them.

    Attributes:
        sequence: with the durations that were found, if they were free.
        momentum: angular, about the CoM, N m s.
        wrenches: the contacts' total force, then their moment about the origin.
        setup_s, solve_s: CPU time.
    """

    sequence: ContactSequence
    friction: float
    times: Floats
    com: Floats
    velocity: Floats
    momentum: Floats
    wrenches: Floats
    phases: Indices
    iterations: int
    setup_s: float
    solve_s: float


def plan_centroidal(
    robot: Robot,
    sequence: ContactSequence,
    reachability: Mapping[str, Mixture] | None,
    *,
    control: str | None = None,
    friction: float = Demands().friction,
    cone_factor: float = GUARANTEED_FACTOR,
    free_durations: bool = False,
) -> CentroidalPlan:
    """Move the CoM through a contact sequence, from rest to rest or in a cycle.

    Args:
        reachability: from `learn_reachability`. None leaves that term out.
        control: "wrench", in a quadratic inner cone, or "forces", each in its friction cone. By default
            the wrench, but forces if there is a hand: the inner cone would load a hand heavily.
        cone_factor: the inner cone's size. Above 0.2 it may hold wrenches that the contacts cannot give.
        free_durations: let each phase take 0.7 to 1.5 times its duration.
    """
    control = control or ("forces" if sequence.hands else "wrench")
    check_choice("control", control, ("wrench", "forces"))
    check_amount("The friction", friction, 0.001, 2, "(a coefficient)")
    check_amount("The cone's factor", cone_factor, 0.01, 1, "(0.2 is guaranteed)")
    sequence.require_fit(robot)
    programme, soles = Programme(), soles_of(robot)
    durations = np.diff(sequence.starts)
    counts = np.array([math.ceil(duration / _INTERVAL_S - 1e-6) for duration in durations])
    phases, nominal = np.repeat(np.arange(len(counts)), counts), durations / counts
    times = np.cumsum([0.0, *nominal[phases]])
    centres = _best_centres(robot, sequence, phases, (times[1:] + times[:-1]) / 2)
    states = _states(programme, robot, sequence, times)
    steps = programme.variables(nominal, *np.outer(_FREEDOM if free_durations else (1, 1), nominal))

    kinds = defaultdict(list)
    points = [contact_points(phase, soles) for phase in sequence.phases]
    for node, phase in enumerate(phases):
        kinds[tuple(sorted(sequence.phases[phase].contacts)), len(points[phase])].append(node)
    law = _Forces(points, friction) if control == "forces" else _Wrench(points, friction, cone_factor)
    controls: dict[int, Indices] = {}
    for (names, _), nodes in kinds.items():
        at, now = np.array(nodes), phases[nodes]
        own = programme.variables(*law.guess(now))
        controls.update(zip(nodes, own, strict=True))
        places = np.array([[sequence.phases[phase].contacts[name] for name in names] for phase in now])
        programme.add(
            partial(_interval, law, [reachability[name] for name in names] if reachability else []),
            [states[at], own, states[at + 1], steps[now]],
            [np.array([law.shapes[phase] for phase in now]), places, centres[at], nominal[now]],
        )
    if sequence.stride is None:
        for node in (0, len(phases) - 1):
            shape = law.shapes[phases[node]]
            programme.add(partial(_unaccelerated, law), [controls[node][None]], [shape[None]])
    else:
        programme.add(_repeated, [states[:1], states[-1:]], [np.array([[*sequence.stride, *[0.0] * 6]])])

    found = programme.solve(max_iter=200, tol=1e-5, constr_viol_tol=1e-7)
    if not found.converged:
        raise InfeasibleGait(
            ["contact forces"],
            f"Contact forces: none were found within the {'friction' if control == 'forces' else 'inner'} "
            "cones that carry the CoM through these contacts in this time.",
        )
    x, step = found.values[states], found.values[steps]
    wrenches = [
        law.wrench(ca.DM(found.values[controls[k]]), ca.DM(law.shapes[p])) for k, p in enumerate(phases)
    ]
    return CentroidalPlan(
        sequence.with_durations((step * counts).tolist()),
        friction,
        np.cumsum([0.0, *step[phases]]),
        x[:, :3],
        x[:, 3:6],
        robot.mass * x[:, 6:],
        robot.mass * GRAVITY * np.array([wrench.full().ravel() for wrench in wrenches]),
        phases,
        found.iterations,
        found.setup_s,
        found.solve_s,
    )


class _Forces:
    """A force at each contact point. A phase's shape is its points."""

    def __init__(self, points: list[Floats], friction: float) -> None:
        self.shapes, self._friction = [each.ravel() for each in points], friction

    def guess(self, phases: Indices) -> tuple[Floats, Floats]:
        count = len(self.shapes[phases[0]]) // 3
        return np.tile(_UP / count, (len(phases), count)), np.tile([-np.inf, -np.inf, _LEAST_PUSH], count)

    def wrench(self, control: Symbol, shape: Symbol) -> Symbol:
        forces, points = ca.reshape(control, 3, -1), ca.reshape(shape, 3, -1)
        return ca.vertcat(ca.sum2(forces), ca.sum2(ca.cross(points, forces, 1)))

    def excess(self, control: Symbol, shape: Symbol) -> Symbol:
        forces = ca.reshape(control, 3, -1)
        return (ca.sum1(forces[:2, :] ** 2) / forces[2, :] - self._friction**2 * forces[2, :]).T


class _Wrench:
    """The wrench about the mean of the contact points. A phase's shape is that point, then its cone."""

    def __init__(self, points: list[Floats], friction: float, factor: float) -> None:
        cones: dict[bytes, Floats] = {}
        self.shapes = []
        for each in points:
            around = (each - each.mean(axis=0)).round(9) + 0.0
            if around.tobytes() not in cones:
                cones[around.tobytes()] = inner_cone(around, friction, factor)
            self.shapes.append(np.concatenate([each.mean(axis=0), cones[around.tobytes()].ravel("F")]))

    def guess(self, phases: Indices) -> tuple[Floats, Floats]:
        return np.tile([*_UP, 0, 0, 0], (len(phases), 1)), np.array(-np.inf)

    def wrench(self, control: Symbol, shape: Symbol) -> Symbol:
        return ca.vertcat(control[:3], control[3:] + ca.cross(shape[:3], control[:3]))

    def excess(self, control: Symbol, shape: Symbol) -> Symbol:
        return ca.sqrt(ca.sumsqr(ca.mtimes(ca.reshape(shape[3:], 5, 6), control)) + _CONE_TIP**2) - control[2]


def _best_centres(robot: Robot, sequence: ContactSequence, phases: Indices, times: Floats) -> Floats:
    """The point that the contact force would best pass through, in each interval."""
    centres = support_at(robot, sequence, times).cop
    for centre, phase in zip(centres, phases, strict=True):
        for name, place in sequence.phases[phase].contacts.items():
            if name in sequence.hands:
                centre += _HAND_SHARE * (place - centre)
    return centres


def _states(programme: Programme, robot: Robot, sequence: ContactSequence, times: Floats) -> Indices:
    guess = np.zeros((len(times), 9))
    guess[:, :3] = support_at(robot, sequence, times).cop + standing_com_height(robot) * _UP
    room = np.full_like(guess, np.inf)
    if sequence.stride is None:
        room[[0, -1]] = 0
    return programme.variables(guess, guess - room, guess + room)


def _interval(
    law: _Forces | _Wrench,
    mixtures: list[Mixture],
    state: Symbol,
    control: Symbol,
    following: Symbol,
    dt: Symbol,
    shape: Symbol,
    places: Symbol,
    centre: Symbol,
    nominal_dt: Symbol,
) -> tuple[Symbol, Symbol, Symbol]:
    c, v, momentum = ca.vertsplit(state, 3)
    force, moment = ca.vertsplit(law.wrench(control, shape), 3)
    a = GRAVITY * (force - _UP)
    mean_c = c + v * dt / 2 + a * dt**2 / 6  # over the interval
    turning = GRAVITY * (moment - ca.cross(mean_c, force))
    reached = ca.vertcat(c + v * dt + a * dt**2 / 2, v + a * dt, momentum + turning * dt)
    cost = (
        _ACCELERATION * ca.sumsqr(a)
        + _TURNING * ca.sumsqr(turning)
        + _MOMENTUM * ca.sumsqr(momentum)
        + _OFF_CENTRE * ca.sumsqr(moment - ca.cross(centre, force))
        + _EFFORT * ca.sumsqr(control)
        + _RETIMING * (dt / nominal_dt - 1) ** 2
    )
    for mixture, place in zip(mixtures, ca.vertsplit(places, 3), strict=False):
        cost += _REACH * mixture.surprise(c - place)
    return nominal_dt * cost, reached - following, law.excess(control, shape)


def _unaccelerated(law: _Forces | _Wrench, control: Symbol, shape: Symbol) -> tuple[Symbol, Symbol, Symbol]:
    return 0, law.wrench(control, shape)[:3] - _UP, ca.SX(0, 1)


def _repeated(first: Symbol, last: Symbol, shift: Symbol) -> tuple[Symbol, Symbol, Symbol]:
    return 0, last - first - shift, ca.SX(0, 1)
