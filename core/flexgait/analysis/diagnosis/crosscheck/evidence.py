"""A stretch of a log, smoothed and differentiated, on which a correction can be tried quickly."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import convolve1d
from scipy.spatial.transform import Rotation

from flexgait.estimation.sensors import joint_columns, log_columns
from flexgait.logs.rules import Correction
from flexgait.model.robot import Robot
from flexgait.table import Floats, Table

PERIOD = 0.01  # s: the even clock of everything here
_SHORTEST_S, _FEWEST_TICKS = 1.5, 10
_LONGEST_HOLE = 0.25  # s: sensors are compared only between longer holes
_REACH = 29  # periods on either side, over which the smoothing has a deviation of 80 ms
_SHORT_REACH, _SAMPLES_IN_REACH = 11, 4
_MOST_STILL_TICKS = 20  # standing says the same thing at every tick
_STILL_JOINT, _STILL_GYRO = 0.03, 0.4  # rad/s, rad/s^2


def evidence_columns(robot: Robot) -> tuple[str, ...]:
    """Angles, gyros, accelerometers, forces and speeds, each in the robot's order."""
    return (*log_columns(robot)[1:], *joint_columns(robot, "dq"))


def short_reach(period_s: float) -> int:
    """For a log with this time between samples. Less smoothing gives more noise, but less bias."""
    return min(max(_SHORT_REACH, round(_SAMPLES_IN_REACH * period_s / PERIOD)), _REACH)


@cache
def _filters(reach: int) -> list[Floats]:
    """They give the smoothed value and its first three derivatives."""
    time = PERIOD * np.arange(-reach, reach + 1)
    bell = np.polynomial.Polynomial([1, 0, -1 / time[-1] ** 2]) ** 5
    filters = [bell.deriv(order)(time) / bell(time).sum() for order in range(4)]
    return [filters[0], *(each - each.sum() * filters[0] for each in filters[1:])]


def even_stretches(window: Table, robot: Robot) -> list[Table]:
    """The stretches between holes, on an even clock. No row of the window may lack a sensor."""
    holes = np.flatnonzero(np.abs(np.diff(window["time"])) > _LONGEST_HOLE) + 1
    pieces = (window.rows(rows) for rows in map(slice, [0, *holes], [*holes, len(window)]))
    whole = (each for each in pieces if len(each) and each["time"].max() - each["time"][0] > _SHORTEST_S)
    return [_on_even_clock(each, robot) for each in whole]


def _on_even_clock(window: Table, robot: Robot) -> Table:
    """Means over each period, which keep the area of an impact. A speed that is not logged is NaN."""
    time = np.maximum.accumulate(window["time"])
    edges, halves = PERIOD * np.arange(np.ceil(time[0] / PERIOD), time[-1] / PERIOD), np.diff(time) / 2
    edges = edges[(edges >= time[0]) & (edges < time[-1])]
    before = np.searchsorted(time, edges, side="right") - 1
    share = (edges - time[before]) / (2 * halves[before])
    means = {"time": edges[1:] - PERIOD / 2}
    for name in evidence_columns(robot):
        if name in window:
            column = window[name]
            area = np.append(0, np.cumsum(halves * (column[1:] + column[:-1])))[before]
            first, step = column[before], column[before + 1] - column[before]
            means[name] = np.diff(area + halves[before] * share * (2 * first + share * step)) / PERIOD
        else:
            means[name] = np.full(len(edges) - 1, np.nan)
    return Table.from_columns(means)


@dataclass(frozen=True, eq=False)
class Evidence:
    """The sensors at some hundreds of ticks.

    Attributes:
        names: the `evidence_columns`, each with its position.
        time: of each tick, from the log's start.
        values: shape (4, columns, ticks): each value, with its first three derivatives.
        still: the ticks at which the robot stands.
        fine_time, fine: the same at every period, for a correction that shifts a sensor in time.
    """

    names: dict[str, int]
    time: Floats
    values: Floats
    still: NDArray[np.bool_]
    fine_time: Floats
    fine: Floats

    @classmethod
    def of(cls, stretches: Sequence[Table], robot: Robot, reach: int = _REACH) -> Self | None:
        """From `even_stretches`, or None if they are too short. Those that adjoin are smoothed as one."""
        if not stretches:
            return None
        names = {name: index for index, name in enumerate(evidence_columns(robot))}
        even = np.concatenate([each.values for each in stretches]).T
        even = even[:, even[0] > np.append(-np.inf, np.maximum.accumulate(even[0])[:-1])]  # they overlap
        time, signals = even[0], even[1:].copy()
        turning = [index for index, body in enumerate(robot.bodies[1:]) if not body.sliding]
        if np.abs(np.diff(signals[turning])).max(initial=0) > 1:
            signals[turning] = np.unwrap(signals[turning])
        fine = np.array([convolve1d(signals, each, mode="nearest") for each in _filters(reach)])
        breaks = np.flatnonzero(np.abs(np.diff(time, prepend=-np.inf, append=np.inf) - PERIOD) > PERIOD / 4)
        ticks = np.arange(0, len(time), 2 + reach // 4)
        ticks = ticks[np.abs(ticks[:, None] - breaks).min(axis=1) > reach]
        if len(ticks) < _FEWEST_TICKS:
            return None

        joints, gyros = len(robot.joints), slice(len(robot.joints), len(robot.joints) + 3 * len(robot.imus))
        legs = [body - 1 for foot in robot.feet for body in foot.leg]
        still = np.abs(fine[1, :joints][legs][:, ticks]).max(axis=0, initial=0) < _STILL_JOINT
        still &= np.abs(fine[1, gyros][:, ticks]).max(axis=0) < _STILL_GYRO
        kept = ~still | (np.cumsum(still) % max(round(still.sum() / _MOST_STILL_TICKS), 1) == 0)
        ticks, still = ticks[kept], still[kept]
        return cls(names, time[ticks], np.ascontiguousarray(fine[:, :, ticks]), still, time, fine)

    def at(self, ticks: NDArray[np.intp]) -> Self:
        """With these ticks only."""
        values = np.ascontiguousarray(self.values[..., ticks])
        return replace(self, time=self.time[ticks], values=values, still=self.still[ticks])

    def positions(self, columns: Sequence[str]) -> list[int]:
        return [self.names[name] for name in columns if name in self.names]

    def tried(self, correction: Correction) -> Floats:
        """The `values` after a correction."""
        values, rows = self.values.copy(), self.positions(correction.columns)
        if correction.delay or correction.drift:
            values[:, rows] = self._shifted(correction, self.time)
        else:
            self._apply(correction, values, self.time)
        return values

    def corrected(self, correction: Correction) -> Self:
        """For good, so that further corrections come on top of it."""
        fine = self.fine.copy()
        if correction.delay or correction.drift:
            fine[:, self.positions(correction.columns)] = self._shifted(correction, self.fine_time)
        else:
            self._apply(correction, fine, self.fine_time)
        scale = correction.scale if "time" in correction.columns else 1.0
        values, time, fine_time = self.tried(correction), scale * self.time, scale * self.fine_time
        return replace(self, values=values, time=time, fine=fine, fine_time=fine_time)

    def _shifted(self, correction: Correction, time: Floats) -> Floats:
        stamps = (time + correction.delay) / (1 - correction.drift)
        place = np.interp(stamps, self.fine_time, np.arange(len(self.fine_time)))
        before = place.astype(int).clip(max=len(self.fine_time) - 2)
        fine = self.fine[:, self.positions(correction.columns)]
        shifted: Floats = fine[..., before] + (place - before) * (fine[..., before + 1] - fine[..., before])
        return shifted

    def _apply(self, correction: Correction, values: Floats, time: Floats) -> None:
        rows = self.positions(correction.columns)
        if correction.take:
            values[:, rows] = values[:, self.positions(correction.take)]
        elif correction.turn:
            matrix = Rotation.from_rotvec(correction.turn).as_matrix()
            for start in range(0, len(rows), 3):
                values[:, rows[start : start + 3]] = matrix @ values[:, rows[start : start + 3]]
        elif correction.offset:
            values[0, rows] += correction.offset
        elif "time" in correction.columns:
            values[:, rows] /= correction.scale
            values[1:] /= correction.scale ** np.arange(1, len(values))[:, None, None]
        else:
            values[:, rows] *= correction.scale
