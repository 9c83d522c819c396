"""What a rehearsal must cover to speak for a patient."""

import hashlib

from sqlalchemy import or_, select
from sqlalchemy.orm import Session

from flexgait_server.jsonable import Json
from flexgait_server.store.tables.gaits import GaitRow
from flexgait_server.store.tables.patients import PatientRow
from flexgait_server.store.tables.robots import RobotRow, RunRow
from flexgait_server.store.tables.sessions import UNFINISHED, SessionRow
from flexgait_server.store.tables.tuning import CoreRow
from flexgait_server.training import SimulatorOptions
from flexgait_server.tuning.cores import receiving_core

# A rehearsal chooses its own length and noise, and may no more know a plant's flaws than a controller may.
_NOT_REHEARSED = ("steps", "seed", "stand_s", "rest_s", "imperfections")


def _options(db: Session, patient_id: int) -> Json:
    """The simulator's keywords that differ from their defaults, in the running session or else the last."""
    defaults = SimulatorOptions().model_dump(mode="json")
    if core := receiving_core(db, patient_id):
        options = {**core.session.options, "controller": core.controller}
    else:
        past = select(SessionRow.options).join(CoreRow).where(SessionRow.patient_id == patient_id)
        last = db.scalar(past.order_by(SessionRow.created_at.desc(), SessionRow.id.desc()).limit(1))
        options = {**(last or {}), "controller": defaults["controller"]}
    return {
        name: value
        for name, value in options.items()
        if name not in _NOT_REHEARSED and value != defaults.get(name)
    }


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
    if robot is None or robot.built_in:
        return None
    digest = hashlib.sha256(f"{robot.profile}{robot.urdf}".encode()).hexdigest()
    return {"id": robot.id, "name": robot.name, "files_sha256": digest}


def present_conditions(db: Session, patient: PatientRow) -> Json:
    """`measurements` for `Patient`, `options` for `rehearse`, and the stored `robot`, if any."""
    return {
        "measurements": patient.measurements,
        "options": _options(db, patient.id),
        "robot": _robot(db, patient.id),
    }


def with_files(db: Session, conditions: Json) -> Json:
    """The conditions, with the texts that a worker needs: their robot's, or else their planned gait's.

    A gait was planned for the built-in exoskeleton and for one set of measurements, and fits no other.
    """
    if conditions["robot"]:
        robot = db.get_one(RobotRow, conditions["robot"]["id"])
        return {**conditions, "profile": robot.profile, "urdf": robot.urdf}
    gait_id = conditions["options"].get("gait_id")
    gait = db.get(GaitRow, gait_id) if gait_id else None
    fits = gait is not None and gait.measurements == conditions["measurements"]
    return {**conditions, "gait_file": gait.file} if gait and fits else conditions


def outdated(rehearsed: Json, present: Json) -> str | None:
    """Why a rehearsal no longer speaks for the patient, if it does not."""
    if rehearsed["measurements"] != present["measurements"]:
        return "The patient's measurements have changed since the rehearsal."
    if rehearsed.get("robot") != present["robot"]:
        return "The patient's robot, or its stored model, has changed since the rehearsal."
    if rehearsed["options"] != present["options"]:
        return "The patient now walks with another controller, gait or mode than in the rehearsal."
    return None
