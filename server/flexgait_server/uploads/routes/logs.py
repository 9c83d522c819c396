"""Sessions from uploaded logs."""

import asyncio
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated, TypeVar

from fastapi import APIRouter, Depends, Form, UploadFile
from fastapi import Path as InPath
from pydantic import BaseModel
from sqlalchemy.orm import Session

from flexgait.text_files import MOST_URDF_BYTES
from flexgait_server.api.deps import SettingsDep, StoreDep, fetch
from flexgait_server.api.schemas import Id
from flexgait_server.auth.access import SignedIn
from flexgait_server.kit.errors import Refusal
from flexgait_server.kit.jsonable import Json
from flexgait_server.patients.tables import PatientRow
from flexgait_server.robots.files import robot_files
from flexgait_server.robots.service import files_of
from flexgait_server.robots.tables import RobotRow
from flexgait_server.runner.inputs import LogInputs
from flexgait_server.sessions.schemas import SessionView
from flexgait_server.sessions.supervisor import SupervisorDep
from flexgait_server.sessions.tables import SessionRow
from flexgait_server.uploads import staging
from flexgait_server.workers.task import in_worker

T = TypeVar("T")

router = APIRouter(tags=["sessions"])

MAX_UPLOAD_BYTES = 32 * 2**30
_KEY = r"^[0-9a-f]{32}$"
Key = Annotated[str, InPath(pattern=_KEY)]


class UploadView(BaseModel):
    key: str


async def _reading(
    _: SignedIn,
    store: StoreDep,
    robot_id: Annotated[Id | None, Form(description="A stored robot, in place of the two files.")] = None,
    profile: UploadFile | None = None,
    urdf: UploadFile | None = None,
    mapping: Annotated[str | None, Form(description="A mapping file's text; by default the robot's.")] = None,
) -> tuple[LogInputs, str | None]:
    """How a log is to be read, and the name of its stored robot, if it has one."""
    if bool(profile) != bool(urdf) or (robot_id and profile):
        raise Refusal("Give a stored robot, or both a profile and a URDF, or neither.")
    if profile and urdf:
        return LogInputs(await robot_files(profile, urdf), mapping), None
    if robot_id is None:
        return LogInputs(None, mapping), None

    def stored(db: Session) -> tuple[LogInputs, str]:
        robot = fetch(db, RobotRow, robot_id, "robot")
        return LogInputs(files_of(robot), mapping or robot.mapping), robot.name

    return await store.run(stored)


Reading = Annotated[tuple[LogInputs, str | None], Depends(_reading)]


def _check(path: Path, inputs: LogInputs) -> None:
    from flexgait_server.runner.sources.log import check

    check(path, inputs)


def _propose(path: Path, inputs: LogInputs, answers: str) -> Json:
    from flexgait_server.runner.sources.log import propose

    return propose(path, inputs, answers)


async def _examine(work: Callable[[Path, LogInputs], T], log: staging.Staged, inputs: LogInputs) -> T:
    try:
        return await in_worker(work, log.path, inputs)
    except Refusal as error:
        raise Refusal(log.in_users_words(str(error))) from None


@router.post("/api/uploads", status_code=201, max_body_size=MAX_UPLOAD_BYTES)
def stage_log(user: SignedIn, settings: SettingsDep, log: UploadFile) -> UploadView:
    """Hold a log for this user while its mapping is settled, until an hour after its last use."""
    return UploadView(key=staging.stage(settings, user.id, log).key)


@router.post("/api/uploads/{key}/mapping", max_body_size=3 * MOST_URDF_BYTES)
async def propose_log_mapping(
    user: SignedIn,
    key: Key,
    settings: SettingsDep,
    reading: Reading,
    answers: Annotated[str, Form(description="A JSON list of the chosen answers' `mapping`.")] = "[]",
) -> Json:
    """How the log would be read: what was guessed, what must be answered, and its first values."""
    log = staging.find(settings, user.id, key)
    return await _examine(partial(_propose, answers=answers), log, reading[0])


@router.delete("/api/uploads/{key}", status_code=204)
def discard_log(user: SignedIn, key: Key, settings: SettingsDep) -> None:
    staging.find(settings, user.id, key).discard()


@router.post("/api/sessions/upload", status_code=201, max_body_size=MAX_UPLOAD_BYTES)
async def upload_log(
    user: SignedIn,
    settings: SettingsDep,
    store: StoreDep,
    sessions: SupervisorDep,
    reading: Reading,
    log: UploadFile | None = None,
    upload: Annotated[
        str | None, Form(pattern=_KEY, description="An upload's key, in place of `log`.")
    ] = None,
    patient_id: Annotated[Id | None, Form()] = None,
    align: Annotated[bool, Form(description="Correct the IMUs' mounts by the log's motion capture.")] = False,
) -> SessionView:
    """Estimate a log at full speed, in the background. Stopping the session cancels the rest."""
    inputs, stored_robot = reading
    session = SessionRow(
        source="log",
        user_id=user.id,
        options={"align": align},
        clinical_files=user.sees_names,
        stored_robot=stored_robot,
    )
    if patient_id:
        patient = await store.run(fetch, PatientRow, patient_id, "patient")
        session.patient_id, session.measurements = patient.id, patient.measurements
    if log and not upload:
        staged = await asyncio.to_thread(staging.stage, settings, user.id, log)
    elif upload and not log:
        staged = staging.find(settings, user.id, upload)
    else:
        raise Refusal("Give a `log` file, or the key of an `upload`.")
    session.log_name = staged.name
    keep_words = not session.clinical_files  # engineers read every recording
    inputs = replace(
        inputs, file=staged.path.name, measurements=session.measurements, align=align, keep_words=keep_words
    )

    def start(db: Session) -> SessionView:
        sessions.start(db, session, lambda: inputs, upload=staged.path.parent)
        return sessions.view(session, user)

    try:
        await _examine(_check, staged, inputs)
        return await store.run(start)
    finally:
        if log or not staged.path.exists():  # a held upload outlasts a refusal, to be tried again
            staged.discard()
