"""Listing the observers, and starting a re-analysis."""

from pathlib import Path

from fastapi import APIRouter
from sqlalchemy.orm import Session

from flexgait_server.api.deps import StoreDep, fetch
from flexgait_server.api.schemas import PathId
from flexgait_server.audit import service as audit
from flexgait_server.auth.access import Engineer, Principal
from flexgait_server.kit.errors import Conflict
from flexgait_server.privacy.screen import Screen
from flexgait_server.reanalysis.schemas import NewReanalysis, ObserverView
from flexgait_server.reanalysis.work import check_trials, observers_of, run_trials
from flexgait_server.sessions.family import hold_family
from flexgait_server.sessions.supervisor import Supervisor, SupervisorDep
from flexgait_server.sessions.tables import SessionRow
from flexgait_server.workers.jobs import JobsDep
from flexgait_server.workers.schemas import JobView, job_view
from flexgait_server.workers.tables import JobRow
from flexgait_server.workers.task import in_worker

router = APIRouter(tags=["re-analysis"])


def _stored(db: Session, session_id: int, sessions: Supervisor, user: Principal) -> tuple[Path, Screen]:
    session = fetch(db, SessionRow, session_id, "session")
    if session.ended_at is None:
        raise Conflict("This session is still running. It can be re-analysed once it has ended.")
    if session.start_s is None:
        raise Conflict("This session has no samples.")
    folder = sessions.folder(session).recording
    return folder, sessions.screen(session, user)


@router.get("/api/sessions/{session_id}/observers")
async def list_observers(
    user: Engineer, session_id: PathId, store: StoreDep, sessions: SupervisorDep
) -> list[ObserverView]:
    """The observers that can re-analyse this session, with their gains."""
    folder, *_ = await store.run(_stored, session_id, sessions, user)
    return await in_worker(observers_of, folder)


@router.post("/api/sessions/{session_id}/reanalyses", status_code=202)
async def reanalyse(
    user: Engineer,
    session_id: PathId,
    body: NewReanalysis,
    store: StoreDep,
    sessions: SupervisorDep,
    jobs: JobsDep,
) -> JobView:
    """Start a job that runs these observers over the session's sensors, with its calibration.

    The job's `result` has `signals` (`name`, `group`, `title`, `unit`) and `outcomes`, the stored estimate
    first. Each has `label`, `observer`, `gains`, `notes`, `scores` (null without motion capture) and
    `curves`: lists of `time` and of signals, which keep every minimum and maximum.
    """
    folder, screen = await store.run(_stored, session_id, sessions, user)
    span = await in_worker(check_trials, folder, body)

    def submit(db: Session) -> JobView:
        session = fetch(db, SessionRow, session_id, "session")
        hold_family(db, session)
        audit.record(db, user, "session.reanalyse", **session.ids)
        job = JobRow(
            kind="reanalysis", user_id=user.id, patient_id=session.patient_id, about_session=session_id
        )
        return job_view(jobs.submit(db, job, run_trials, folder, screen, body, span), jobs)

    return await store.run(submit)
