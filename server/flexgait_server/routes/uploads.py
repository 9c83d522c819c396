"""Sessions from uploaded logs."""

import asyncio
import re
import shutil
import tempfile
from pathlib import Path, PureWindowsPath
from typing import Annotated

from fastapi import APIRouter, Form, UploadFile
from sqlalchemy.orm import Session

from flexgait_server.access import SignedIn
from flexgait_server.deps import App, fetch
from flexgait_server.errors import Refusal
from flexgait_server.jsonable import Json
from flexgait_server.schemas import Id
from flexgait_server.store.tables.patients import PatientRow
from flexgait_server.store.tables.sessions import SessionRow
from flexgait_server.views import SessionView, session_view
from flexgait_server.workers.task import Report, in_worker

router = APIRouter(tags=["sessions"])

MAX_UPLOAD_BYTES = 32 * 2**30
MAX_ROBOT_FILE_BYTES = 8 * 2**20


async def _text(file: UploadFile, what: str) -> str:
    data = await file.read(MAX_ROBOT_FILE_BYTES + 1)
    if len(data) > MAX_ROBOT_FILE_BYTES:
        raise Refusal(f"The {what} is larger than {MAX_ROBOT_FILE_BYTES // 2**20} MB.")
    try:
        return data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except ValueError:
        raise Refusal(f"The {what} is not UTF-8 text. Is it the right file?") from None


def _shown_name(file: UploadFile) -> str:
    name = PureWindowsPath(file.filename or "").name
    return "".join(filter(str.isprintable, name))[-200:] or "log"


def _keep(file: UploadFile, folder: Path) -> Path:
    """Store the log under a name of ours: the user's may name the patient, or lead elsewhere."""
    suffix = re.search(r"\.[a-z0-9]{1,8}$", _shown_name(file).lower())
    path = folder / f"log{suffix[0] if suffix else ''}"
    with path.open("wb") as copy:
        shutil.copyfileobj(file.file, copy, 2**20)
    return path


def _check(_: Report, path: Path, inputs: Json) -> None:
    from flexgait_server.runner.sources.log import check

    check(path, inputs)


@router.post("/api/sessions/upload", status_code=201, max_body_size=MAX_UPLOAD_BYTES)
async def upload_log(
    user: SignedIn,
    services: App,
    log: UploadFile,
    profile: UploadFile,
    urdf: UploadFile,
    patient_id: Annotated[Id | None, Form()] = None,
    align: Annotated[bool, Form(description="Correct the IMUs' mounts by the log's motion capture.")] = False,
) -> SessionView:
    """Estimate a log at full speed. The session can then be replayed like any other."""
    session = SessionRow(source="log", user_id=user.id, log_name=_shown_name(log), options={"align": align})
    if patient_id:
        patient = await services.store.run(lambda db: fetch(db, PatientRow, patient_id, "patient"))
        session.patient_id, session.measurements = patient.id, patient.measurements
    inputs: Json = {"profile": await _text(profile, "robot profile"), "urdf": await _text(urdf, "URDF")}
    folder = Path(tempfile.mkdtemp(dir=services.settings.scratch))

    def start(db: Session) -> SessionView:
        services.sessions.start(db, session, inputs, upload=folder)
        return session_view(session, user, services.sessions.status(session.id))

    try:
        path = await asyncio.to_thread(_keep, log, folder)
        inputs |= {"file": path.name, "measurements": session.measurements}
        try:
            await in_worker(_check, path, inputs)
        except Refusal as error:
            raise Refusal(
                str(error).replace(str(path), path.name).replace(path.name, _shown_name(log))
            ) from None
        return await services.store.run(start)
    finally:
        shutil.rmtree(folder, ignore_errors=True)
