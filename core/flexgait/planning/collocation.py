"""Refinement on the full dynamics by direct collocation (Brunet 2023, Problem 2.1).

The root's position and the angles are a cubic B-spline. The dynamics, the feet's paths and the limits hold at
its knots. Limits are drawn in by a reserve, for the controller and for the times between knots, and may be
passed at a high price: an infeasible request so gives the nearest motion, whose check names what is wrong.
"""

import math
from functools import partial

import casadi as ca
import numpy as np
from scipy.interpolate import BSpline, make_interp_spline

from flexgait.compiled.vectors import GRAVITY
from flexgait.gait.planned import Demands
from flexgait.model.robot import Robot
from flexgait.planning.centroidal import CentroidalPlan
from flexgait.planning.contacts import soles_of
from flexgait.planning.dynamics import robot_dynamics
from flexgait.planning.feet import Support, foot_paths, support_at
from flexgait.planning.programme import Programme, Symbol
from flexgait.planning.reachability import working_limits
from flexgait.planning.whole_body import follow_plan
from flexgait.table import Floats

PERIOD_S, _SAMPLES_A_KNOT = 0.02, 5
_KNOT_S = _SAMPLES_A_KNOT * PERIOD_S
_COP_RESERVE = 0.008  # m
_TORQUE_SHARE, _FRICTION_SHARE = 0.85, 0.8
_TWIST_ARM = 0.05  # m: the vertical moment that friction gives, over the force that it gives
_PRICE = 3e4  # of passing a limit by 1 rad, a whole torque limit, or 0.1 m or the whole weight

# Each of these deviations costs 1 at a knot. Wrenches are in body weights, about the foot's best CoP.
_ROOT_SCALE, _ROOT_ACCELERATION = np.array([0.05, 0.05, 0.04]), 0.5
_WRENCH_SCALE = np.array([0.05, 0.05, 0.05, 0.004, 0.004, 0.01])
_ANGLE_SCALE = 0.5  # the feet and the root settle the angles: this only steadies the solver


def refine(robot: Robot, plan: CentroidalPlan, demands: Demands) -> dict[str, Floats]:
    """The motion that keeps nearest to the plan: the fields of `Samples`, with a row every PERIOD_S."""
    sequence, dynamics, programme = plan.sequence, robot_dynamics(robot), Programme(curved=False)
    times = PERIOD_S * np.arange(_SAMPLES_A_KNOT * math.ceil(plan.times[-1] / _KNOT_S - 1e-6) + 1.0)
    knots = times[::_SAMPLES_A_KNOT]
    soles, pitches = foot_paths(robot, sequence, demands.clearance, knots)
    support, guess = support_at(robot, sequence, knots), follow_plan(robot, plan, knots, soles, pitches)

    inner = programme.variables(guess[1:-1])
    points = inner[np.arange(-2, len(knots)).clip(0, len(inner) - 1)]  # three alike at each end: at rest
    nominal = support.shares[:, :, None] * np.eye(6)[2]
    room = np.where(support.down[:, :, None], np.full(6, np.inf), 0.0)
    room[support.on_toes, 4] = 0.0
    least = np.where(np.eye(6)[2] > 0, 0.0, -room)
    nearest = np.arange(-1, len(inner) + 1).clip(0, len(inner) - 1)
    loads = programme.variables(nominal[1:-1], least[1:-1], room[1:-1])[nearest]
    slacks = programme.variables(np.zeros((len(inner), 3)), 0.0)[nearest]
    arms = support.places + support.anchors - soles
    # The two end knots are at rest, and follow from their neighbours.
    variables = [points[:-2], points[1:-1], points[2:], loads, slacks]
    parameters = [guess, nominal, soles, pitches, arms, _cop_bounds(robot, support, demands)]
    stage = partial(_knot, robot, dynamics, demands)
    programme.add(stage, [each[1:-1] for each in variables], [each[1:-1] for each in parameters])
    found = programme.solve(
        max_iter=60,
        tol=1e-2,
        constr_viol_tol=1e-5,
        acceptable_iter=3,
        acceptable_tol=1e3,
        acceptable_constr_viol_tol=1e-4,
        acceptable_compl_inf_tol=1e-2,
    )
    spline = BSpline(_KNOT_S * np.arange(-3, len(knots) + 3), found.values[points], 3)
    between = make_interp_spline(knots, found.values[loads], k=1)(times)
    return _sample(robot, dynamics, plan, demands, spline, between, times)


def _cop_bounds(robot: Robot, support: Support, demands: Demands) -> Floats:
    """How far each foot's CoP may go back, forward, right and left of its anchor, which is always allowed."""
    soles, margin = np.array(list(soles_of(robot).values())), demands.cop_margin + _COP_RESERVE
    room = (soles - support.anchors[:, :, [0, 0, 1, 1]]) * [-1, 1, -1, 1] - margin
    return np.asarray(room.clip(0))


def _knot(
    robot: Robot,
    dynamics: ca.Function,
    demands: Demands,
    before: Symbol,
    point: Symbol,
    after: Symbol,
    loads: Symbol,
    slacks: Symbol,
    guess: Symbol,
    nominal: Symbol,
    soles: Symbol,
    pitches: Symbol,
    arms: Symbol,
    bounds: Symbol,
) -> tuple[Symbol, Symbol, Symbol]:
    q, v = (before + 4 * point + after) / 6, (after - before) / (2 * _KNOT_S)
    a, weight = (before - 2 * point + after) / _KNOT_S**2, robot.mass * GRAVITY
    feet = list(zip(ca.vertsplit(loads, 6), ca.vertsplit(arms, 3), ca.vertsplit(bounds, 4), strict=True))
    wrenches = ca.vertcat(*(ca.vertcat(w[:3], w[3:] + ca.cross(arm, w[:3])) for w, arm, _ in feet))
    lacking, torques, origins, rotations, _ = dynamics(q, v, a, weight * wrenches)
    turns = [_misturn(each, pitches[i]) for i, each in enumerate(ca.horzsplit(rotations, 3))]
    zero = ca.vertcat(lacking / weight, origins - soles, *turns)

    (lower, upper), used = working_limits(robot), torques / [body.effort for body in robot.bodies[1:]]
    contacts = [_contact_excess(w, room, _FRICTION_SHARE * demands.friction) for w, _, room in feet]
    excess = ca.vertcat(
        ca.vertcat(-q[3:] + lower, q[3:] - upper) - slacks[0],
        ca.vertcat(used, -used) - _TORQUE_SHARE - slacks[1],
        ca.vertcat(*contacts) - slacks[2],
    )
    deviations = ca.vertcat(
        (q[:3] - guess[:3]) / _ROOT_SCALE,
        (q[3:] - guess[3:]) / _ANGLE_SCALE,
        a[:3] / _ROOT_ACCELERATION,
        (loads - nominal) / np.tile(_WRENCH_SCALE, 2),
    )
    return ca.sumsqr(deviations) + _PRICE * ca.sum1(slacks), zero, excess


def _misturn(rotation: Symbol, pitch: Symbol) -> Symbol:
    """Zero when the rotation is that pitch."""
    cos, sin = ca.cos(pitch), ca.sin(pitch)
    return ca.vertcat(rotation[1, 0], rotation[1, 2], cos * rotation[2, 0] + sin * rotation[0, 0])


def _contact_excess(wrench: Symbol, room: Symbol, friction: float) -> Symbol:
    fx, fy, fz, mx, my, mz = ca.vertsplit(wrench)
    tipping = 10 * (ca.vertcat(my, -my, -mx, mx) - room * fz)
    sliding = ca.vertcat(fx + fy, fx - fy, fy - fx, -fx - fy, mz / _TWIST_ARM, -mz / _TWIST_ARM)
    return ca.vertcat(tipping, sliding - friction * fz - 1e-4)


def _sample(
    robot: Robot,
    dynamics: ca.Function,
    plan: CentroidalPlan,
    demands: Demands,
    spline: BSpline,
    loads: Floats,
    times: Floats,
) -> dict[str, Floats]:
    """Between knots the interpolated loads miss the dynamics a little. The feet share that by their loads."""
    soles, pitches = foot_paths(robot, plan.sequence, demands.clearance, times)
    support, weight = support_at(robot, plan.sequence, times), robot.mass * GRAVITY
    anchors, (q, v, a) = support.places + support.anchors, (spline(times, order) for order in range(3))
    free = np.repeat(support.down[:, :, None], 6, axis=2)
    free[support.on_toes, 4] = False
    loads = weight * loads * free

    def evaluate(loads: Floats) -> tuple[Floats, list[Floats]]:
        wrenches = np.einsum("tfij,tfj->tfi", _shifts(anchors - soles), loads)
        results = dynamics.map(len(times))(q.T, v.T, a.T, wrenches.reshape(-1, 12).T)
        return wrenches, [np.array(each).T for each in results]

    to_root = _shifts(anchors - q[:, None, :3])
    ease = free * (loads[:, :, 2:3].clip(0) / weight + 1e-9) ** 2 * _WRENCH_SCALE**2
    gram = np.einsum("tfij,tfj,tfkj->tik", to_root, ease, to_root)
    pull = np.linalg.solve(gram, evaluate(loads)[1][0][:, :, None])[:, :, 0]
    loads = loads + ease * np.einsum("tfij,ti->tfj", to_root, pull)
    wrenches, (_, torques, _, _, com) = evaluate(loads)
    moments = loads[:, :, 2:3] * anchors + loads[:, :, [4, 3, 5]] * [-1, 1, 0]
    cop = moments.sum(axis=1) / loads[:, :, 2:3].sum(axis=1)
    feet = {"soles": soles, "pitches": pitches, "wrenches": wrenches}
    return {"com": com, "cop": cop, "root": q[:, :3], "angles": q[:, 3:], "torques": torques, **feet}


def _shifts(arms: Floats) -> Floats:
    """Matrices that take a wrench about the tip of each arm to its foot."""
    shifts = np.tile(np.eye(6), (*arms.shape[:-1], 1, 1))
    shifts[..., 3:, :3] = np.cross(np.eye(3), arms[..., None, :])
    return shifts
