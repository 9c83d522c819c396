"""What a rehearsal must cover to speak for a patient."""

from sqlalchemy.orm import Session

from flexgait_server.gaits.tables import GaitRow
from flexgait_server.kit.jsonable import Json
from flexgait_server.patients.tables import PatientRow
from flexgait_server.tuning.cores import receiving_core
from flexgait_server.tuning.wearer import present_wearer, with_robot_files


def _options(db: Session, patient_id: int) -> Json:
    """Every built-in walk is always rehearsed. A planned gait is too, while the patient walks it."""
    core = receiving_core(db, patient_id)
    gait_id = core.session.options.get("gait_id") if core else None
    return {"gait_id": gait_id} if gait_id else {}


def present_conditions(db: Session, patient: PatientRow) -> Json:
    """The patient in their robot, and any planned gait in `options`."""
    return present_wearer(db, patient) | {"options": _options(db, patient.id)}


def with_files(db: Session, conditions: Json) -> Json:
    """The conditions, with the texts that a worker needs: their robot's, or else their planned gait's.

    A gait was planned for the built-in exoskeleton and for one set of measurements, and fits no other.
    """
    if conditions["robot"]:
        return with_robot_files(db, conditions)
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
    if rehearsed.get("scope") != present["scope"]:
        return (
            "Flexgait has been upgraded since the rehearsal, which did not try all that the robot now does."
        )
    if present["options"] and rehearsed["options"] != present["options"]:
        return "The patient now walks a planned gait that was not in the rehearsal."
    return None
