"""A session's samples as a file."""

from pathlib import Path
from typing import Annotated, Literal

from fastapi import APIRouter, Query
from pydantic import FiniteFloat
from sqlalchemy.orm import Session

from flexgait.analysis.gait import Doubt
from flexgait_server.api.deps import SettingsDep, StoreDep, fetch
from flexgait_server.api.downloads import Download, scratch_file
from flexgait_server.api.schemas import PathId, check_range
from flexgait_server.audit import service as audit
from flexgait_server.auth.access import SignedIn
from flexgait_server.kit.errors import Conflict
from flexgait_server.privacy.screen import Screen
from flexgait_server.sessions.samples_file import write_samples
from flexgait_server.sessions.supervisor import SupervisorDep
from flexgait_server.sessions.tables import SessionRow
from flexgait_server.steps.doubts import doubts_of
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
    settings: SettingsDep,
    store: StoreDep,
    sessions: SupervisorDep,
    file_format: Annotated[Literal["parquet", "csv", "mcap"], Query(alias="format")] = "parquet",
    start_s: FiniteFloat | None = None,
    end_s: FiniteFloat | None = None,
) -> Download:
    """The log's and the result's columns in one table. It names no patient.

    Of a running session, it gives what is recorded so far. Damaged samples are missing, and the header
    X-Flexgait-Damage then says which. A result that rests on a faulty sensor is moved to `spoilt.NAME`,
    and the column `withheld` says why.
    """

    def find(db: Session) -> tuple[Path, Screen, list[Doubt]]:
        session = fetch(db, SessionRow, session_id, "session")
        if not sessions.has_samples(session):
            raise Conflict("This session has no samples.")
        audit.record(db, user, "session.export", **session.ids)
        return sessions.folder(session).recording, sessions.screen(session, user), doubts_of(db, session_id)

    check_range(start_s, end_s)
    folder, screen, doubts = await store.run(find)
    path = scratch_file(settings, f".{file_format}")
    damage = await in_worker(write_samples, folder, screen, doubts, path, start_s, end_s)
    told = " ".join(damage[:10]).encode("ascii", "replace").decode()
    headers = {"X-Flexgait-Damage": told} if damage else {}
    name = f"session-{session_id}.{file_format}"
    return Download(path, headers=headers, media_type=_MEDIA_TYPES[file_format], filename=name)
