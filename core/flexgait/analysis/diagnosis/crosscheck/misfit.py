"""One number for how much the sensors disagree."""

import math
from collections.abc import Callable
from copy import copy
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from flexgait.analysis.diagnosis.crosscheck import seams as layout
from flexgait.analysis.diagnosis.crosscheck.evidence import Evidence
from flexgait.analysis.diagnosis.crosscheck.scaling import scale_seams, scale_speeds, weigh_seams
from flexgait.analysis.diagnosis.crosscheck.seams import Rig, compare_seams, joints_between, rig_of
from flexgait.compiled.jit import unchecked
from flexgait.compiled.vectors import GRAVITY
from flexgait.model.robot import Robot
from flexgait.table import Floats

# What sound sensors differ by. The first two grow with the root of the number of joints in a seam.
_SPIN, _FORCE = 0.015, 0.08  # rad/s, m/s^2: about their means
_PARTING, _ROLL, _PITCH, _HEIGHT = 0.03, 0.03, 0.012, 0.002  # between the feet: m/s, rad, rad, m
_SQUEEZED_ROLL, _MOVING_FEET = 0.3, 0.1  # in an exact fit: rad, and what the feet count for outside a stand
_LEAST_LOAD = 0.4  # of the usual load: with less, the robot hangs, sits or lies
_SELDOM = 0.25  # of the time
_GEOMETRIC, _SHARPENING = 1.9, (0.2, 4.0)  # a normal deviation over its geometric mean; the least and most
_NO_GAUGES = np.empty((0, 0, 0))


class Residuals(NamedTuple):
    """Differences over their usual sizes, and how much each counts.

    They begin with an array of this `shape`, flattened: by seam, tick, and three each of spin and force. The
    seams' mean forces follow, and the differences between `dq` and `q`.
    """

    values: Floats
    weights: Floats
    shape: tuple[int, int, int]

    def cost(self) -> float:
        """Cauchy's loss, so that neither a stumble nor a second fault drowns the rest."""
        return float(self.weights @ np.log1p(self.values**2))

    def of_seams(self) -> tuple[Floats, Floats]:
        """The first values and weights, in their `shape`."""
        size = math.prod(self.shape)
        return self.values[:size].reshape(self.shape), self.weights[:size].reshape(self.shape)

    def spin_cost(self) -> float:
        values, weights = self.of_seams()
        return float(np.sum((weights * np.log1p(values**2))[..., : layout.FORCE]))

    def levels(self) -> Floats:
        """For each seam, its cost while it holds. One that seldom holds counts for less."""
        values, weights = self.of_seams()
        costs = np.sum(weights * np.log1p(values**2), axis=(1, 2))
        return np.asarray(costs / np.maximum(weights[..., 0].sum(axis=1), _SELDOM))


class Misfit:
    """Judges a robot's `Evidence`, as it is and after any correction.

    Args:
        unusable: sensors, as `Fault.spoils` names them, whose seams do not count.

    Attributes:
        sensors: for each seam, the IMUs and encoders that it rests on.
    """

    def __init__(self, robot: Robot, evidence: Evidence, unusable: set[str]) -> None:
        self._rig = rig_of(robot, len(evidence.time))
        self._compare: Callable[[Rig, Floats, Floats, Floats, Floats], None] | None = None
        self._joints, self._imus = len(robot.joints), len(robot.imus)
        pairs = [(int(seam.upper), int(seam.lower)) for seam in self._rig.seams]
        self.sensors: list[set[str]] = []
        usual = []
        for pair in (*pairs, (self._imus, self._imus + 1)):
            bodies = joints_between(robot, *(int(self._rig.gauges[each].body) for each in pair))
            imus = {f"imu.{robot.imus[each].name}" for each in pair if each < self._imus}
            self.sensors.append(imus | {f"q.{robot.bodies[body].joint}" for body in bodies})
            usual.append([size * max(len(bodies), 1) ** 0.5 for size in (_SPIN, _FORCE)])
        self._usual = np.repeat(usual, 3, axis=1)[:, None]
        self._usual[-1] = (*[_PARTING] * 3, _ROLL, _PITCH, _HEIGHT)
        self._usable = np.array([unusable.isdisjoint(each) for each in self.sensors])
        self._usable &= all(name.startswith("imu.") for name in unusable)  # the springs rest on all the rest

        self._has_springs, self._moving_feet = bool(robot.flexibilities), 1.0
        self._on_floor = np.array([lower >= self._imus for _, lower in pairs] + [True])
        self._cells = slice(self._joints + 6 * self._imus, -self._joints)
        weight, loads = GRAVITY * robot.mass, evidence.values[0, self._cells].sum(axis=0)
        self._least_load = _LEAST_LOAD * np.clip(np.quantile(loads, 0.9), weight / 10, weight)
        logged = np.isfinite(evidence.values[0, -self._joints :]).all(axis=1)
        self._timed = np.flatnonzero(logged)

    def seen(self) -> set[str]:
        """The sensors of the seams that count."""
        return {
            name for each, usable in zip(self.sensors, self._usable, strict=True) if usable for name in each
        }

    @property
    def has_feet(self) -> bool:
        return bool(self._usable[-1])

    def without_feet(self) -> Self:
        """In which the seam between the feet does not count."""
        other = copy(self)
        other._usable = np.append(self._usable[:-1], False)
        return other

    def sharpened(self, residuals: Residuals) -> Self:
        """With the usual sizes that these residuals show, so that the most exact seams count the most."""
        values, weights = residuals.of_seams()
        typical = np.sum(weights * np.log(np.abs(values) + 0.02), axis=1) / (weights.sum(axis=1) + 1e-12)
        sharper = copy(self)
        sharper._usual = self._usual * np.clip(_GEOMETRIC * np.exp(typical), *_SHARPENING)[:, None]
        if self._has_springs:  # the floor's sideways force rolls the feet, and no sensor feels it
            sharper._usual[-1, :, layout.FORCE], sharper._moving_feet = _SQUEEZED_ROLL, _MOVING_FEET
        return sharper

    def compare(self, values: Floats, still: NDArray[np.bool_]) -> tuple[Floats, Floats]:
        """What `compare_seams` gives for the `values` of some evidence, and its `still` ticks."""
        gauges = np.empty((values.shape[2], self._imus + 2, layout.GAUGE_WIDTH))
        return self._seams(values, still, gauges), gauges

    def _seams(self, values: Floats, still: NDArray[np.bool_], gauges: Floats = _NO_GAUGES) -> Floats:
        gyros = values[0, self._joints : self._joints + 3 * self._imus]
        biases = (gyros[:, still] if np.count_nonzero(still) > 3 else gyros).mean(axis=1)
        seams = np.empty((values.shape[2], len(self.sensors), layout.SEAM_WIDTH))
        self._compare = self._compare or unchecked(compare_seams, self._rig, values, biases, seams, gauges)
        self._compare(self._rig, values, biases, seams, gauges)
        return seams

    def of(self, values: Floats, still: NDArray[np.bool_]) -> Residuals:
        seams, ticks = len(self.sensors), values.shape[2]
        both = np.empty((2, seams * (ticks * layout.HOLDS + 3) + len(self._timed) * ticks))
        is_afoot = values[0, self._cells].sum(axis=0) > self._least_load
        counts = (is_afoot | ~self._on_floor[:, None]) & self._usable[:, None]
        compared, holds = self._seams(values, still), np.empty((seams, ticks))
        weigh_seams(compared, counts, still, self._moving_feet, holds)
        scale_seams(compared, holds, self._usual, both)
        scale_speeds(values, self._timed, self._joints, both)
        return Residuals(both[0], both[1], (seams, ticks, layout.HOLDS))
