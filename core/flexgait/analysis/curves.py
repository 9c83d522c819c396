"""The signals that a comparison of observers plots, cut down to a size that a page can draw."""

from dataclasses import dataclass

import numpy as np

from flexgait.analysis.scoring.truth import tilt_errors, true_points
from flexgait.estimation.kernel.tick import LONGEST_STEP
from flexgait.logs.recording.envelope import Buckets
from flexgait.model.robot import Robot
from flexgait.table import Floats, Table, axes

_TURNS = ("Roll", "Pitch", "Twist")
_WAYS = ("Forward", "Left", "Up")
TILT_ERROR, _TOE_ERROR = "error.tilt", "error.toe"
_FIRST_SPAN = 1.0  # s


@dataclass(frozen=True)
class Signal:
    """One plot. Those of a `group` belong side by side. `unit` is "rad" or "m"."""

    name: str
    group: str
    title: str
    unit: str


def plotted_signals(robot: Robot) -> list[Signal]:
    def group(prefix: str, name: str, titles: tuple[str, ...], unit: str) -> list[Signal]:
        return [
            Signal(column, name, title, unit) for column, title in zip(axes(prefix), titles, strict=False)
        ]

    signals = [
        Signal(TILT_ERROR, "Error against motion capture", "Tilt, mean of the IMUs", "rad"),
        Signal(_TOE_ERROR, "Error against motion capture", "Swing toe", "m"),
        *group("toe_shift", "Swing toe, from where the encoders put it", _WAYS, "m"),
    ]
    for flexibility in robot.flexibilities:
        title = f"Deformation of the {flexibility.name.replace('_', ' ')}"
        signals += group(f"deform.{flexibility.name}", title, _TURNS, "rad")
    return signals + group("stance_tilt", "Tilt of the stance foot", _TURNS[:2], "rad")


class Sketch:
    """Keeps each signal's minimum and maximum in each of at most `buckets` spans of time."""

    def __init__(self, robot: Robot, buckets: int, span: tuple[float, float] | None = None) -> None:
        self._robot = robot
        names = [signal.name for signal in plotted_signals(robot)]
        self._copied = [name for name in names if name not in (TILT_ERROR, _TOE_ERROR, *axes("toe_shift"))]
        self._estimates = _Growing((*axes("toe_shift"), *self._copied), buckets, span)
        self._errors = _Growing((TILT_ERROR, _TOE_ERROR), buckets, span)

    def add_estimates(self, result: Table) -> None:
        shift = result.vector("toe") - result.vector("toe_rigid")
        self._estimates.add(result["time"], np.hstack([shift, result.select(self._copied).values]))

    def add_errors(self, log: Table, result: Table) -> None:
        errors = np.full((len(log), 2), np.nan)
        if tilts := tilt_errors(self._robot, log, result):
            errors[:, 0] = np.mean(list(tilts.values()), axis=0)
        if points := true_points(self._robot, log, result["stance"]):
            errors[:, 1] = np.linalg.norm(result.vector("toe") - points["toe"], axis=1)
        self._errors.add(log["time"], errors)

    def curves(self) -> list[Table]:
        """Tables of `time` and signals, to draw as lines. A signal that was never known is left out."""
        return [table for each in (self._errors, self._estimates) if len((table := each.line()).names) > 1]


class _Growing:
    """Buckets that double their span whenever the log outgrows it."""

    def __init__(self, names: tuple[str, ...], count: int, span: tuple[float, float] | None) -> None:
        self._names, self._count = names, count
        self._start, self._end = span if span and span[1] > span[0] else (np.nan, np.nan)
        self._buckets = self._empty()

    def _empty(self) -> Buckets:
        return Buckets(self._start, self._end, self._count, len(self._names), LONGEST_STEP)

    def add(self, time: Floats, values: Floats) -> None:
        if not len(time):
            return
        if np.isnan(self._start):
            self._start, self._end = time[0], time[0] + max(_FIRST_SPAN, abs(np.spacing(time[0])))
            self._buckets = self._empty()
        if time.max() > self._end:
            old = self._buckets.envelope(self._names)
            while time.max() > self._end:
                self._end += self._end - self._start
            self._buckets = self._empty()
            self._buckets.add_spans(old.time, old.time, old.low, old.high, np.isnan(old.low))
        self._buckets.add_samples(time, values)

    def line(self) -> Table:
        """Each bucket's two extremes, in the order that the signal's trend suggests."""
        envelope = self._buckets.envelope(self._names)
        low, high = envelope.low, envelope.high
        falling = np.gradient(low + high, axis=0) < 0 if len(low) > 1 else np.zeros_like(low, bool)
        values = np.stack([np.where(falling, high, low), np.where(falling, low, high)], axis=1)
        spread = 0.45 * np.minimum(self._buckets.width, np.diff(envelope.time, append=np.inf))
        time = np.column_stack([envelope.time - spread, envelope.time + spread]).ravel()
        line = Table(("time", *self._names), np.column_stack([time, values.reshape(-1, len(self._names))]))
        return line.select(["time", *(name for name in self._names if np.isfinite(line[name]).any())])
