"""The joint controller of a simulated walk."""

from typing import Literal

from fastapi import APIRouter

from flexgait_server import audit
from flexgait_server.access import SignedIn
from flexgait_server.actions.expiry import CommandDeadline
from flexgait_server.deps import App, Db, SessionById
from flexgait_server.errors import Conflict
from flexgait_server.schemas import Input
from flexgait_server.training import check_controller, patient_limits

router = APIRouter(tags=["sessions"])


class Switch(Input):
    controller: Literal["compensated", "rigid"]


@router.post("/api/sessions/{session_id}/controller", status_code=204)
def switch_controller(
    user: SignedIn, session: SessionById, body: Switch, deadline_s: CommandDeadline, db: Db, services: App
) -> None:
    """Blend over to the other controller in 1 s. The event `controller` confirms it."""
    if session.source != "simulator" or session.patient_id is None:
        raise Conflict("Only the simulator's controller can be switched from here.")
    check_controller(body.controller, session.options, patient_limits(db, session.patient_id))
    services.sessions.command(session.id, "use_controller", deadline_s, controller=body.controller)
    where = {"patient_id": session.patient_id, "session_id": session.id}
    audit.record(db, user, "session.controller", **where, controller=body.controller)
