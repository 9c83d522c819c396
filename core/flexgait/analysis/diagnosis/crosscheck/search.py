"""Which causes explain the disagreement, and which of them cannot be told apart."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache, reduce
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from flexgait.analysis.diagnosis.crosscheck.causes import (
    DEGREE,
    Cause,
    all_causes,
    gentle_causes,
    gentle_exchanges,
)
from flexgait.analysis.diagnosis.crosscheck.evidence import Evidence
from flexgait.analysis.diagnosis.crosscheck.fitting import Fit, Fitter
from flexgait.analysis.diagnosis.crosscheck.misfit import Misfit
from flexgait.analysis.diagnosis.crosscheck.seams import LOAD, UPWARD
from flexgait.compiled.vectors import GRAVITY
from flexgait.logs.rules import Correction
from flexgait.model.robot import Robot
from flexgait.table import Floats, axes

# In units of `Residuals.cost`. On sound logs no seam's level passes 6.
_LEAST_GAIN, _PROMISING = 0.4, 0.15
_SUSPECT_LEVEL, _GROSS_LEVEL = 6.0, 10.0
_RIVAL, _RIVAL_SHARE = 0.15, 0.08  # a cause that gains this little less is not ruled out
_SAME_SENSOR = 0.2  # of that, for another cause in the same sensor, in a walk
_AMPLE_TICKS, _GLANCE_TICKS, _SCREENING_TICKS = 60, 90, 50
_FINALISTS, _MOST_CAUSES = 10, 6

# Sound sensors are off by up to this.
_SCALE, _CLOCK_SCALE, _OFFSET, _TURN = 0.1, 0.03, 2.2 * DEGREE, 4 * DEGREE
_DELAY_S, _LONE_DELAY_S = 0.005, 0.02
_STRAIN, _ONE_FOOT, _FEWEST_SWINGING = 4.5 * DEGREE, 0.9, 5  # the most; a share of the load; ticks
_TURNING = 0.07  # rad/s about the vertical, in the mean
_NEARLY = 0.8  # of those: a quick fit that comes so near is looked into


class Verdict(NamedTuple):
    """`causes` holds, for each fault, those that may be it, likeliest first.

    `unexplained` holds the sensors of the seams that no cause brings to agree.
    """

    causes: list[list[Fit]]
    unexplained: set[str]


class Search:
    """`has_target` is as for `all_causes`, and `crisp` as for `Fitter.exact`."""

    def __init__(
        self, robot: Robot, misfit: Misfit, has_target: Callable[[str], bool], crisp: Callable[[], Evidence]
    ) -> None:
        self._robot, self._misfit, self._has_target, self._crisp = robot, misfit, has_target, cache(crisp)
        self._taken_out: list[Correction] = []

    def verdict(self, evidence: Evidence) -> Verdict:
        """Take the best cause out, and look for another, until none is left."""
        found: list[list[Fit]] = []
        fitter, senseless = Fitter(evidence, self._misfit), set[str]()
        for _ in range(_MOST_CAUSES):
            if not self._is_suspect(fitter) or not (rivals := self._rivals(fitter)):
                break
            if fitter.is_senseless(rivals[0]):
                senseless = set(rivals[0].cause.sensors)
                break
            if any(self._is_strain(fit, fitter.evidence) for fit in rivals):
                self._misfit = self._misfit.without_feet()
                fitter = Fitter(fitter.evidence, self._misfit)
                continue
            harmless = [fit for fit in rivals if self._excess(fit.cause, fit.size, evidence) < 1]
            found += [] if harmless else [rivals]
            self._taken_out.append((harmless or rivals)[0].correction)
            fitter = Fitter(fitter.evidence.corrected(self._taken_out[-1]), self._misfit)
            if not harmless and rivals[0].cause.subject == "clock":
                return Verdict(found, set())  # all was smoothed over the wrong time
        gross = np.flatnonzero(fitter.untouched.levels() > _GROSS_LEVEL)
        unexplained = {sensor for seam in gross for sensor in self._misfit.sensors[seam]}
        unexplained = senseless or unexplained
        # A cause that leaves its own seams at odds only soaks up some of a fault that is not in the list.
        doubtful = [rivals for rivals in found if self._touches(rivals[0].cause, unexplained)]
        unexplained |= {sensor for rivals in doubtful for sensor in rivals[0].cause.sensors}
        return Verdict(
            [rivals for rivals in found if not any(rivals is each for each in doubtful)], unexplained
        )

    @staticmethod
    def _touches(cause: Cause, sensors: set[str]) -> bool:
        return bool(sensors) and (cause.subject in ("clock", "feet") or not sensors.isdisjoint(cause.sensors))

    def _excess(self, cause: Cause, size: Floats, evidence: Evidence) -> float:
        """Its size, over the largest that a sound sensor has."""
        if cause.action == "scale":
            limit = _CLOCK_SCALE if cause.subject == "clock" else _SCALE
            return abs(math.log(size[0])) / limit if size[0] > 0 else math.inf
        if cause.action in ("offset", "turn"):
            return math.hypot(*size) / (_OFFSET if cause.action == "offset" else _TURN)
        if cause.action == "take":
            return math.inf
        correction = cause.correction(size.tolist())
        latest = np.abs(correction.delay + correction.drift * evidence.time).mean()
        return float(latest) / (_DELAY_S if len(self._robot.imus) > 1 else _LONE_DELAY_S)

    def _is_strain(self, fit: Fit, evidence: Evidence) -> bool:
        """Feet that friction holds bend the springs as if an encoder were off. But not in a swing.

        A turn twists them throughout.
        """
        angles = evidence.positions(fit.cause.columns[:1])
        if fit.cause.subject != "encoder" or not self._robot.flexibilities or not self._misfit.has_feet:
            return False
        if np.abs(evidence.tried(fit.correction)[0, angles] - evidence.values[0, angles]).mean() > _STRAIN:
            return False
        if len(swinging := self._swinging(evidence)) < _FEWEST_SWINGING or self._turns(evidence.at(swinging)):
            return True
        fitter = Fitter(evidence.at(swinging), self._misfit)
        return fitter.at(fit.cause, fit.size).cost > fitter.untouched.cost() + _PROMISING

    def _turns(self, evidence: Evidence) -> bool:
        imu = self._robot.imus[0].name
        gyro, accel = (
            evidence.values[0, evidence.positions(axes(f"{kind}.{imu}"))] for kind in ("gyro", "accel")
        )
        return bool(np.abs((gyro * accel).sum(axis=0)).mean() > _TURNING * GRAVITY)

    def _swinging(self, evidence: Evidence) -> NDArray[np.intp]:
        """The ticks at which one foot carries the robot."""
        share = self._misfit.compare(evidence.values, evidence.still)[0][:, -1, LOAD]
        return np.flatnonzero(np.abs(share - 0.5) > _ONE_FOOT - 0.5)

    def _on_some(self, evidence: Evidence, ticks: int) -> Fitter:
        """Drawn by lot, since an even spacing could fall in with the steps."""
        some = np.random.default_rng(0).permutation(len(evidence.time))[:ticks]
        return Fitter(evidence.at(np.sort(some)), self._misfit)

    def _causes(self, causes: list[Cause]) -> list[Cause]:
        seen = self._misfit.seen()
        return [cause for cause in causes if self._touches(cause, seen)]

    def _is_suspect(self, fitter: Fitter) -> bool:
        """A quick look, which spares sound logs the search: does any small correction promise much?"""
        if fitter.untouched.levels().max() > _SUSPECT_LEVEL:
            return True
        fitter = self._on_some(fitter.evidence, _GLANCE_TICKS)
        for cause in self._causes(gentle_causes(self._robot, fitter.evidence)):
            size = np.array(cause.starts[0], float)
            if fitter.step(cause, size, fitter.untouched)[1] > _PROMISING:
                fit = fitter.improved(fitter.at(cause, size), 3)
                if self._excess(cause, fit.size, fitter.evidence) > _NEARLY:
                    return True
        exchanges = self._causes(gentle_exchanges(self._robot, fitter.evidence))
        return any(fitter.start(cause).cost < fitter.untouched.cost() - _PROMISING for cause in exchanges)

    def _rivals(self, fitter: Fitter) -> list[Fit]:
        evidence = fitter.evidence
        rough = self._on_some(evidence, _SCREENING_TICKS)
        gauges = self._misfit.compare(evidence.values, evidence.still)[1]
        ups = gauges[:, : len(self._robot.imus), UPWARD : UPWARD + 3].mean(axis=0)
        causes = self._causes(all_causes(self._robot, evidence, ups, self._has_target))
        screened = sorted((rough.improved(rough.start(cause), 1) for cause in causes), key=lambda f: f.score)
        fits = [fitter.improved(fitter.at(fit.cause, fit.size), 8) for fit in screened[:_FINALISTS]]
        fits.sort(key=lambda fit: fit.score)
        gain = fitter.untouched.cost() - fits[0].score if fits else 0.0
        if not gain > _LEAST_GAIN * max(_AMPLE_TICKS / len(evidence.time), 1):
            return []
        margin, best = _RIVAL + _RIVAL_SHARE * gain, fits[0]
        if best.cause.action in ("delay", "drift"):
            both = np.array([best.correction.delay, best.correction.drift])
            lag = fitter.improved(fitter.at(replace(best.cause, action="lag"), both), 8)
            if lag.score < best.score - margin:
                return [fitter.final(lag, self._crisp_now)]

        has_walked = len(self._swinging(evidence)) >= _FEWEST_SWINGING

        def is_rival(fit: Fit) -> bool:
            is_same = has_walked and fit.cause.sensors == best.cause.sensors
            return fit.score < best.score + margin * (_SAME_SENSOR if is_same else 1.0)

        rivals = {(fit.cause.where, fit.cause.action, fit.cause.take): fit for fit in reversed(fits)}
        return [
            fitter.final(fit, self._crisp_now)
            for fit in sorted(rivals.values(), key=lambda f: f.score)
            if is_rival(fit)
        ]

    def _crisp_now(self) -> Evidence:
        return reduce(Evidence.corrected, self._taken_out, self._crisp())
