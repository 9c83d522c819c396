"""A stored robot's files, its token and its sessions."""

import secrets
from dataclasses import dataclass
from typing import Annotated

from fastapi import Depends
from sqlalchemy import select
from sqlalchemy.orm import Session
from starlette.requests import HTTPConnection

from flexgait_server.auth.access import Gate, bearer_token
from flexgait_server.auth.credentials import digest
from flexgait_server.kit.errors import Conflict, NotSignedIn
from flexgait_server.robots.tables import RobotRow, RunRow
from flexgait_server.runner.robot import RobotFiles
from flexgait_server.sessions.tables import UNFINISHED, SessionRow
from flexgait_server.store.base import now


def files_of(robot: RobotRow) -> RobotFiles:
    return RobotFiles(robot.profile, robot.urdf)


def open_runs(db: Session, robot_id: int) -> list[RunRow]:
    """Newest first."""
    query = select(RunRow).filter_by(robot_id=robot_id).join(SessionRow)
    return list(db.scalars(query.where(SessionRow.state.in_(UNFINISHED)).order_by(SessionRow.id.desc())))


def require_idle(db: Session, robot_id: int) -> None:
    if busy := open_runs(db, robot_id):
        raise Conflict(f"This robot is in session {busy[0].session_id}. Stop that first.")


def require_unsimulated(db: Session, robot_id: int) -> None:
    running = select(SessionRow.id).where(SessionRow.state.in_(UNFINISHED))
    if session_id := db.scalar(running.where(SessionRow.options["robot_id"].as_integer() == robot_id)):
        raise Conflict(f"This robot is being simulated in session {session_id}. Stop that first.")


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
        if robot_id := connection.app.state.store.call(holder_of, token_digest):
            return Caller(robot_id, token_digest)
        raise NotSignedIn("Send a robot's token.")


CallingRobot = Annotated[Caller, Depends(RobotsOnly())]
