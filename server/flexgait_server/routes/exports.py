"""A session's samples as a file."""

from pathlib import Path
from typing import Annotated, Literal

from fastapi import APIRouter, Query
from pydantic import FiniteFloat
from sqlalchemy.orm import Session

from flexgait_server import audit
from flexgait_server.access import SignedIn
from flexgait_server.deps import App, fetch, session_screen
from flexgait_server.downloads import Download, scratch_file
from flexgait_server.errors import Conflict
from flexgait_server.privacy.screen import Screen
from flexgait_server.samples_file import write_samples
from flexgait_server.schemas import PathId, check_range
from flexgait_server.store.tables.sessions import SessionRow
from flexgait_server.workers.task import in_worker

router = APIRouter(tags=["sessions"])

_MEDIA_TYPES = {
    "parquet": "application/vnd.apache.parquet",
    "csv": "text/csv",
    "mcap": "application/octet-stream",
}


@router.get(
    "/api/sessions/{session_id}/export",
    response_class=Download,
    responses={200: {"content": {media_type: {} for media_type in _MEDIA_TYPES.values()}}},
)
async def export_session(
    user: SignedIn,
    session_id: PathId,
    services: App,
    file_format: Annotated[Literal["parquet", "csv", "mcap"], Query(alias="format")] = "parquet",
    start_s: FiniteFloat | None = None,
    end_s: FiniteFloat | None = None,
) -> Download:
    """The log's and the result's columns in one table. It names no patient.

    Of a running session, it gives what is recorded so far. Damaged samples are missing, and the header
    X-Flexgait-Damage then says which.
    """

    def find(db: Session) -> tuple[Path, Screen]:
        session = fetch(db, SessionRow, session_id, "session")
        status = services.sessions.status(session_id)
        if session.start_s is None and (status is None or status.start_s is None):
            raise Conflict("This session has no samples.")
        audit.record(db, user, "session.export", patient_id=session.patient_id, session_id=session_id)
        return services.sessions.folder(session).recording, session_screen(services, session, user)

    check_range(start_s, end_s)
    folder, screen = await services.store.run(find)
    path = scratch_file(services.settings, f".{file_format}")
    damage = await in_worker(write_samples, folder, screen, path, start_s, end_s)
    headers = (
        {"X-Flexgait-Damage": " ".join(damage[:10]).encode("ascii", "replace").decode()} if damage else {}
    )
    name = f"session-{session_id}.{file_format}"
    return Download(path, headers=headers, media_type=_MEDIA_TYPES[file_format], filename=name)
