"""Stored robots: their files, their mapping and their token."""

from datetime import datetime
from typing import Annotated

from fastapi import APIRouter, Depends, Form, UploadFile
from pydantic import BaseModel, Field
from sqlalchemy import select
from sqlalchemy.orm import Session

from flexgait_server import audit
from flexgait_server.access import Engineer, SignedIn
from flexgait_server.clinic.edits import save_edit
from flexgait_server.deps import App, Db, fetch
from flexgait_server.devices import robots
from flexgait_server.errors import Conflict, Refusal
from flexgait_server.jsonable import Json, plain
from flexgait_server.schemas import Id, Input, Line, PathId
from flexgait_server.store.tables.robots import RobotRow
from flexgait_server.tuning import checks
from flexgait_server.uploaded import MAX_ROBOT_FILE_BYTES, text_of
from flexgait_server.workers.task import Report, in_worker

router = APIRouter(prefix="/api/robots", tags=["robots"])

_MAX_BODY_BYTES = 3 * MAX_ROBOT_FILE_BYTES
_BASE = "The `version` that you saw. If another edit came since, nothing changes."


class RobotView(BaseModel):
    id: int
    name: str
    built_in: bool
    created_at: datetime
    version: int = Field(description="It counts the edits of its files and its mapping.")
    token_issued_at: datetime | None
    session_id: int | None = Field(description="The session that it is in, or that waits for it.")


class RobotDetails(RobotView):
    profile: str | None
    mapping: str | None
    skeleton: Json


class NewMapping(Input):
    mapping: str | None = Field(description="The text of a mapping file, or null to forget it.")
    base_version: Id | None = Field(None, description=_BASE)


class RobotToken(BaseModel):
    token: str = Field(description="Shown this once.")


def _robot(robot_id: PathId, db: Db) -> RobotRow:
    return fetch(db, RobotRow, robot_id, "robot")


RobotById = Annotated[RobotRow, Depends(_robot)]


def _view(db: Session, robot: RobotRow) -> RobotView:
    session_id = next((run.session_id for run in robots.open_runs(db, robot.id)), None)
    fields = {name: getattr(robot, name) for name in RobotView.model_fields if name != "session_id"}
    return RobotView(**fields, session_id=session_id)


def _details(db: Session, robot: RobotRow) -> RobotDetails:
    others = {"profile": robot.profile, "mapping": robot.mapping, "skeleton": robot.skeleton}
    return RobotDetails.model_validate(dict(_view(db, robot)) | others)


def _edit(db: Session, robot_id: int, base_version: int | None, changes: Json) -> RobotRow:
    robot = _robot(robot_id, db)
    if not save_edit(db, robot, base_version or robot.version, changes):
        raise Conflict("Someone else has changed this robot. Look at their change, then try again.")
    return robot


def _skeleton(_: Report, files: Json) -> Json:
    from flexgait_server.runner.skeleton import skeleton

    drawn: Json = plain(skeleton(robots.build_robot(files)))
    return drawn


def _checked_mapping(_: Report, text: str) -> str:
    from flexgait.logs import LogMapping

    return LogMapping.from_text(text).to_toml()


@router.get("")
def list_robots(_: SignedIn, db: Db) -> list[RobotView]:
    return [_view(db, robot) for robot in db.scalars(select(RobotRow).order_by(RobotRow.name))]


@router.post("", status_code=201, max_body_size=_MAX_BODY_BYTES)
async def add_robot(
    user: Engineer,
    services: App,
    name: Annotated[Line, Form()],
    profile: UploadFile | None = None,
    urdf: UploadFile | None = None,
    built_in: Annotated[bool, Form(description="The built-in exoskeleton, in place of files.")] = False,
) -> RobotDetails:
    files: Json = {"built_in": built_in}
    if profile and urdf and not built_in:
        files |= {"profile": await text_of(profile, "robot profile"), "urdf": await text_of(urdf, "URDF")}
    elif profile or urdf or not built_in:
        raise Refusal("Give both a profile and a URDF, or choose the built-in exoskeleton.")
    skeleton = await in_worker(_skeleton, files)

    def add(db: Session) -> RobotDetails:
        if db.scalar(select(RobotRow.id).filter_by(name=name)):
            raise Conflict(f"There is already a robot named {name!r}.")
        robot = RobotRow(name=name, skeleton=skeleton, **files)
        db.add(robot)
        db.flush()
        audit.record(db, user, "robot.add", robot_id=robot.id)
        return _details(db, robot)

    return await services.store.run(add)


@router.get("/{robot_id}")
def get_robot(_: SignedIn, robot: RobotById, db: Db) -> RobotDetails:
    return _details(db, robot)


@router.put("/{robot_id}/files", max_body_size=_MAX_BODY_BYTES)
async def replace_robot_files(
    user: Engineer,
    robot_id: PathId,
    services: App,
    profile: UploadFile,
    urdf: UploadFile | None = None,
    base_version: Annotated[Id | None, Form(description=_BASE)] = None,
) -> RobotDetails:
    """For the sessions to come. Each past one keeps the files that it ran with."""
    files = await services.store.run(lambda db: robots.files_of(_robot(robot_id, db)))
    files |= {"built_in": False, "profile": await text_of(profile, "robot profile")}
    if urdf:
        files["urdf"] = await text_of(urdf, "URDF")
    elif files["urdf"] is None:
        raise Refusal("This robot has no URDF yet. Give one with the profile.")
    files["skeleton"] = await in_worker(_skeleton, files)

    def replace(db: Session) -> RobotDetails:
        robot = _edit(db, robot_id, base_version, files)
        audit.record(db, user, "robot.change", robot_id=robot.id)
        checks.request_for_wearers(db, robot.id)
        return _details(db, robot)

    return await services.store.run(replace)


@router.put("/{robot_id}/mapping", status_code=204)
async def store_robot_mapping(user: Engineer, robot_id: PathId, body: NewMapping, services: App) -> None:
    """Uploads of this robot's logs start from it."""
    text = await in_worker(_checked_mapping, body.mapping) if body.mapping else None

    def store(db: Session) -> None:
        _edit(db, robot_id, body.base_version, {"mapping": text})
        audit.record(db, user, "robot.mapping", robot_id=robot_id)

    await services.store.run(store)


@router.post("/{robot_id}/token", status_code=201)
def issue_robot_token(user: Engineer, robot: RobotById, db: Db) -> RobotToken:
    """It opens the device link as this robot, and nothing else. The robot's last token stops working."""
    audit.record(db, user, "robot.token_issue", robot_id=robot.id)
    return RobotToken(token=robots.issue_token(robot))


@router.delete("/{robot_id}/token", status_code=204)
def revoke_robot_token(user: Engineer, robot: RobotById, db: Db) -> None:
    """An open link closes."""
    robot.token_digest = robot.token_issued_at = None
    audit.record(db, user, "robot.token_revoke", robot_id=robot.id)


@router.delete("/{robot_id}", status_code=204)
def remove_robot(user: Engineer, robot: RobotById, db: Db) -> None:
    """Its sessions stay."""
    if busy := robots.open_runs(db, robot.id):
        raise Conflict(f"This robot is in session {busy[0].session_id}. Stop that first.")
    audit.record(db, user, "robot.remove", robot_id=robot.id)
    db.delete(robot)
