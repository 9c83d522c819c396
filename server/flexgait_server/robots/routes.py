"""Stored robots: their files, their default tuning, their mapping and their token."""

from collections.abc import Callable
from typing import Annotated

from fastapi import APIRouter, Depends, Form, UploadFile, WebSocket
from sqlalchemy import select
from sqlalchemy.orm import Session

from flexgait.device.protocol import PATH
from flexgait.logs import LogMapping
from flexgait.text_files import MOST_URDF_BYTES
from flexgait_server.api.deps import Db, StoreDep, fetch, provided
from flexgait_server.api.schemas import Id, Line, PathId, view_of
from flexgait_server.audit import service as audit
from flexgait_server.auth.access import Engineer, SignedIn
from flexgait_server.kit.errors import Conflict, Refusal
from flexgait_server.kit.jsonable import Json, plain
from flexgait_server.robots import search
from flexgait_server.robots import service as robots
from flexgait_server.robots.connection import Connection
from flexgait_server.robots.examination import examine, findings
from flexgait_server.robots.files import robot_files
from flexgait_server.robots.schemas import BASE_VERSION, NewMapping, RobotDetails, RobotToken, RobotView
from flexgait_server.robots.service import CallingRobot
from flexgait_server.robots.tables import RobotRow
from flexgait_server.runner.robot import RobotFiles, skeleton
from flexgait_server.sessions.supervisor import SupervisorDep
from flexgait_server.store.edits import save_edit
from flexgait_server.workers.jobs import Jobs, JobsDep
from flexgait_server.workers.schemas import JobView, job_view
from flexgait_server.workers.task import in_worker

router = APIRouter(prefix="/api/robots", tags=["robots"])
link_router = APIRouter()

RecheckWearers = Annotated[Callable[[Session, int], None], provided("recheck_wearers")]
"""Call it with the id of a robot that has new files: its patients' tunings may have to be rehearsed again."""

_MAX_BODY_BYTES = 3 * MOST_URDF_BYTES


def _robot(robot_id: PathId, db: Db) -> RobotRow:
    return fetch(db, RobotRow, robot_id, "robot")


RobotById = Annotated[RobotRow, Depends(_robot)]


def _view(db: Session, robot: RobotRow) -> RobotView:
    session_id = next((run.session_id for run in robots.open_runs(db, robot.id)), None)
    found = {name: findings(robot)[name] for name in ("lacks", "carries_patient")}
    return view_of(RobotView, robot, session_id=session_id, **found)


def _details(db: Session, jobs: Jobs, robot: RobotRow) -> RobotDetails:
    default = search.default_tuning_view(db, jobs, robot)
    return view_of(RobotDetails, robot, **dict(_view(db, robot)), default_tuning=default)


def _edit(db: Session, robot_id: int, base_version: int | None, changes: Json) -> RobotRow:
    robot = _robot(robot_id, db)
    if not save_edit(db, robot, base_version or robot.version, changes):
        raise Conflict("Someone else has changed this robot. Look at their change, then try again.")
    return robot


def _columns_for(files: RobotFiles) -> Json:
    drawn, examination = plain(skeleton(files.build())), examine(files) if files.profile else None
    return vars(files) | {"built_in": files.profile is None, "skeleton": drawn, "examination": examination}


def _checked_mapping(text: str) -> str:
    return LogMapping.from_text(text).to_toml()


@router.get("")
def list_robots(_: SignedIn, db: Db) -> list[RobotView]:
    stored = db.scalars(select(RobotRow).order_by(RobotRow.name))
    return [_view(db, robot) for robot in stored]


@router.post("", status_code=201, max_body_size=_MAX_BODY_BYTES)
async def add_robot(
    user: Engineer,
    store: StoreDep,
    jobs: JobsDep,
    name: Annotated[Line, Form()],
    profile: UploadFile | None = None,
    urdf: UploadFile | None = None,
    built_in: Annotated[bool, Form(description="The built-in exoskeleton, in place of files.")] = False,
) -> RobotDetails:
    files = RobotFiles()
    if profile and urdf and not built_in:
        files = await robot_files(profile, urdf)
    elif profile or urdf or not built_in:
        raise Refusal("Give both a profile and a URDF, or choose the built-in exoskeleton.")
    columns = await in_worker(_columns_for, files)

    def add(db: Session) -> RobotDetails:
        if db.scalar(select(RobotRow.id).filter_by(name=name)):
            raise Conflict(f"There is already a robot named {name!r}.")
        robot = RobotRow(name=name, **columns)
        db.add(robot)
        db.flush()
        audit.record(db, user, "robot.add", robot_id=robot.id)
        return _details(db, jobs, robot)

    return await store.run(add)


@router.get("/{robot_id}")
def get_robot(_: SignedIn, robot: RobotById, db: Db, jobs: JobsDep) -> RobotDetails:
    return _details(db, jobs, robot)


@router.put("/{robot_id}/files", max_body_size=_MAX_BODY_BYTES)
async def replace_robot_files(
    user: Engineer,
    robot_id: PathId,
    store: StoreDep,
    jobs: JobsDep,
    recheck: RecheckWearers,
    profile: UploadFile,
    urdf: UploadFile | None = None,
    base_version: Annotated[Id | None, Form(description=BASE_VERSION)] = None,
) -> RobotDetails:
    """For the sessions to come. Each past one keeps the files that it ran with."""
    stored = await store.run(lambda db: _robot(robot_id, db).urdf)
    files = await robot_files(profile, urdf or stored)
    changes = await in_worker(_columns_for, files)

    def replace(db: Session) -> RobotDetails:
        robots.require_unsimulated(db, robot_id)
        robot = _edit(db, robot_id, base_version, changes)
        audit.record(db, user, "robot.change", robot_id=robot.id)
        search.cancel_search(db, jobs, robot, user)
        recheck(db, robot.id)
        return _details(db, jobs, robot)

    return await store.run(replace)


@router.post("/{robot_id}/tuning/search", status_code=202)
def search_robot_tuning(user: Engineer, robot: RobotById, db: Db, jobs: JobsDep) -> JobView:
    """Find its default tuning, as `flexgait tune` does. 422 if it cannot be simulated."""
    return job_view(search.start_search(db, jobs, robot, user), jobs)


@router.delete("/{robot_id}/tuning/search", status_code=204)
def cancel_robot_search(user: Engineer, robot: RobotById, db: Db, jobs: JobsDep) -> None:
    """Whoever started it. The robot keeps the default that it has."""
    search.cancel_search(db, jobs, robot, user)


@router.put("/{robot_id}/mapping", status_code=204)
async def store_robot_mapping(user: Engineer, robot_id: PathId, body: NewMapping, store: StoreDep) -> None:
    """Uploads of this robot's logs start from it."""
    text = await in_worker(_checked_mapping, body.mapping) if body.mapping else None

    def save(db: Session) -> None:
        _edit(db, robot_id, body.base_version, {"mapping": text})
        audit.record(db, user, "robot.mapping", robot_id=robot_id)

    await store.run(save)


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
def remove_robot(user: Engineer, robot: RobotById, db: Db, jobs: JobsDep) -> None:
    """Its sessions stay, and so do its patients' versions."""
    robots.require_idle(db, robot.id)
    robots.require_unsimulated(db, robot.id)
    search.cancel_search(db, jobs, robot, user)
    audit.record(db, user, "robot.remove", robot_id=robot.id)
    db.delete(robot)


@link_router.websocket(PATH)
async def device_link(
    caller: CallingRobot, store: StoreDep, sessions: SupervisorDep, socket: WebSocket
) -> None:
    """A robot's link, as docs/engineer/robot-protocol.md describes it."""
    await socket.accept()
    await Connection(socket, caller, store, sessions).serve()
