"""Changing the assistance during an active walk."""

from fastapi import APIRouter

from flexgait.training import assistance_by_side
from flexgait_server import audit
from flexgait_server.access import Clinician
from flexgait_server.deps import App, Db, SessionById
from flexgait_server.errors import Conflict
from flexgait_server.training import LegAssistance, patient_limits

router = APIRouter(tags=["sessions"])


@router.post("/api/sessions/{session_id}/assistance", status_code=204)
def change_assistance(
    user: Clinician, session: SessionById, body: LegAssistance, db: Db, services: App
) -> None:
    """Ramp to it within a second. The event `assistance` says what the core then gives."""
    if session.source != "simulator" or session.patient_id is None:
        raise Conflict("Only the simulator's assistance can be changed from here.")
    if session.options.get("mode") != "active":
        raise Conflict("This walk is passive: the robot does it all. Start an active one to set assistance.")
    chosen = assistance_by_side(body.model_dump(), patient_limits(db, session.patient_id))
    services.sessions.send(session.id, "set_assistance", **chosen)
    audit.record(
        db, user, "session.assistance", patient_id=session.patient_id, session_id=session.id, **chosen
    )
