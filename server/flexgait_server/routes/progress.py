"""A patient's progress."""

from fastapi import APIRouter
from pydantic import BaseModel

from flexgait_server import audit
from flexgait_server.access import SignedIn
from flexgait_server.clinic.progress import TuningChange, Visit, tuning_changes, visits_of
from flexgait_server.deps import Db, PatientById
from flexgait_server.schemas import Limit

router = APIRouter(tags=["patients"])


class ProgressView(BaseModel):
    sessions: list[Visit]
    tuning_versions: list[TuningChange]


@router.get("/api/patients/{patient_id}/progress")
def get_progress(user: SignedIn, patient: PatientById, db: Db, limit: Limit = 200) -> ProgressView:
    """The latest sessions that have ended, oldest first, without re-runs; and the versions of the tuning."""
    audit.record(db, user, "progress.read", patient_id=patient.id)
    visits = visits_of(db, patient.id, user, limit)
    return ProgressView(sessions=visits, tuning_versions=tuning_changes(db, patient.id, user))
