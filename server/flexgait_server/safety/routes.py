"""Resuming a walk that a failure has halted, or that was paused."""

from fastapi import APIRouter

from flexgait_server.actions.expiry import CommandDeadline
from flexgait_server.api.deps import Db
from flexgait_server.audit import service as audit
from flexgait_server.auth.access import Clinician
from flexgait_server.kit.errors import Conflict
from flexgait_server.runner import commands
from flexgait_server.safety.service import failures_of
from flexgait_server.sessions.deps import SessionById
from flexgait_server.sessions.hub import HubDep
from flexgait_server.sessions.supervisor import SupervisorDep
from flexgait_server.steps.acknowledging import acknowledge
from flexgait_server.steps.service import alerts_of

router = APIRouter(prefix="/api/sessions/{session_id}", tags=["sessions"])


@router.post("/resume", status_code=204)
def resume_walk(
    user: Clinician,
    session: SessionById,
    deadline_s: CommandDeadline,
    db: Db,
    sessions: SupervisorDep,
    hub: HubDep,
) -> None:
    """Let a paused or halted robot go on. It is refused, with the reason, until every sensor is sound.

    It acknowledges the alerts of the failures, which are then over.
    """
    over = {(failure.time_s, failure.what) for failure in failures_of(db, session.id)}
    try:
        sessions.ask(session.id, commands.Resume(), deadline_s)
    except Conflict as refusal:  # a robot whose answer was lost may be walking, so this is kept too
        audit.record(db, user, "session.resume_failed", **session.ids, detail=str(refusal))
        db.commit()
        raise
    audit.record(db, user, "session.resume", **session.ids)
    for alert in alerts_of(db, session.id):
        if (alert.time_s, alert.message) in over:
            acknowledge(db, hub, user, session, alert.number)
