"""Figures that sum up a result, gathered chunk by chunk."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from flexgait.logs.base.timing import hole_threshold, usual_step
from flexgait.table import Floats, Table


@dataclass(frozen=True)
class Coverage:
    """How much of a log has an estimate. Holes count in `duration_s`; a clock reset adds nothing to it.

    `partial_rows` and `partial_s` have some results only, since a sensor had failed.
    """

    rows: int
    estimated_rows: int
    duration_s: float
    estimated_s: float
    partial_rows: int = 0
    partial_s: float = 0.0

    @property
    def share(self) -> float:
        """Of the duration, from 0 to 1."""
        if self.duration_s:
            return self.estimated_s / self.duration_s
        return self.estimated_rows / max(self.rows, 1)


@dataclass(frozen=True)
class Spread:
    """A signal's root mean square and its largest magnitude."""

    rms: float
    peak: float


def _known(result: Table) -> NDArray[np.bool_]:
    """By row, for a result of each IMU, of each foot's force sensors, and of the encoders together."""
    tilts = [name for name in result.names if name.startswith("tilt.") and name.endswith(".z")]
    others = [name for name in result.names if name.startswith("load.") or name == "com.z"]
    return np.isfinite(result.values[:, result.positions(tilts + others)])


def has_estimate(result: Table) -> bool:
    return bool(_known(result).any())


class Summary:
    def __init__(self) -> None:
        self.coverage = Coverage(0, 0, 0.0, 0.0)
        self._last_time, self._usual_step = math.nan, 0.0
        self._totals: dict[str, tuple[int, float, float]] = {}

    def add(self, result: Table) -> None:
        self._add_coverage(result)
        for name in result.names:
            if name.startswith("deform.") and name.endswith(".x"):
                self._add_squares(name[:-2], np.square(result.vector(name[:-2])).sum(axis=1))
            elif name.startswith("toe_error."):
                self._add_squares(name, np.square(result[name]))

    def _add_coverage(self, result: Table) -> None:
        known = _known(result)
        estimated = np.asarray(known.all(axis=1))
        partial = np.asarray(known.any(axis=1) & ~estimated)
        timed = np.isfinite(result["time"])
        time = result["time"][timed]
        steps = np.nan_to_num(np.diff(time, prepend=self._last_time)).clip(min=0)
        self._last_time = time[-1] if len(time) else self._last_time
        self._usual_step = self._usual_step or usual_step(time)
        unbroken = steps <= hole_threshold(self._usual_step)
        before = self.coverage
        self.coverage = Coverage(
            before.rows + len(result),
            before.estimated_rows + int(estimated.sum()),
            before.duration_s + float(steps.sum()),
            before.estimated_s + float(steps[unbroken & estimated[timed]].sum()),
            before.partial_rows + int(partial.sum()),
            before.partial_s + float(steps[unbroken & partial[timed]].sum()),
        )

    def _add_squares(self, name: str, squares: Floats) -> None:
        squares = squares[np.isfinite(squares)]
        count, total, largest = self._totals.get(name, (0, 0.0, 0.0))
        self._totals[name] = (count + len(squares), total + squares.sum(), squares.max(initial=largest))

    def spreads(self) -> dict[str, Spread]:
        return {
            name: Spread(math.sqrt(total / count), math.sqrt(largest))
            for name, (count, total, largest) in self._totals.items()
            if count
        }
