"""A planned gait's life, and whether it still speaks for its patient."""

from sqlalchemy import select, update
from sqlalchemy.orm import Session

from flexgait_server.audit import service as audit
from flexgait_server.audit.service import Actor
from flexgait_server.gaits.tables import GaitRow
from flexgait_server.kit.errors import Conflict, NotFound
from flexgait_server.kit.jsonable import Json, plain
from flexgait_server.patients.tables import PatientRow
from flexgait_server.robots.tables import RobotRow
from flexgait_server.store.base import now
from flexgait_server.tuning.lines import current_for
from flexgait_server.tuning.wearer import robot_facts, robot_named_in
from flexgait_server.workers.tables import JobRow

PLANNING = "planning"  # the kind of job

_REMOVED = "The robot that it was planned for has been removed."
_STATES = {
    "checking": "is still being planned",
    "refused": "was refused",
    "pending": "awaits a physiotherapist's approval",
    "approved": "has been approved",
    "rejected": "has been rejected",
}


def outdated(db: Session, gait: GaitRow) -> str | None:
    """Why its rehearsal no longer speaks for the patient, if it does not."""
    if db.get_one(PatientRow, gait.patient_id).measurements != gait.measurements:
        return "The patient's measurements have changed since its rehearsal. Plan it again."
    if robot_facts(robot := robot_named_in(db, gait.robot)) != gait.robot:
        return "Its robot's files have changed since its rehearsal. Plan it again." if robot else _REMOVED
    if current_for(db, gait.patient_id, robot).number != gait.tuning_version:
        return "The patient's tuning has changed since its rehearsal. Plan it again."
    return None


def require(db: Session, gait: GaitRow, *states: str) -> None:
    """Refuse a gait that is in none of these states, or is outdated."""
    if gait.state not in states:
        raise Conflict(f"Gait {gait.id} {_STATES[gait.state]}.", state=gait.state)
    if cause := outdated(db, gait):
        raise Conflict(cause, state=gait.state)


def decide(db: Session, gait: GaitRow, user: Actor, state: str, *earlier: str) -> None:
    """Move it to `state`, if it is still in one of the `earlier` ones. Asking twice is harmless."""
    change = update(GaitRow).where(GaitRow.id == gait.id, GaitRow.state.in_(earlier))
    moved = db.scalar(change.values(state=state, decider_id=user.id, decided_at=now()).returning(GaitRow.id))
    db.refresh(gait)
    if moved:
        audit.record(db, user, f"gait.{state}", patient_id=gait.patient_id, gait_id=gait.id)
    elif gait.state != state:
        raise Conflict(f"Gait {gait.id} {_STATES[gait.state]}.", state=gait.state)


def take_plan(db: Session, job: JobRow, plan: Json) -> None:
    job.result = None  # the gait keeps it
    gait = db.scalar(select(GaitRow).filter_by(job_id=job.id, state="checking").with_for_update(of=GaitRow))
    if gait is None:
        return
    if job.state == "done":
        gait.file, gait.preview = plan["file"], plain(plan["preview"])
        gait.message = " ".join(plan["reasons"]) or None
    else:
        gait.message = job.message or "Its planning was cancelled."
    gait.state = "refused" if gait.message else "pending"
    audit.record(db, None, f"gait.{gait.state}", patient_id=gait.patient_id, gait_id=gait.id)


def _approved(db: Session, patient_id: int, gait_id: int) -> GaitRow:
    gait = db.get(GaitRow, gait_id)
    if gait is None or gait.patient_id != patient_id:
        raise NotFound(f"This patient has no gait {gait_id}.")
    require(db, gait, "approved")
    return gait


def approved_file(db: Session, patient_id: int, gait_id: int) -> str | None:
    """The text of a gait that this patient may walk now."""
    return _approved(db, patient_id, gait_id).file


def robot_of_gait(db: Session, patient_id: int, gait_id: int, asked: RobotRow | None) -> RobotRow | None:
    """The one robot that may walk it. One that was `asked` for must be that one."""
    planned_for = _approved(db, patient_id, gait_id).robot
    if asked and robot_facts(asked) != planned_for:
        name = f"the robot {planned_for['name']!r}" if planned_for else "the built-in exoskeleton"
        raise Conflict(f"Gait {gait_id} was planned for {name}. Plan one for {asked.name!r}.")
    return asked or robot_named_in(db, planned_for)
