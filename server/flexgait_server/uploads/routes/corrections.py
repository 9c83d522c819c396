"""Analysing an upload again, with the correction that a finding of its diagnosis offers."""

import asyncio
import json
from dataclasses import replace
from typing import Annotated

from fastapi import APIRouter
from pydantic import Field
from sqlalchemy import select
from sqlalchemy.orm import Session

from flexgait.logs import Correction, LogMapping
from flexgait_server.api.deps import SettingsDep, StoreDep, fetch
from flexgait_server.api.schemas import Id, Input, PathId
from flexgait_server.audit import service as audit
from flexgait_server.auth.access import Principal, SignedIn
from flexgait_server.auth.roles import Role
from flexgait_server.kit.errors import Conflict, NotFound
from flexgait_server.kit.jsonable import Json
from flexgait_server.record.tables import ObservationsRow
from flexgait_server.robots.service import files_of
from flexgait_server.robots.tables import RobotRow
from flexgait_server.runner.folder import SessionFolder
from flexgait_server.runner.inputs import LogInputs
from flexgait_server.runner.robot import RobotFiles
from flexgait_server.sessions.family import inheritance
from flexgait_server.sessions.schemas import SessionView
from flexgait_server.sessions.supervisor import SupervisorDep
from flexgait_server.sessions.tables import UNFINISHED, EventRow, SessionRow
from flexgait_server.store.edits import save_edit
from flexgait_server.uploads import staging

router = APIRouter(tags=["sessions"])


class ChosenCorrection(Input):
    event_id: Annotated[Id, Field(description="The `id` of one of the session's `sensor_fault` events.")]
    choice: Annotated[int, Field(ge=0, description="Which of its `corrections`, if it has several.")] = 0


def _offered(db: Session, session: SessionRow, chosen: ChosenCorrection) -> list[Json]:
    event = db.get(EventRow, (session.id, chosen.event_id))
    if event is None or event.kind != "sensor_fault":
        raise NotFound(f"This session has no finding {chosen.event_id}.")
    corrections: list[Json] = event.data.get("corrections", [])
    if chosen.choice >= len(corrections):
        raise Conflict("This finding offers no such correction.")
    if session.source != "log":
        raise Conflict(
            "Only an uploaded log can be corrected. Export this session's samples, and upload them."
        )
    if session.state in UNFINISHED:
        raise Conflict("This log is still being processed. Wait until that has ended.")
    return corrections


def _inputs_of(folder: SessionFolder) -> LogInputs:
    fields = json.loads(folder.reading.read_text("utf-8"))
    return LogInputs(**fields | {"robot": fields["robot"] and RobotFiles(**fields["robot"])})


def _keep_with_robot(
    db: Session, user: Principal, session: SessionRow, read: LogInputs, offered: list[Correction], choice: int
) -> bool:
    """Only if the robot is still as the log was read: else it may be corrected twice, or not need it.

    Another choice for the same finding gives way.
    """
    robot = db.scalar(select(RobotRow).filter_by(name=session.stored_robot))
    if robot is None or user.role == Role.PHYSIOTHERAPIST or files_of(robot) != read.robot:
        return False
    stored, before = (
        LogMapping.from_text(robot.mapping or ""),
        LogMapping.from_text(read.mapping or "").corrections,
    )
    if stored.corrections not in (before, *((*before, each) for each in offered)):
        return False
    text = stored.model_copy(update={"corrections": (*before, offered[choice])}).to_toml()
    if not save_edit(db, robot, robot.version, {"mapping": text}):
        raise Conflict("Someone else has changed this robot. Look at their change, then try again.")
    audit.record(db, user, "robot.mapping", robot_id=robot.id)
    return True


def _successor(db: Session, earlier: SessionRow, user: Principal) -> SessionRow:
    """The same visit, on the same day."""
    may_read_name = user.sees_names or user.id == earlier.user_id
    return SessionRow(
        source="log",
        source_session_id=earlier.id,
        user_id=user.id,
        log_name=earlier.log_name if may_read_name else None,
        created_at=earlier.created_at,
        **inheritance(db, earlier),
    )


def _copy_observations(db: Session, earlier_id: int, session_id: int) -> None:
    if row := db.get(ObservationsRow, earlier_id):
        values = {column.name: getattr(row, column.name) for column in ObservationsRow.__table__.columns}
        db.add(ObservationsRow(**values | {"session_id": session_id}))


@router.post("/api/sessions/{session_id}/corrections", status_code=201)
async def correct_log(
    user: SignedIn,
    session_id: PathId,
    body: ChosenCorrection,
    settings: SettingsDep,
    store: StoreDep,
    sessions: SupervisorDep,
) -> SessionView:
    """Analyse an uploaded log again with a finding's correction, as a new session. This one stays as it is.

    For an engineer or an admin the correction also goes into the stored robot's mapping, unless that or the
    robot's files have changed since. The reply's `options.kept_with_robot` tells.
    """

    def look_up(db: Session) -> tuple[SessionFolder, list[Json]]:
        earlier = fetch(db, SessionRow, session_id, "session")
        return sessions.folder(earlier), _offered(db, earlier, body)

    folder, corrections = await store.run(look_up)
    read, offered = _inputs_of(folder), [Correction.model_validate(each) for each in corrections]
    mapping = LogMapping.from_text(read.mapping or "").corrected(offered[body.choice])
    staged = await asyncio.to_thread(staging.stage_again, settings, user.id, folder.upload / read.file)

    def start(db: Session) -> SessionView:
        earlier = fetch(db, SessionRow, session_id, "session")
        session, is_kept = (
            _successor(db, earlier, user),
            _keep_with_robot(db, user, earlier, read, offered, body.choice),
        )
        session.options = earlier.options | {"kept_with_robot": is_kept}

        def prepare() -> LogInputs:
            _copy_observations(db, earlier.id, session.id)
            return replace(read, mapping=mapping.to_toml())

        sessions.start(db, session, prepare, upload=staged.path.parent)
        return sessions.view(session, user)

    try:
        return await store.run(start)
    finally:
        staged.discard()
