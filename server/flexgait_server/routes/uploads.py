"""Sessions from uploaded logs."""

import asyncio
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, TypeVar

from fastapi import APIRouter, Depends, Form, UploadFile
from fastapi import Path as InPath
from pydantic import BaseModel
from sqlalchemy.orm import Session

from flexgait_server import staging
from flexgait_server.access import SignedIn
from flexgait_server.deps import App, fetch
from flexgait_server.devices.robots import files_of
from flexgait_server.errors import Refusal
from flexgait_server.jsonable import Json
from flexgait_server.schemas import Id
from flexgait_server.store.tables.patients import PatientRow
from flexgait_server.store.tables.robots import RobotRow
from flexgait_server.store.tables.sessions import SessionRow
from flexgait_server.uploaded import MAX_ROBOT_FILE_BYTES, text_of
from flexgait_server.views import SessionView, session_view
from flexgait_server.workers.task import Report, in_worker

T = TypeVar("T")

router = APIRouter(tags=["sessions"])

MAX_UPLOAD_BYTES = 32 * 2**30
_KEY = r"^[0-9a-f]{32}$"
Key = Annotated[str, InPath(pattern=_KEY)]


class UploadView(BaseModel):
    key: str


async def _reading(
    _: SignedIn,
    services: App,
    robot_id: Annotated[Id | None, Form(description="A stored robot, in place of the two files.")] = None,
    profile: UploadFile | None = None,
    urdf: UploadFile | None = None,
    mapping: Annotated[str | None, Form(description="A mapping file's text; by default the robot's.")] = None,
) -> Json:
    """How a log is to be read, as the source's inputs. With no robot it gets tilt only."""
    if bool(profile) != bool(urdf) or (robot_id and profile):
        raise Refusal("Give a stored robot, or both a profile and a URDF, or neither.")
    if profile and urdf:
        files = {"profile": await text_of(profile, "robot profile"), "urdf": await text_of(urdf, "URDF")}
        return files | {"mapping": mapping}

    def stored(db: Session, robot_id: int) -> Json:
        robot = fetch(db, RobotRow, robot_id, "robot")
        return files_of(robot) | {"mapping": mapping or robot.mapping, "stored_robot": robot.name}

    return await services.store.run(lambda db: stored(db, robot_id)) if robot_id else {"mapping": mapping}


Reading = Annotated[Json, Depends(_reading)]


def _check(_: Report, path: Path, inputs: Json) -> None:
    from flexgait_server.runner.sources.log import check

    check(path, inputs)


def _propose(_: Report, path: Path, inputs: Json) -> Json:
    from flexgait_server.runner.sources.log import propose

    return propose(path, inputs)


async def _examine(work: Callable[[Report, Path, Json], T], log: staging.Staged, inputs: Json) -> T:
    try:
        return await in_worker(work, log.path, inputs)
    except Refusal as error:
        raise Refusal(log.in_users_words(str(error))) from None


@router.post("/api/uploads", status_code=201, max_body_size=MAX_UPLOAD_BYTES)
def stage_log(user: SignedIn, services: App, log: UploadFile) -> UploadView:
    """Hold a log for this user while its mapping is settled, until an hour after its last use."""
    return UploadView(key=staging.stage(services.settings, user.id, log).key)


@router.post("/api/uploads/{key}/mapping", max_body_size=3 * MAX_ROBOT_FILE_BYTES)
async def propose_log_mapping(
    user: SignedIn,
    key: Key,
    services: App,
    inputs: Reading,
    answers: Annotated[str, Form(description="A JSON list of the chosen answers' `mapping`.")] = "[]",
) -> Json:
    """How the log would be read: what was guessed, what must be answered, and its first values."""
    return await _examine(
        _propose, staging.find(services.settings, user.id, key), inputs | {"answers": answers}
    )


@router.delete("/api/uploads/{key}", status_code=204)
def discard_log(user: SignedIn, key: Key, services: App) -> None:
    staging.find(services.settings, user.id, key).discard()


@router.post("/api/sessions/upload", status_code=201, max_body_size=MAX_UPLOAD_BYTES)
async def upload_log(
    user: SignedIn,
    services: App,
    inputs: Reading,
    log: UploadFile | None = None,
    upload: Annotated[
        str | None, Form(pattern=_KEY, description="An upload's key, in place of `log`.")
    ] = None,
    patient_id: Annotated[Id | None, Form()] = None,
    align: Annotated[bool, Form(description="Correct the IMUs' mounts by the log's motion capture.")] = False,
) -> SessionView:
    """Estimate a log at full speed, in the background. Stopping the session cancels the rest."""
    session = SessionRow(
        source="log",
        user_id=user.id,
        options={"align": align},
        clinical_files=user.sees_names,
        stored_robot=inputs.pop("stored_robot", None),
    )
    if patient_id:
        patient = await services.store.run(lambda db: fetch(db, PatientRow, patient_id, "patient"))
        session.patient_id, session.measurements = patient.id, patient.measurements
    if log and not upload:
        staged = await asyncio.to_thread(staging.stage, services.settings, user.id, log)
    elif upload and not log:
        staged = staging.find(services.settings, user.id, upload)
    else:
        raise Refusal("Give a `log` file, or the key of an `upload`.")
    session.log_name = staged.name
    inputs |= {"file": staged.path.name, "measurements": session.measurements, "options": session.options}
    inputs["keep_words"] = not session.clinical_files  # engineers read every recording

    def start(db: Session) -> SessionView:
        services.sessions.start(db, session, inputs, upload=staged.path.parent)
        return session_view(session, user, services.sessions.status(session.id))

    try:
        await _examine(_check, staged, inputs)
        return await services.store.run(start)
    finally:
        if log or not staged.path.exists():  # a held upload outlasts a refusal, to be tried again
            staged.discard()
