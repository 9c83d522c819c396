"""A stored session, seen again through other observers or other gains. The session is only read."""

import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from fastapi import APIRouter
from pydantic import BaseModel, Field, StrictFloat
from sqlalchemy.orm import Session

from flexgait_server import audit
from flexgait_server.access import Engineer, Principal
from flexgait_server.deps import App, fetch, session_screen
from flexgait_server.errors import Conflict, Refusal
from flexgait_server.jsonable import Json, plain
from flexgait_server.privacy.screen import Screen
from flexgait_server.routes.jobs import JobView, job_view
from flexgait_server.schemas import Input, Line, PathId
from flexgait_server.services import Services
from flexgait_server.store.tables.jobs import JobRow
from flexgait_server.store.tables.sessions import SessionRow
from flexgait_server.workers.task import Report, in_worker

if TYPE_CHECKING:
    from flexgait.analysis.comparison import Outcome
    from flexgait.logs import Recording
    from flexgait.table import Table

router = APIRouter(tags=["re-analysis"])

MOST_TRIALS = 5
_BUCKETS = 400
_MOST_SCORED_ROWS = 20_000
_LOOK_AHEAD_S = 20.0  # read this far beyond the range, for the observer that looks ahead
_READ = ("time", "q", "dq", "gyro", "accel", "force", "mocap")
_READ_RESULTS = ("stance", "tilt", "deform", "toe", "toe_rigid", "com", "stance_tilt")


class GainView(BaseModel):
    key: str
    unit: str
    low: float
    high: float
    default: float = Field(description="For a tuned observer, the value with which the session began.")
    effect: str = Field(description="What raising it does.")


class ObserverView(BaseModel):
    name: str
    summary: str
    gains: list[GainView]
    tuned: bool = Field(description="Its gains are the keys `observer.KEY` of a patient's tuning.")


class NewTrial(Input):
    observer: Line
    gains: dict[Line, StrictFloat] = Field(default={}, description="Those that differ from the defaults.")


class NewReanalysis(Input):
    trials: Annotated[list[NewTrial], Field(min_length=1, max_length=MOST_TRIALS)]
    start_s: float | None = Field(
        default=None, description="Score and plot from this time on the log's clock."
    )
    end_s: float | None = None


def _stored(
    db: Session, session_id: int, services: Services, user: Principal
) -> tuple[Path, Screen, int | None]:
    session = fetch(db, SessionRow, session_id, "session")
    if session.ended_at is None:
        raise Conflict("This session is still running. It can be re-analysed once it has ended.")
    if session.start_s is None:
        raise Conflict("This session has no samples.")
    folder = services.sessions.folder(session).recording
    return folder, session_screen(services, session, user), session.patient_id


@router.get("/api/sessions/{session_id}/observers")
async def list_observers(user: Engineer, session_id: PathId, services: App) -> list[ObserverView]:
    """The observers that can re-analyse this session, with their gains."""
    folder, *_ = await services.store.run(lambda db: _stored(db, session_id, services, user))
    return await in_worker(_observers, folder)


@router.post("/api/sessions/{session_id}/reanalyses", status_code=202)
async def reanalyse(user: Engineer, session_id: PathId, body: NewReanalysis, services: App) -> JobView:
    """Start a job that runs these observers over the session's sensors, with its calibration.

    The job's `result` has `signals` (`name`, `group`, `title`, `unit`) and `outcomes`, the stored estimate
    first. Each has `label`, `observer`, `gains`, `notes`, `scores` (null without motion capture) and
    `curves`: lists of `time` and of signals, which keep every minimum and maximum.
    """
    folder, screen, patient_id = await services.store.run(lambda db: _stored(db, session_id, services, user))
    span = await in_worker(_check, folder, body)

    def submit(db: Session) -> JobView:
        audit.record(db, user, "session.reanalyse", patient_id=patient_id, session_id=session_id)
        job = JobRow(kind="reanalysis", user_id=user.id, patient_id=patient_id)
        return job_view(services.jobs.submit(db, job, _reanalyse, folder, screen, body, span), services)

    return await services.store.run(submit)


def _open(folder: Path) -> "Recording":
    from flexgait.logs import Recording

    recording = Recording(folder)
    if "profile" not in recording.metadata:
        raise Conflict("This session has no robot, so it cannot be re-analysed.")
    return recording


def _observer_tuning(recording: "Recording") -> dict[str, float]:
    tuning = recording.metadata.get("tuning") or {}
    return {key: value for key, value in tuning.items() if key.startswith("observer.")}


def _observers(_: Report, folder: Path) -> list[ObserverView]:
    from flexgait.estimation import OBSERVERS

    tuning, views = _observer_tuning(_open(folder)), []
    for kind in OBSERVERS.values():
        defaults = kind.complete_gains(tuning=tuning)
        gains = [GainView(**{**asdict(gain), "default": defaults[gain.key]}) for gain in kind.gains]
        views.append(ObserverView(name=kind.name, summary=kind.summary, gains=gains, tuned=kind.tuned))
    return views


def _check(_: Report, folder: Path, body: NewReanalysis) -> tuple[float, float]:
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


def _reanalyse(
    report: Report, folder: Path, screen: Screen, body: NewReanalysis, span: tuple[float, float]
) -> Json:
    with screen.refusals():
        compared = _compare(report, folder, body, span)
    shown: Json = screen.aliased(plain(compared))
    return shown | {"damage": screen.damage(compared["damage"])}


def _compare(report: Report, folder: Path, body: NewReanalysis, span: tuple[float, float]) -> Json:
    from flexgait.analysis.comparison import Trial, compare
    from flexgait.estimation import Calibration
    from flexgait.model import Robot

    report("Loading the observers")
    recording = _open(folder)
    metadata = recording.metadata
    rows = recording.rows * (span[1] - span[0]) / (recording.end_s - recording.start_s)
    score_every = math.ceil(rows / _MOST_SCORED_ROWS)
    comparison = compare(
        Robot.from_text(metadata["profile"], metadata["urdf"]),
        _chunks(report, recording, min(span[1] + _LOOK_AHEAD_S, recording.end_s)),
        [Trial(trial.observer, trial.gains) for trial in body.trials],
        Calibration.from_json(metadata["calibration"]) if "calibration" in metadata else None,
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


def _chunks(report: Report, recording: "Recording", end_s: float) -> Iterator["Table"]:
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


def warm_up() -> None:
    import flexgait.analysis.comparison  # noqa: F401
