"""A sparse nonlinear programme made of stages that repeat, solved by IPOPT.

Each kind of stage is differentiated once and mapped over its nodes, so the set-up hardly grows with the
length of a plan.
"""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import casadi as ca
import numpy as np
from numpy.typing import ArrayLike, NDArray

from flexgait.table import Floats

Symbol = Any  # CasADi's expressions have no types
Indices = NDArray[np.int64]
Stage = Callable[..., tuple[Symbol, Symbol, Symbol]]
"""From variables and parameters to the cost, what must be zero, and what must not be positive."""


@dataclass(frozen=True)
class Solution:
    values: Floats
    converged: bool
    iterations: int
    setup_s: float  # of CPU, as is the next
    solve_s: float


class Programme:
    """With `curved` False the Hessian leaves out the constraints, which is far cheaper for a whole robot."""

    def __init__(self, curved: bool = True) -> None:
        self._curved, self._begun = curved, time.process_time()
        self._bounds: list[Floats] = []
        self._stages: list[tuple[Stage, list[Indices], list[Floats]]] = []
        self._count = 0

    def variables(self, guess: ArrayLike, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf) -> Indices:
        """Add unknowns in the shape of their first guess, and give their places in the solution."""
        self._bounds.append(np.array(np.broadcast_arrays(guess, lower, upper), float).reshape(3, -1))
        places = self._count + np.arange(np.size(guess)).reshape(np.shape(guess))
        self._count += places.size
        return places

    def add(self, stage: Stage, variables: list[Indices], parameters: list[Floats]) -> None:
        """Apply a stage at each node. Every array has a row per node, and becomes one of its arguments."""
        self._stages.append((stage, variables, parameters))

    def solve(self, **options: float | str) -> Solution:
        x, weight = ca.MX.sym("x", self._count), ca.MX.sym("weight")
        parts = [_Part(*stage, self._curved) for stage in self._stages]
        firsts = np.cumsum([0, *(len(part.lower) for part in parts)]).tolist()
        multipliers, nothing, size = ca.MX.sym("multipliers", firsts[-1]), ca.MX.sym("p", 0), self._count
        values = [part.values(x) for part in parts]
        cost, rows = sum(value[0] for value in values), ca.vertcat(*(value[1] for value in values))
        gradient = _assemble((size, 1), [part.gradient(x) for part in parts])
        placed = list(zip(parts, firsts, strict=False))
        jacobian = _assemble((firsts[-1], size), [part.jacobian(x, first) for part, first in placed])
        curvatures = [part.hessian(x, weight, multipliers, first) for part, first in placed]
        hessian = _assemble((size, size), curvatures, upper=True)
        solver = ca.nlpsol(
            "plan",
            "ipopt",
            {"x": x, "f": cost, "g": rows},
            {
                "grad_f": ca.Function("grad_f", [x, nothing], [cost, ca.densify(gradient)]),
                "jac_g": ca.Function("jac_g", [x, nothing], [rows, jacobian]),
                "hess_lag": ca.Function("hess_lag", [x, nothing, weight, multipliers], [hessian]),
                "no_nlp_grad": True,
                "calc_lam_p": False,
                "print_time": False,
                "show_eval_warnings": False,
                "ipopt": {"print_level": 0, "sb": "yes", "mu_strategy": "adaptive", **options},
            },
        )
        guess, lower, upper = np.hstack(self._bounds)
        ready = time.process_time()
        found = solver(x0=guess, lbx=lower, ubx=upper, lbg=np.concatenate([p.lower for p in parts]), ubg=0)
        stats, setup_s, solve_s = solver.stats(), ready - self._begun, time.process_time() - ready
        return Solution(found["x"].full().ravel(), stats["success"], stats["iter_count"], setup_s, solve_s)


Entries = tuple[Indices, Indices, Symbol]  # rows, columns and values


class _Part:
    """One kind of stage at all its nodes."""

    def __init__(
        self, stage: Stage, variables: list[Indices], parameters: list[Floats], curved: bool
    ) -> None:
        nodes = len(variables[0])
        arrays = [np.reshape(array, (nodes, -1)) for array in (*variables, *parameters)]
        symbols = [ca.SX.sym("a", array.shape[1]) for array in arrays]
        self._places = np.hstack(arrays[: len(variables)]).astype(np.int64)
        self._parameters = np.hstack([np.zeros((nodes, 0)), *arrays[len(variables) :]]).T
        self._z = ca.vertcat(*symbols[: len(variables)])
        self._p = ca.vertcat(ca.SX(0, 1), *symbols[len(variables) :])
        cost, zero, negative = map(ca.SX, stage(*symbols))
        self._cost, self._rows, self._curved = cost, ca.vertcat(zero, negative), curved
        self.lower = np.tile([0.0] * zero.numel() + [-np.inf] * negative.numel(), nodes)

    def _mapped(self, x: Symbol, output: Symbol, *more: tuple[Symbol, Symbol]) -> Symbol:
        nodes, size = self._places.shape
        inputs = [self._z, self._p, *(symbol for symbol, _ in more)]
        function = ca.Function("stage", inputs, [ca.densify(ca.vec(output))], {"cse": True}).map(nodes)
        z = ca.reshape(x[self._places.ravel().tolist()], size, nodes)
        return ca.vec(function(z, self._parameters, *(value for _, value in more)))

    def _entries(self, x: Symbol, matrix: Symbol, *more: tuple[Symbol, Symbol]) -> Entries:
        rows, columns = (np.array(each, np.int64) for each in matrix.sparsity().get_triplet())
        return rows, columns, self._mapped(x, matrix.nz[:], *more)

    def values(self, x: Symbol) -> tuple[Symbol, Symbol]:
        return ca.sum1(self._mapped(x, self._cost)), self._mapped(x, self._rows)

    def gradient(self, x: Symbol) -> Entries:
        rows, _, values = self._entries(x, ca.gradient(self._cost, self._z))
        return self._places[:, rows], np.zeros_like(self._places[:, rows]), values

    def jacobian(self, x: Symbol, first: int) -> Entries:
        rows, columns, values = self._entries(x, ca.jacobian(self._rows, self._z))
        firsts = first + self._rows.numel() * np.arange(len(self._places))
        return firsts[:, None] + rows, self._places[:, columns], values

    def hessian(self, x: Symbol, weight: Symbol, multipliers: Symbol, first: int) -> Entries:
        own_weight, own = ca.SX.sym("weight"), ca.SX.sym("multipliers", self._rows.numel())
        lagrangian = own_weight * self._cost + (ca.dot(own, self._rows) if self._curved else 0)
        given = ca.reshape(multipliers[first : first + len(self.lower)], own.numel(), len(self._places))
        matrix = ca.hessian(lagrangian, self._z)[0]
        rows, columns, values = self._entries(x, matrix, (own_weight, weight), (own, given))
        return self._places[:, rows], self._places[:, columns], values


def _assemble(shape: tuple[int, int], parts: list[Entries], upper: bool = False) -> Symbol:
    """A sparse matrix, in which entries that share a place add up."""
    rows = np.concatenate([part[0].ravel() for part in parts])
    columns = np.concatenate([part[1].ravel() for part in parts])
    kept = np.flatnonzero(rows <= columns) if upper else np.arange(len(rows))
    places, slots = np.unique(columns[kept] * shape[0] + rows[kept], return_inverse=True)
    pattern = ca.Sparsity.triplet(*shape, (places % shape[0]).tolist(), (places // shape[0]).tolist())
    adder = ca.DM(ca.Sparsity.triplet(len(places), len(rows), slots.tolist(), kept.tolist()), 1.0)
    return ca.MX(pattern, ca.densify(ca.mtimes(adder, ca.vertcat(*(part[2] for part in parts)))))
