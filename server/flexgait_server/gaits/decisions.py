"""A planned gait's life, and whether it still speaks for its patient."""

from sqlalchemy import update
from sqlalchemy.orm import Session

from flexgait_server import audit
from flexgait_server.audit import Actor
from flexgait_server.errors import Conflict
from flexgait_server.store.base import now
from flexgait_server.store.tables.gaits import GaitRow
from flexgait_server.store.tables.patients import PatientRow
from flexgait_server.tuning.versions import current_version

PLANNING = "planning"  # the kind of job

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
    if current_version(db, gait.patient_id).number != gait.tuning_version:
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
