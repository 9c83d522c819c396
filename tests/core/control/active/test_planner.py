import daqp
import numpy as np
import pytest

from flexgait.compiled.records import fill
from flexgait.control.active.feasible import find_feasible_times
from flexgait.control.active.planner import SEGMENTS, follow_plan, plan_cop, planner_state

OMEGA = 3.3


def random_planner(random):
    """Two axes, each with states that some CoP within its limits joins in about the same time."""
    planner, duration = planner_state(), random.uniform(0.2, 1.2)
    for axis in planner.axes:
        xi_end, eta, cop = random.uniform(-2, 2), random.uniform(-2, 2), random.uniform(-1, 1, 2)
        decay = np.exp(-OMEGA * duration)
        xi, eta_end = cop[0] + (xi_end - cop[0]) * decay, cop.mean() + (eta - cop.mean()) * decay
        fill(axis, xi=xi, eta=eta, end_xi=xi_end, end_eta=eta_end)
    return planner, duration


def by_daqp(axis, duration, nodes, nominal, reach=1.0):
    """The same problem, set up from the pendulum's position and velocity. None if it is infeasible."""
    left = OMEGA * duration * (1 - nodes)
    pulls = np.array([-np.diff(np.cosh(left)), -np.diff(np.sinh(left))])
    start, end = (
        np.array([xi + eta, xi - eta]) / 2 for xi, eta in ((axis.xi, axis.eta), (axis.end_xi, axis.end_eta))
    )
    cosh, sinh = np.cosh(left[0]), np.sinh(left[0])
    needed = np.array([[cosh, sinh], [sinh, cosh]]) @ start - end
    widths, bound = np.diff(nodes), np.full(len(nominal), reach)
    sense = np.array([0] * len(nominal) + [5, 5], np.intc)
    limits = np.r_[bound, needed], np.r_[-bound, needed]
    cops, _, flag, _ = daqp.solve(np.diag(widths), -widths * nominal, pulls, *limits, sense)
    return cops if flag > 0 else None


def test_the_closed_form_finds_the_times_that_daqp_can_solve():
    random, nodes, verdicts = np.random.default_rng(0), np.linspace(0, 1, 61), []
    for _ in range(150):
        planner, typical = random_planner(random)
        count = find_feasible_times(planner.axes, OMEGA, 0.9, 0.05, 2.0, planner.edges, planner.intervals)
        intervals = [(each.shortest, each.longest) for each in list(planner.intervals)[:count]]
        for duration in np.clip(typical * random.lognormal(0, 0.4, 4), 0.06, 1.9):
            if any(abs(duration - edge) < 0.01 * duration for interval in intervals for edge in interval):
                continue  # 60 segments reach a little less than a free CoP
            solved = all(
                by_daqp(axis, duration, nodes, np.zeros(60), 0.9) is not None for axis in planner.axes
            )
            assert solved == any(low <= duration <= high for low, high in intervals)
            verdicts.append(solved)
    assert 100 < sum(verdicts) < len(verdicts) - 100


def test_the_plan_is_daqps_and_ends_on_its_target():
    random, saturated, refused = np.random.default_rng(1), 0, 0
    for _ in range(150):
        planner, duration = random_planner(random)
        planner.nominal[:] = random.uniform(-1.2, 1.2, (2, SEGMENTS))
        nodes = np.r_[0, np.asarray(planner.segments)["end"]]
        expected = [
            by_daqp(axis, duration, nodes, aim)
            for axis, aim in zip(planner.axes, planner.nominal, strict=True)
        ]
        if any(each is None for each in expected):
            assert not plan_cop(planner, OMEGA, duration)
            assert not planner.cops.any()
            refused += 1
            continue
        assert plan_cop(planner, OMEGA, duration)
        assert planner.cops == pytest.approx(np.array(expected), abs=1e-3)
        saturated += np.abs(planner.cops).max() == 1
        for _ in range(7):
            follow_plan(planner, OMEGA, duration / 7)
        for axis in planner.axes:
            assert (axis.xi, axis.eta) == pytest.approx((axis.end_xi, axis.end_eta), abs=1e-4)
    assert saturated > 20
    assert refused > 10
