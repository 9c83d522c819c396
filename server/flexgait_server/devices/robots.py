"""A stored robot's files, its token and its sessions."""

import secrets
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

from fastapi import Depends
from sqlalchemy import select
from sqlalchemy.orm import Session
from starlette.requests import HTTPConnection

from flexgait_server.access import Gate, bearer_token
from flexgait_server.errors import NotSignedIn
from flexgait_server.jsonable import Json
from flexgait_server.security.credentials import digest
from flexgait_server.store.base import now
from flexgait_server.store.tables.robots import RobotRow, RunRow
from flexgait_server.store.tables.sessions import UNFINISHED, SessionRow

if TYPE_CHECKING:
    from flexgait.model import Robot


def files_of(robot: RobotRow) -> Json:
    """The inputs from which `build_robot` makes it."""
    return {"built_in": robot.built_in, "profile": robot.profile, "urdf": robot.urdf}


def build_robot(inputs: Json) -> "Robot":
    """In a worker. It reads the texts alone: neither the profile's `urdf` nor a mesh is opened."""
    from flexgait.model import Patient, Robot
    from flexgait.model.exoskeleton import fitted_exoskeleton

    patient = Patient(**inputs["measurements"]) if inputs.get("measurements") else None
    if inputs.get("built_in"):
        return fitted_exoskeleton(patient or Patient())
    return Robot.from_text(inputs["profile"], inputs["urdf"], patient)


def open_runs(db: Session, robot_id: int) -> list[RunRow]:
    """Newest first."""
    query = select(RunRow).filter_by(robot_id=robot_id).join(SessionRow)
    return list(db.scalars(query.where(SessionRow.state.in_(UNFINISHED)).order_by(SessionRow.id.desc())))


def issue_token(robot: RobotRow) -> str:
    """It replaces the last. No route but the link knows this table, so it opens nothing else."""
    secret = f"fgr_{secrets.token_urlsafe(32)}"
    robot.token_digest, robot.token_issued_at = digest(secret), now()
    return secret


@dataclass(frozen=True)
class Caller:
    robot_id: int
    token_digest: str


def holder_of(db: Session, token_digest: str) -> int | None:
    return db.scalar(select(RobotRow.id).filter_by(token_digest=token_digest))


class RobotsOnly(Gate):
    def __call__(self, connection: HTTPConnection) -> Caller:
        token_digest = digest(bearer_token(connection) or "")
        with connection.app.state.services.store.transaction() as db:
            if robot_id := holder_of(db, token_digest):
                return Caller(robot_id, token_digest)
        raise NotSignedIn("Send a robot's token.")


CallingRobot = Annotated[Caller, Depends(RobotsOnly())]
