"""The size of one cause that explains the most."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from flexgait.analysis.diagnosis.crosscheck.causes import DEGREE, Cause
from flexgait.analysis.diagnosis.crosscheck.evidence import Evidence
from flexgait.analysis.diagnosis.crosscheck.misfit import Misfit, Residuals
from flexgait.logs.rules import Correction
from flexgait.table import Floats

_PROBE = 1e-4
_SETTLED, _MOST_SHARPENINGS = 1e-3, 6  # of the cost
_RANGES_AND_UNITS = (*2.0 ** np.arange(-5, 6), *10.0 ** np.array([-3, -2, -1, 1, 2, 3]), DEGREE, 1 / DEGREE)
_GYRO_SCALES = np.array([*_RANGES_AND_UNITS, 2 * np.pi, 0.5 / np.pi])
_ROUND_SCALES = np.array([*_GYRO_SCALES, 2 / 3, 1.5])
_QUARTER_TURNS = Rotation.create_group("O")
_NEAR_SCALE, _NEAR_TURN = 0.12, 8 * DEGREE
_SHARE = 0.02  # of the gain, which it may lose beside that
_CROWDED = 10  # up to this factor round scales lie so close that a fit often lands near one by chance
_AS_EXACT = 0.05  # so there a round size may lose only this, of the cost of the exact fit
_NEAR_DELAY_S = 0.0015
_SOME_SENSE = 0.1  # of the cost
_NO_WORSE, _NO_TWIST = 0.06, 0.4  # of the cost: what a rounder size, or no turn about the vertical, may lose


class Fit(NamedTuple):
    cause: Cause
    size: Floats
    cost: float
    residuals: Residuals

    @property
    def correction(self) -> Correction:
        return self.cause.correction(self.size.tolist())

    @property
    def score(self) -> float:
        """The less, the likelier."""
        return self.cost + self.cause.penalty

    def in_whole_samples(self, period_s: float) -> "Fit":
        """A queue delays by whole samples, and a shift by those gives back each value as it was."""
        if self.cause.action != "delay":
            return self
        whole = period_s * np.round(self.size / period_s)
        return self._replace(size=whole) if abs(whole[0] - self.size[0]) < _NEAR_DELAY_S else self


class Fitter:
    def __init__(self, evidence: Evidence, misfit: Misfit) -> None:
        self.evidence, self._misfit = evidence, misfit

    @cached_property
    def untouched(self) -> Residuals:
        """How the sensors disagree with no correction."""
        return self._misfit.of(self.evidence.values, self.evidence.still)

    def _residuals(self, cause: Cause, size: Floats) -> Residuals:
        return self._misfit.of(self.evidence.tried(cause.correction(size.tolist())), self.evidence.still)

    def at(self, cause: Cause, size: Floats) -> Fit:
        residuals = self._residuals(cause, size)
        return Fit(cause, size, residuals.cost(), residuals)

    def start(self, cause: Cause) -> Fit:
        return min((self.at(cause, size) for size in np.array(cause.starts, float)), key=lambda fit: fit.cost)

    def step(self, cause: Cause, size: Floats, residuals: Residuals) -> tuple[Floats, float]:
        """One of Gauss and Newton's method on reweighted squares, and the gain that it promises."""
        probe = _PROBE * (abs(size[0]) if cause.action == "scale" else 1.0) or _PROBE
        nearby = [self._residuals(cause, size + probe * way).values for way in np.eye(len(size))]
        slopes = np.array(nearby) - residuals.values
        weighted = slopes * (residuals.weights / (1 + residuals.values**2))
        pull = weighted @ residuals.values
        step = np.linalg.solve(weighted @ slopes.T + 1e-3 * probe**2 * np.eye(len(size)), pull)
        return -probe * step, float(step @ pull)

    def improved(self, fit: Fit, rounds: int) -> Fit:
        for _ in range(rounds if fit.cause.is_fitted else 0):
            step, promise = self.step(fit.cause, fit.size, fit.residuals)
            if not promise > _SETTLED / 10:
                break
            better = self.at(fit.cause, fit.size + step)
            # Reweighting falls short where the fault is large, so go on for as long as that helps.
            while fit.cost - better.cost > 30 * _SETTLED:
                step *= 2
                if not (further := self.at(fit.cause, fit.size + step)).cost < better.cost:
                    break
                better = further
            if not better.cost < fit.cost:
                break
            fit = better
        return fit

    def exact(self, fit: Fit, crisp: Callable[[], Evidence]) -> tuple[Fit, "Fitter"]:
        """Fitted again so that the most exact seams count the most, and the fitter whose cost that has.

        Args:
            crisp: gives the same evidence with less smoothing, which shows delays and gyros more truly.
        """
        cause = fit.cause
        is_quick = cause.subject in ("gyro", "gyros") or cause.action in ("delay", "drift", "lag")
        plain = Fitter(crisp() if is_quick else self.evidence, self._misfit)
        for _ in range(_MOST_SHARPENINGS):  # a size that is off makes the most exact seams look coarse
            sharper = Fitter(plain.evidence, self._misfit.sharpened(plain.at(cause, fit.size).residuals))
            fit = sharper.improved(start := sharper.at(cause, fit.size), 4)
            if start.cost - fit.cost < _SETTLED:
                break
        return fit, sharper

    def final(self, fit: Fit, crisp: Callable[[], Evidence]) -> Fit:
        """With its `exact` size, and the same cost.

        Ranges, units and mounts go wrong by round amounts, so take one if it explains as much.
        """
        if not (cause := fit.cause).is_fitted:
            return fit
        best, sharper = self.exact(fit, crisp)
        fit = fit._replace(size=best.size)
        if cause.action not in ("scale", "turn"):
            return fit
        size, loss = self._round_scale(fit) if cause.action == "scale" else self._round_turn(fit)
        if loss is None:
            is_as_good = sharper.at(cause, size).cost < best.cost + _AS_EXACT
        else:
            is_as_good = self.at(cause, size).cost < fit.cost + loss + _SHARE * (
                self.untouched.cost() - fit.cost
            )
        return fit._replace(size=size) if is_as_good else fit

    def is_senseless(self, fit: Fit) -> bool:
        """Whether a scale explains no more than a sensor that reads nothing would."""
        is_scale = fit.cause.action == "scale" and fit.cause.subject != "clock"
        return is_scale and self.at(fit.cause, 1e-3 * fit.size).cost < fit.cost + _SOME_SENSE

    def _round_scale(self, fit: Fit) -> tuple[Floats, float | None]:
        """With the cost that it may add, or None if it must be as exact. A sound `dq` gives the scale."""
        size, near = abs(fit.size[0]) or 1.0, _NEAR_SCALE
        is_crowded = fit.cause.subject in ("gyro", "gyros", "encoder") and 1 / _CROWDED < size < _CROWDED
        loss = None if is_crowded else _NO_WORSE
        if abs((exact := self._scale_by_speeds(fit.cause)) / size - 1) < _NEAR_SCALE / 2:
            size, loss, near = exact, np.inf, _NEAR_SCALE / 30
        if abs(fit.size[0] + 1) < _NEAR_SCALE / 2:
            return -np.ones(1), np.inf
        scales = _GYRO_SCALES if fit.cause.subject in ("gyro", "gyros") else _ROUND_SCALES
        gaps = np.abs(np.log(scales / size))
        return np.sign(fit.size) * (scales[np.argmin(gaps)] if gaps.min() < near else size), loss

    def _scale_by_speeds(self, cause: Cause) -> float:
        """NaN unless it scales angles or the clock, and leaves `dq` as it is."""
        names = self.evidence.names if cause.subject == "clock" else cause.columns
        angles = [name for name in names if name.startswith("q.") and f"d{name}" not in cause.columns]
        if not angles:
            return np.nan
        rates = self.evidence.values[1, self.evidence.positions(angles)]
        speeds = self.evidence.values[0, self.evidence.positions([f"d{name}" for name in angles])]
        ratio = float(abs(np.sum(speeds * rates)) / (np.sum(rates**2) + 1e-12)) + 1e-12
        return 1 / ratio if cause.subject == "clock" else ratio

    def _round_turn(self, fit: Fit) -> tuple[Floats, float | None]:
        """Quarter turns; or else no twist about the vertical, which a small error of mounting leaves open."""
        turn = Rotation.from_rotvec(fit.size)
        gaps = (_QUARTER_TURNS * turn.inv()).magnitude()
        if gaps.min() < _NEAR_TURN < turn.magnitude():
            return _QUARTER_TURNS.as_rotvec()[
                np.argmin(gaps)
            ], np.inf if gaps.min() < 2 * DEGREE else _NO_WORSE
        up = self.evidence.values[0, self.evidence.positions(fit.cause.columns[3:])].mean(axis=1)
        if not 0 < np.linalg.norm(up) < np.inf:
            return fit.size, 0.0
        tilt = Rotation.align_vectors(turn.apply(up), up)[0]
        return tilt.as_rotvec(), _NO_TWIST if tilt.magnitude() < _NEAR_TURN else None
