"""The long work of a re-analysis. Each function runs in a worker, and imports the library there."""

import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

from flexgait.logs import Recording
from flexgait.table import Table
from flexgait_server.kit.errors import Conflict, Refusal
from flexgait_server.kit.jsonable import Json, plain
from flexgait_server.privacy.screen import Screen
from flexgait_server.reanalysis.schemas import GainView, NewReanalysis, ObserverView
from flexgait_server.workers.task import Report

if TYPE_CHECKING:
    from flexgait.analysis.comparison import Outcome


_BUCKETS = 400
_MOST_SCORED_ROWS = 20_000
_READ = ("time", "q", "dq", "gyro", "accel", "force", "health", "mocap")
_READ_RESULTS = ("stance", "tilt", "deform", "toe", "toe_rigid", "com", "stance_tilt")


def _open(folder: Path) -> Recording:
    recording = Recording(folder)
    if "profile" not in recording.metadata:
        raise Conflict("This session has no robot, so it cannot be re-analysed.")
    return recording


def _observer_tuning(recording: Recording) -> dict[str, float]:
    tuning = recording.metadata.get("tuning") or {}
    return {key: value for key, value in tuning.items() if key.startswith("observer.")}


def observers_of(folder: Path) -> list[ObserverView]:
    from flexgait.estimation import OBSERVERS

    tuning, views = _observer_tuning(_open(folder)), []
    for kind in OBSERVERS.values():
        defaults = kind.complete_gains(tuning=tuning)
        gains = [GainView(**{**asdict(gain), "default": defaults[gain.key]}) for gain in kind.gains]
        views.append(ObserverView(name=kind.name, summary=kind.summary, gains=gains, tuned=kind.tuned))
    return views


def check_trials(folder: Path, body: NewReanalysis) -> tuple[float, float]:
    """Refuse at once what the job would fail on. Returns the range that has samples."""
    from flexgait.analysis.comparison import Trial

    for trial in body.trials:
        Trial(trial.observer, trial.gains)
    recording = _open(folder)
    start = max(recording.start_s, -math.inf if body.start_s is None else body.start_s)
    end = min(recording.end_s, math.inf if body.end_s is None else body.end_s)
    if not start < end:
        raise Refusal(
            f"That range is empty: the session runs from {recording.start_s:g} to {recording.end_s:g} s."
        )
    return start, end


def run_trials(
    report: Report, folder: Path, screen: Screen, body: NewReanalysis, span: tuple[float, float]
) -> Json:
    with screen.refusals():
        compared = _compare(report, folder, body, span)
    shown: Json = screen.aliased(plain(compared))
    return shown | {"damage": screen.damage(compared["damage"])}


def _compare(report: Report, folder: Path, body: NewReanalysis, span: tuple[float, float]) -> Json:
    from flexgait.analysis.comparison import Trial, compare
    from flexgait.estimation import Calibration
    from flexgait.estimation.observers.smoothed import LOOK_AHEAD_S
    from flexgait.model.robot import stored_robot

    report("Loading the observers")
    recording = _open(folder)
    metadata = recording.metadata
    rows = recording.rows * (span[1] - span[0]) / (recording.end_s - recording.start_s)
    score_every = math.ceil(rows / _MOST_SCORED_ROWS)
    stored = Calibration.from_json(metadata["calibration"]) if "calibration" in metadata else None
    comparison = compare(
        stored_robot(metadata["profile"], metadata["urdf"]),
        _chunks(report, recording, min(span[1] + LOOK_AHEAD_S, recording.end_s)),
        [Trial(trial.observer, trial.gains) for trial in body.trials],
        stored if stored and stored.is_aligned else None,
        tuning=_observer_tuning(recording),
        stored="stance" in recording.names,
        span=span,
        buckets=_BUCKETS,
        score_every=score_every,
    )
    return {
        "start_s": span[0],
        "end_s": span[1],
        "score_every": score_every,
        "damage": recording.damage,
        "signals": [asdict(signal) for signal in comparison.signals],
        "outcomes": [_described(outcome) for outcome in comparison.outcomes],
    }


def _chunks(report: Report, recording: Recording, end_s: float) -> Iterator[Table]:
    """The columns that are needed. Another thread reads each chunk while the last is worked on."""
    names = [name for name in recording.names if name.partition(".")[0] in _READ + _READ_RESULTS]
    chunks, start_s = recording.chunks(names, end=end_s), recording.start_s
    with ThreadPoolExecutor(1) as reader:
        coming = reader.submit(next, chunks, None)
        while (chunk := coming.result()) is not None:
            coming = reader.submit(next, chunks, None)
            yield chunk
            report("Running the observers", float(chunk["time"][-1] - start_s) / (end_s - start_s))


def _described(outcome: "Outcome") -> Json:
    return {
        "label": outcome.label,
        "observer": outcome.trial and outcome.trial.observer,
        "gains": dict(outcome.trial.gains) if outcome.trial else {},
        "notes": outcome.notes,
        "scores": outcome.scores,
        "curves": [{name: curve[name].round(6) for name in curve.names} for curve in outcome.curves],
    }
