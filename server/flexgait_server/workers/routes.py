"""The progress of background jobs."""

from fastapi import APIRouter
from sqlalchemy.orm import Session

from flexgait_server.api.deps import Db, fetch
from flexgait_server.api.schemas import PathId
from flexgait_server.auth.access import Principal, SignedIn
from flexgait_server.auth.roles import Role
from flexgait_server.kit.errors import Forbidden
from flexgait_server.workers.jobs import JobsDep
from flexgait_server.workers.schemas import JobView, job_view
from flexgait_server.workers.tables import JobRow

router = APIRouter(prefix="/api/jobs", tags=["jobs"])


def _own_job(db: Session, job_id: int, user: Principal) -> JobRow:
    job = fetch(db, JobRow, job_id, "job")
    if job.user_id != user.id and user.role != Role.ADMIN:
        raise Forbidden("This job is another user's.")
    return job


@router.get("/{job_id}")
def get_job(user: SignedIn, job_id: PathId, db: Db, jobs: JobsDep) -> JobView:
    """For the user who started it, or an admin."""
    return job_view(_own_job(db, job_id, user), jobs)


@router.post("/{job_id}/cancel")
def cancel_job(user: SignedIn, job_id: PathId, db: Db, jobs: JobsDep) -> JobView:
    """A job that has ended stays as it is."""
    job = _own_job(db, job_id, user)
    jobs.cancel(job.id)
    return job_view(job, jobs)
