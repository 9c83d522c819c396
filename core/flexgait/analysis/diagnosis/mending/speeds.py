"""A joint's logged speed, `dq`, against its angle."""

import numpy as np

from flexgait.analysis.diagnosis.crosscheck.evidence import Evidence
from flexgait.analysis.diagnosis.crosscheck.misfit import Misfit
from flexgait.model.robot import Robot
from flexgait.table import Floats, Table

_SPAN_S = 0.2  # speeds are compared as means over this time, which forgives a filter's lag
_MOVING, _MOVING_ELSEWHERE = 0.03, 0.4  # rad/s rms; outside the legs a small speed changes no result
_APART, _SCALED, _ALIKE = 0.5, 0.08, 0.99  # of the larger speed; off a ratio of 1; a correlation
_CLEARLY = 0.3  # of `Residuals.cost`
_SHORTEST_STEP_S = 0.4  # of the usual


def disagreement(window: Table, joint: str, is_leg: bool) -> float | None:
    """The ratio of `dq` to the angle's rate, NaN if they are not even alike, or None if they agree."""
    time, angles, speeds = window["time"], window[f"q.{joint}"], window[f"dq.{joint}"]
    rows = np.arange(0, len(time), max(round(_SPAN_S * len(time) / max(time[-1] - time[0], _SPAN_S)), 1))
    if len(rows) < 8:
        return None
    areas = np.add.reduceat((speeds[1:] + speeds[:-1])[: rows[-1]] * np.diff(time)[: rows[-1]], rows[:-1]) / 2
    both = np.array([np.diff(angles[rows]), areas]) / _SPAN_S
    both = both[:, np.isfinite(both).all(axis=0) & (np.abs(np.diff(time[rows]) / _SPAN_S - 1) < 0.5)]
    if both.shape[1] < 8:
        return None
    rate, speed = both[:, np.argsort(np.abs(both[0] - both[1]))[:-2]]  # a jump of the angle is not dq's fault
    largest = max(rate @ rate, speed @ speed)
    if not largest > (_MOVING if is_leg else _MOVING_ELSEWHERE) ** 2 * len(rate):
        return None
    likeness = (rate @ speed) ** 2 / max((rate @ rate) * (speed @ speed), 1e-30)
    ratio = float(rate @ speed / (rate @ rate)) if likeness > 0.8 else np.nan
    is_apart = np.sum((rate - speed) ** 2) > _APART**2 * largest
    return ratio if is_apart or abs(ratio - 1) > _SCALED + (1 - likeness) / (1 - _ALIKE) * 0.03 else None


def is_angle_at_fault(evidence: Evidence, robot: Robot, joints: list[str]) -> bool:
    """Whether the gyros side with these joints' `dq`. Then it is the angles or the clock that is wrong."""
    angles, speeds = (evidence.positions([f"{kind}.{joint}" for joint in joints]) for kind in ("q", "dq"))
    if np.abs(evidence.values[0, angles]).max() > 2 * np.pi:
        return True
    legs = [robot.bodies[body].joint for foot in robot.feet for body in foot.leg]
    leg_angles, leg_speeds = (
        evidence.positions([f"{kind}.{joint}" for joint in legs]) for kind in ("q", "dq")
    )
    rates, logged = evidence.values[1, leg_angles], np.nan_to_num(evidence.values[0, leg_speeds])
    ratios = np.sum(rates * logged, axis=1) / (np.sum(rates**2, axis=1) + 1e-12)
    # If most joints are off, the clock is the likelier cause, and `dq` must be shown to be wrong.
    is_common = abs(np.median(ratios) - 1) > _SCALED / 3 and logged.any(axis=1).all()
    angles, speeds = (leg_angles, leg_speeds) if is_common else (angles, speeds)
    misfit, by_speeds = Misfit(robot, evidence, set()), evidence.values.copy()
    by_speeds[1:, angles] = np.nan_to_num(evidence.values[:-1, speeds])
    before, after = (misfit.of(each, evidence.still).spin_cost() for each in (evidence.values, by_speeds))
    return after < before + (_CLEARLY if is_common else -_CLEARLY)


def rate_of(time: Floats, angles: Floats) -> Floats:
    """Centred differences, over more rows where the clock is uneven."""
    rows, steps = np.arange(len(time)), np.diff(time)
    reach = 3 if np.any(steps < _SHORTEST_STEP_S * np.nanmedian(steps)) else 1
    before, after = (rows - reach).clip(min=0), (rows + reach).clip(max=len(time) - 1)
    spans = time[after] - time[before]
    return np.asarray(
        np.divide(angles[after] - angles[before], spans, out=np.zeros(len(time)), where=spans > 0)
    )
