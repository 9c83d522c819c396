"""A job in a reply."""

from datetime import datetime
from typing import Literal

from pydantic import BaseModel

from flexgait_server.api.schemas import view_of
from flexgait_server.kit.jsonable import Json
from flexgait_server.workers.jobs import Jobs
from flexgait_server.workers.link import Progress
from flexgait_server.workers.tables import JobRow


class JobView(BaseModel):
    id: int
    kind: str
    state: Literal["queued", "running", "done", "failed", "cancelled"]
    progress: Progress | None = None
    message: str | None
    result: Json | None
    created_at: datetime
    ended_at: datetime | None


def job_view(job: JobRow, jobs: Jobs) -> JobView:
    return view_of(JobView, job, progress=jobs.progress(job.id) if job.state == "running" else None)
