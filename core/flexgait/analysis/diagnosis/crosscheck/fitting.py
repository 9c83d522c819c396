"""The size of one cause that explains the most."""

from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from flexgait.analysis.diagnosis.crosscheck.causes import DEGREE, Cause
from flexgait.analysis.diagnosis.crosscheck.evidence import Evidence
from flexgait.analysis.diagnosis.crosscheck.misfit import Misfit, Residuals
from flexgait.logs.rules import Correction
from flexgait.table import Floats

_PROBE = 1e-4
_SETTLED = 1e-3  # of the cost
_USUAL_SCALES = np.array([*2.0 ** np.arange(-5, 6), 2 / 3, 1.5, *10.0 ** np.array([-3, -2, -1, 1, 2, 3])])
_ROUND_SCALES = np.array([*_USUAL_SCALES, DEGREE, 1 / DEGREE, 2 * np.pi, 0.5 / np.pi])
_QUARTER_TURNS = Rotation.create_group("O")
_NEAR_SCALE, _NEAR_TURN = 0.12, 8 * DEGREE
_SHARE = 0.02  # of the gain, which it may lose beside that
_CROWDED = 10  # up to this factor round scales lie so close that a fit often lands near one by chance
_LEEWAY = {"gyro": 0.0, "gyros": 0.0, "encoder": 0.1}  # so there that share is at most this cost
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
    """`untouched` is how the sensors disagree with no correction."""

    def __init__(self, evidence: Evidence, misfit: Misfit) -> None:
        self.evidence, self._misfit = evidence, misfit
        self.untouched = misfit.of(evidence.values, evidence.still)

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

    def final(self, fit: Fit) -> Fit:
        """With its size as exact as can be, and the same cost.

        Ranges, units and mounts go wrong by round amounts, so take one if it explains as much.
        """
        sharper = Fitter(self.evidence, self._misfit.sharpened(fit.residuals))
        fit = fit._replace(size=sharper.improved(sharper.at(fit.cause, fit.size), 6).size)
        if fit.cause.action not in ("scale", "turn"):
            return fit
        gain = self.untouched.cost() - fit.cost
        size, loss = self._round_scale(fit) if fit.cause.action == "scale" else self._round_turn(fit)
        is_crowded = fit.cause.action == "scale" and 0 < abs(np.log(abs(size[0]))) < np.log(_CROWDED)
        loss += min(_SHARE * gain, _LEEWAY.get(fit.cause.subject, np.inf) if is_crowded else np.inf)
        return fit._replace(size=size) if self.at(fit.cause, size).cost < fit.cost + loss else fit

    def is_senseless(self, fit: Fit) -> bool:
        """Whether a scale explains no more than a sensor that reads nothing would."""
        is_scale = fit.cause.action == "scale" and fit.cause.subject != "clock"
        return is_scale and self.at(fit.cause, 1e-3 * fit.size).cost < fit.cost + _SOME_SENSE

    def _round_scale(self, fit: Fit) -> tuple[Floats, float]:
        """With the cost that it may add. A `dq` that is sound gives the scale exactly."""
        size, loss, near = abs(fit.size[0]) or 1.0, _NO_WORSE, _NEAR_SCALE
        if abs((exact := self._scale_by_speeds(fit.cause)) / size - 1) < _NEAR_SCALE / 2:
            size, loss, near = exact, np.inf, _NEAR_SCALE / 30
        if abs(fit.size[0] + 1) < _NEAR_SCALE / 2:
            return -np.ones(1), np.inf
        gaps = np.abs(np.log(_ROUND_SCALES / size))
        return np.sign(fit.size) * (_ROUND_SCALES[np.argmin(gaps)] if gaps.min() < near else size), loss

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

    def _round_turn(self, fit: Fit) -> tuple[Floats, float]:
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
        return tilt.as_rotvec(), _NO_TWIST if tilt.magnitude() < _NEAR_TURN else _NO_WORSE
