"""What a rehearsal must cover to speak for a patient."""

import hashlib

from sqlalchemy import or_, select
from sqlalchemy.orm import Session

from flexgait_server.jsonable import Json
from flexgait_server.store.tables.gaits import GaitRow
from flexgait_server.store.tables.patients import PatientRow
from flexgait_server.store.tables.robots import RobotRow, RunRow
from flexgait_server.store.tables.sessions import UNFINISHED, SessionRow
from flexgait_server.tuning.cores import receiving_core


def _options(db: Session, patient_id: int) -> Json:
    """Every built-in walk is always rehearsed. A planned gait is too, while the patient walks it."""
    core = receiving_core(db, patient_id)
    gait_id = core.session.options.get("gait_id") if core else None
    return {"gait_id": gait_id} if gait_id else {}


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


def present_conditions(db: Session, patient: PatientRow) -> Json:
    """`measurements` for `Patient`, any planned gait in `options`, and the stored `robot`, if any."""
    return {
        "measurements": patient.measurements,
        "options": _options(db, patient.id),
        "robot": _robot(db, patient.id),
    }


def wearer(conditions: Json) -> Json:
    """The part of the conditions that outlasts a session: who is in which robot."""
    return {name: conditions[name] for name in ("measurements", "robot")}


def with_files(db: Session, conditions: Json) -> Json:
    """The conditions, with the texts that a worker needs: their robot's, or else their planned gait's.

    A gait was planned for the built-in exoskeleton and for one set of measurements, and fits no other.
    """
    if conditions["robot"]:
        robot = db.get_one(RobotRow, conditions["robot"]["id"])
        return {**conditions, "profile": robot.profile, "urdf": robot.urdf}
    gait_id = conditions.get("options", {}).get("gait_id")
    gait = db.get(GaitRow, gait_id) if gait_id else None
    fits = gait is not None and gait.measurements == conditions["measurements"]
    return {**conditions, "gait_file": gait.file} if gait and fits else conditions


def outdated(rehearsed: Json, present: Json) -> str | None:
    """Why a rehearsal no longer speaks for the patient, if it does not."""
    if rehearsed["measurements"] != present["measurements"]:
        return "The patient's measurements have changed since the rehearsal."
    if rehearsed.get("robot") != present["robot"]:
        return "The patient's robot, or its stored model, has changed since the rehearsal."
    if present["options"] and rehearsed["options"] != present["options"]:
        return "The patient now walks a planned gait that was not in the rehearsal."
    return None
