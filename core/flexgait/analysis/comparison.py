"""Several observers, or one with several gains, over the same log."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import tee
from typing import Self

import numpy as np

from flexgait.analysis.curves import Signal, Sketch, plotted_signals
from flexgait.analysis.diagnosis.mending.mender import Mender
from flexgait.analysis.scoring.truth import Scorer, Scores
from flexgait.errors import ProfileError, SettingError
from flexgait.estimation import OBSERVERS, Calibration, Estimator, calibrate
from flexgait.estimation.calibrating import calibrated_pass
from flexgait.estimation.observers.catalog import find_observer
from flexgait.estimation.opening import peek_start
from flexgait.model.robot import Robot
from flexgait.table import Table

__all__ = ["Comparison", "Outcome", "Trial", "compare"]

_SCORED_AT_ONCE = 4000  # rows: scoring a few costs nearly as much


@dataclass(frozen=True)
class Trial:
    """An observer, and those of its gains that differ from the usual."""

    observer: str
    gains: Mapping[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        find_observer(self.observer).complete_gains(self.gains)

    @classmethod
    def parse(cls, text: str) -> Self:
        """From `static`, or `cascade:alpha=3,beta=0.5`."""
        observer, _, settings = text.partition(":")
        gains = {}
        for setting in settings.split(",") if settings else []:
            key, _, value = setting.partition("=")
            try:
                gains[key.strip()] = float(value)
            except ValueError:
                raise SettingError(
                    f"Cannot read {setting!r} in {text!r}. Write it like cascade:alpha=3,beta=0.5."
                ) from None
        return cls(observer.strip(), gains)

    @property
    def label(self) -> str:
        return " ".join([self.observer, *(f"{key}={value:g}" for key, value in self.gains.items())])


@dataclass(frozen=True)
class Outcome:
    """What one trial gave.

    Attributes:
        trial: None for the estimate that the log itself holds.
        scores: None without motion capture.
        notes: sentences on where the log breaks the observer's assumptions, or why it could not run.
        curves: tables of `time` and some of the comparison's signals; none if it could not run.
    """

    trial: Trial | None
    scores: Scores | None
    notes: list[str]
    curves: list[Table]

    @property
    def label(self) -> str:
        return self.trial.label if self.trial else "stored"


@dataclass(frozen=True)
class Comparison:
    """What `compare` found: an outcome for each trial. `signals` describes the columns of their curves."""

    outcomes: list[Outcome]
    signals: list[Signal]
    calibration: Calibration


def compare(
    robot: Robot,
    log: Table | Iterable[Table],
    trials: Sequence[Trial] | None = None,
    calibration: Calibration | None = None,
    *,
    align: bool = False,
    tuning: Mapping[str, float] | None = None,
    stored: bool = False,
    from_s: float = 2.0,
    span: tuple[float, float] | None = None,
    buckets: int = 1000,
    score_every: int = 1,
) -> Comparison:
    """Run observers side by side in one pass over a log, in bounded memory, and score them.

    Args:
        log: a table, or its chunks.
        trials: by default every observer. One that does not suit the robot says why in its notes.
        calibration: by default from the log's start, with `align` as for `calibrate`.
        tuning: its `observer.*` keys are the usual gains of `cascade` and `smoothed`.
        stored: the log also holds a result; make that the first outcome.
        from_s: leave this much of the log's start out of the scores.
        span: score and plot only from one time on the log's clock to another. All still run from the start.
        buckets: how finely to plot. Each bucket of time keeps its minimum and its maximum.
        score_every: check only every so many rows against motion capture, to save time on a long log.
    """
    if buckets < 1 or score_every < 1:
        raise SettingError("buckets and score_every must be 1 or more.")
    given = [log] if isinstance(log, Table) else log
    mender = Mender(robot)

    def read() -> Iterator[Table]:
        nonlocal mender
        mender = Mender(robot)
        timed = (each if (known := np.isfinite(each["time"])).all() else each.rows(known) for each in given)
        return mender.stream(filter(len, timed))

    if calibration is None and not isinstance(given, Iterator):  # which could not be read a second time
        calibration, chunks = calibrated_pass(robot, read, align)
    else:
        chunks = read()
    opening, chunks = peek_start(chunks)
    calibration = calibration or calibrate(robot, opening, align)
    start, end = span or (-math.inf, math.inf)
    from_s = max(from_s - max(start - float(opening["time"][0]), 0.0), 0.0)

    chosen: list[Trial | None] = [None] if stored else []
    chosen += [Trial(name) for name in OBSERVERS] if trials is None else trials
    runs = [_Run(trial, Scorer(robot, from_s), Sketch(robot, buckets, span)) for trial in chosen]
    active = [run for run in runs if run.prepare(robot, calibration, tuning)]
    streams = {run: run.stream(copy) for run, copy in zip(active, tee(chunks, len(active)), strict=True)}
    while streams:
        run = min(streams, key=lambda each: each.rows)  # keep together, so that few chunks wait
        if (pair := next(streams[run], None)) is None or pair[0]["time"][0] > end:
            del streams[run]
        else:
            run.add(*pair, start, end, score_every)

    outcomes = [run.outcome() for run in runs]
    for outcome in outcomes:
        outcome.notes.extend(map(str, mender.notes() if outcome.trial and outcome.curves else ()))
    drawn = {name for outcome in outcomes for curve in outcome.curves for name in curve.names}
    return Comparison(outcomes, [each for each in plotted_signals(robot) if each.name in drawn], calibration)


class _Run:
    def __init__(self, trial: Trial | None, scorer: Scorer, sketch: Sketch) -> None:
        self.rows = 0
        self._trial, self._scorer, self._sketch = trial, scorer, sketch
        self._estimator: Estimator | None = None
        self._refusal: list[str] = []
        self._unscored: list[tuple[Table, Table]] = []

    def prepare(self, robot: Robot, calibration: Calibration, tuning: Mapping[str, float] | None) -> bool:
        if self._trial:
            observer, gains = self._trial.observer, self._trial.gains
            try:
                self._estimator = Estimator(robot, calibration, tuning, observer=observer, gains=gains)
            except ProfileError as error:
                self._refusal = [str(error)]
        return not self._refusal

    def stream(self, chunks: Iterable[Table]) -> Iterator[tuple[Table, Table]]:
        return self._estimator.stream(chunks) if self._estimator else ((chunk, chunk) for chunk in chunks)

    def add(self, log: Table, result: Table, start: float, end: float, score_every: int) -> None:
        inside = (log["time"] >= start) & (log["time"] <= end)
        scored = inside & (np.arange(self.rows, self.rows + len(log)) % score_every == 0)
        self.rows += len(log)
        self._sketch.add_estimates(result if inside.all() else result.rows(inside))
        if scored.any() and any(name.startswith("mocap.") for name in log.names):
            self._unscored.append((log.rows(scored), result.rows(scored)))
            if sum(len(each) for each, _ in self._unscored) >= _SCORED_AT_ONCE:
                self._score()

    def _score(self) -> None:
        if self._unscored:
            log, result = (Table.concatenate(each) for each in zip(*self._unscored, strict=True))
            self._scorer.add(log, result)
            self._sketch.add_errors(log, result)
            self._unscored = []

    def outcome(self) -> Outcome:
        self._score()
        notes = self._estimator.notes if self._estimator else self._refusal
        return Outcome(self._trial, self._scorer.scores(), notes, self._sketch.curves())
