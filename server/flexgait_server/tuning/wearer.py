"""Who is in which robot: what a version must be shown safe for."""

import hashlib

from sqlalchemy import or_, select
from sqlalchemy.orm import Session

from flexgait_server.kit.jsonable import Json
from flexgait_server.patients.tables import PatientRow
from flexgait_server.robots.service import files_of
from flexgait_server.robots.tables import RobotRow, RunRow
from flexgait_server.sessions.tables import UNFINISHED, SessionRow

SCOPE = 2
"""Raise it when a version allows more, or walks otherwise, so that no earlier rehearsal speaks for it."""


def robot_facts(robot: RobotRow | None) -> Json | None:
    """What tells one model from another. None for the built-in exoskeleton."""
    if robot is None or robot.built_in:
        return None
    digest = hashlib.sha256(f"{robot.profile}{robot.urdf}".encode()).hexdigest()
    return {"id": robot.id, "name": robot.name, "files_sha256": digest}


def _robot(db: Session, patient_id: int) -> Json | None:
    """The stored robot that the patient is in, or else last walked in. None for the built-in exoskeleton.

    It counts even while a simulated session runs, since the patient's next real walk starts on the change.
    """
    running = SessionRow.state.in_(UNFINISHED)
    robot = db.scalar(
        select(RobotRow)
        .join(RunRow)
        .join(SessionRow)
        .where(SessionRow.patient_id == patient_id, or_(running, RunRow.run.is_not(None)))
        .order_by(running.desc(), SessionRow.simulated, SessionRow.id.desc())
        .limit(1)
    )
    return robot_facts(robot)


def conditions_of(measurements: Json | None, robot: Json | None) -> Json:
    """`measurements` for `Patient`, the stored `robot`, if any, and the `scope` of today's rehearsal."""
    return {"measurements": measurements, "robot": robot, "scope": SCOPE}


def present_wearer(db: Session, patient: PatientRow) -> Json:
    return conditions_of(patient.measurements, _robot(db, patient.id))


def wearer(conditions: Json) -> Json:
    """The part of a proposal's conditions that outlasts a session."""
    return {name: conditions.get(name) for name in ("measurements", "robot", "scope")}


def with_robot_files(db: Session, conditions: Json) -> Json:
    """The conditions, with the texts of their stored robot, which a worker needs."""
    if not conditions["robot"]:
        return conditions
    return conditions | vars(files_of(db.get_one(RobotRow, conditions["robot"]["id"])))
