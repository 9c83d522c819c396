"""What a rehearsal must cover to speak for a patient."""

from sqlalchemy.orm import Session

from flexgait_server.gaits.tables import GaitRow
from flexgait_server.kit.jsonable import Json
from flexgait_server.patients.tables import PatientRow
from flexgait_server.robots.tables import RobotRow
from flexgait_server.tuning.cores import receiving_core
from flexgait_server.tuning.lines import current_for
from flexgait_server.tuning.tables import ProposalRow
from flexgait_server.tuning.wearer import (
    conditions_of,
    robot_named_in,
    robot_of,
    usual_robot,
    with_robot_files,
)


def present_conditions(db: Session, patient: PatientRow, robot: RobotRow | None) -> Json:
    """The patient in this robot. Every built-in walk is rehearsed, and a planned gait while it is walked."""
    core = receiving_core(db, patient.id, current_for(db, patient.id, robot).line)
    gait_id = core.session.options.get("gait_id") if core else None
    return conditions_of(patient.measurements, robot) | {"options": {"gait_id": gait_id} if gait_id else {}}


def with_files(db: Session, conditions: Json) -> Json:
    """The conditions, with the texts that a worker needs: their robot's, and their planned gait's.

    A gait was planned for one robot and one set of measurements, and fits no other.
    """
    gait_id = conditions["options"].get("gait_id")
    gait = db.get(GaitRow, gait_id) if gait_id else None
    fits = gait and (gait.measurements, gait.robot) == (conditions["measurements"], conditions["robot"])
    return with_robot_files(db, conditions) | ({"gait_file": gait.file} if gait and fits else {})


def _destination(db: Session, proposal: ProposalRow) -> RobotRow | None:
    """The robot that would get it: the one that runs on its line, or else the one that its author meant."""
    if core := receiving_core(db, proposal.patient_id, proposal.line):
        return robot_of(db, core.session)
    if proposal.conditions.get("robot_chosen"):
        return robot_named_in(db, proposal.conditions["robot"])
    return usual_robot(db, proposal.patient_id)


def outdated(db: Session, patient: PatientRow, proposal: ProposalRow) -> str | None:
    """Why its rehearsal no longer speaks for the patient, if it does not."""
    rehearsed, present = proposal.conditions, present_conditions(db, patient, _destination(db, proposal))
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
