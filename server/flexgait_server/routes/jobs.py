"""The progress of background jobs."""

from datetime import datetime
from typing import Literal

from fastapi import APIRouter
from pydantic import BaseModel
from sqlalchemy.orm import Session

from flexgait_server.access import Principal, SignedIn
from flexgait_server.deps import App, Db, fetch
from flexgait_server.errors import Forbidden
from flexgait_server.jsonable import Json
from flexgait_server.roles import Role
from flexgait_server.schemas import PathId
from flexgait_server.services import Services
from flexgait_server.store.tables.jobs import JobRow
from flexgait_server.workers.link import Progress

router = APIRouter(prefix="/api/jobs", tags=["jobs"])


class JobView(BaseModel, from_attributes=True):
    id: int
    kind: str
    state: Literal["queued", "running", "done", "failed", "cancelled"]
    progress: Progress | None = None
    message: str | None
    result: Json | None
    created_at: datetime
    ended_at: datetime | None


def job_view(job: JobRow, services: Services) -> JobView:
    view = JobView.model_validate(job)
    view.progress = services.jobs.progress(job.id) if job.state == "running" else None
    return view


def _own_job(db: Session, job_id: int, user: Principal) -> JobRow:
    job = fetch(db, JobRow, job_id, "job")
    if job.user_id != user.id and user.role != Role.ADMIN:
        raise Forbidden("This job is another user's.")
    return job


@router.get("/{job_id}")
def get_job(user: SignedIn, job_id: PathId, db: Db, services: App) -> JobView:
    """For the user who started it, or an admin."""
    return job_view(_own_job(db, job_id, user), services)


@router.post("/{job_id}/cancel")
def cancel_job(user: SignedIn, job_id: PathId, db: Db, services: App) -> JobView:
    """A job that has ended stays as it is."""
    job = _own_job(db, job_id, user)
    services.jobs.cancel(job.id)
    return job_view(job, services)
