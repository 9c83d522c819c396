"""Who is in which robot: what a version must be shown safe for. None is the built-in exoskeleton."""

from typing import Annotated

from fastapi import Query
from pydantic import Field
from sqlalchemy import func, or_, select
from sqlalchemy.orm import Session

from flexgait_server.api.deps import fetch
from flexgait_server.kit.jsonable import Json
from flexgait_server.patients.tables import PatientRow
from flexgait_server.robots.examination import findings
from flexgait_server.robots.service import files_of
from flexgait_server.robots.tables import RobotRow, RunRow
from flexgait_server.sessions.tables import UNFINISHED, SessionRow
from flexgait_server.store.base import MAX_ID

SCOPE = 3
"""Raise it when a version allows more, or walks otherwise, so that no earlier rehearsal speaks for it."""

_WHICH = "A stored robot, or 0 for the built-in exoskeleton. By default the one that the patient walks in."
WhichRobot = Annotated[int | None, Field(ge=0, le=MAX_ID, strict=True, description=_WHICH)]
RobotQuery = Annotated[int | None, Query(ge=0, le=MAX_ID, description=_WHICH)]


def robot_facts(robot: RobotRow | None) -> Json | None:
    """What tells one model from another."""
    if robot is None or robot.built_in:
        return None
    return {"id": robot.id, "name": robot.name, "files_sha256": findings(robot)["files_sha256"]}


def robot_named_in(db: Session, facts: Json | None) -> RobotRow | None:
    """As it is now. None also if it has been removed."""
    return db.get(RobotRow, facts["id"]) if facts else None


def robot_of(db: Session, session: SessionRow) -> RobotRow | None:
    run = db.get(RunRow, session.id)
    robot_id = run.robot_id if run else session.options.get("robot_id")
    return db.get(RobotRow, robot_id) if robot_id else None


def usual_robot(db: Session, patient_id: int) -> RobotRow | None:
    """The one that the patient is in, or else last walked in. Once ended, a simulation counts the least."""
    running, is_simulator = SessionRow.state.in_(UNFINISHED), SessionRow.source == "simulator"
    robot_id = db.scalar(
        select(func.coalesce(RunRow.robot_id, SessionRow.options["robot_id"].as_integer()))
        .select_from(SessionRow)
        .outerjoin(RunRow)
        .where(SessionRow.patient_id == patient_id)
        .where(or_(is_simulator, RunRow.run.is_not(None), running & RunRow.robot_id.is_not(None)))
        .order_by(running.desc(), SessionRow.simulated, is_simulator, SessionRow.id.desc())
        .limit(1)
    )
    return db.get(RobotRow, robot_id) if robot_id else None


def chosen_robot(db: Session, patient_id: int, robot_id: int | None) -> RobotRow | None:
    """The one that a `WhichRobot` means."""
    if robot_id is None:
        return usual_robot(db, patient_id)
    return fetch(db, RobotRow, robot_id, "robot") if robot_id else None


def conditions_of(measurements: Json | None, robot: RobotRow | None) -> Json:
    """`measurements` for `Patient`, the stored `robot`, if any, and the `scope` of today's rehearsal."""
    return {"measurements": measurements, "robot": robot_facts(robot), "scope": SCOPE}


def present_wearer(db: Session, patient: PatientRow) -> Json:
    return conditions_of(patient.measurements, usual_robot(db, patient.id))


def wearer(conditions: Json) -> Json:
    """The part of a proposal's conditions that outlasts a session."""
    return {name: conditions.get(name) for name in ("measurements", "robot", "scope")}


def with_robot_files(db: Session, conditions: Json) -> Json:
    """The conditions, with the texts of their stored robot, which a worker needs."""
    if not conditions["robot"]:
        return conditions
    return conditions | vars(files_of(db.get_one(RobotRow, conditions["robot"]["id"])))
