"""Changing the assistance during an active walk."""

from fastapi import APIRouter
from pydantic import Field

from flexgait_server import audit
from flexgait_server.access import Clinician
from flexgait_server.actions.expiry import CommandDeadline
from flexgait_server.deps import App, Db, SessionById
from flexgait_server.errors import Conflict, Refusal
from flexgait_server.schemas import Input
from flexgait_server.training import Torque, hold_assistance, patient_limits

router = APIRouter(tags=["sessions"])


class Legs(Input):
    """N.m along each leg's path, up to the tuning's `training.most_assistance`."""

    left: Torque | None = None
    right: Torque | None = None


class AssistanceChange(Legs):
    base: Legs | None = Field(
        default=None, description="What you saw. If a leg that you change has another value, it is refused."
    )


@router.post("/api/sessions/{session_id}/assistance", status_code=204)
def change_assistance(
    user: Clinician,
    session: SessionById,
    body: AssistanceChange,
    deadline_s: CommandDeadline,
    db: Db,
    services: App,
) -> None:
    """Ramp to it within a second. The event `assistance` says what the core then gives."""
    if session.source != "simulator" or session.patient_id is None:
        raise Conflict("Only the simulator's assistance can be changed from here.")
    if session.options.get("mode") != "active":
        raise Conflict("This walk is passive: the robot does it all. Start an active one to set assistance.")
    chosen = body.model_dump(exclude={"base"}, exclude_none=True)
    if len(chosen) < (1 if body.base else 2):
        raise Refusal("Give the assistance of both legs, or of those that change with its `base`.")
    hold_assistance(chosen, patient_limits(db, session.patient_id))
    base = body.base.model_dump(exclude_none=True) if body.base else {}
    services.sessions.command(session.id, "set_assistance", deadline_s, chosen=chosen, base=base)
    audit.record(
        db, user, "session.assistance", patient_id=session.patient_id, session_id=session.id, **chosen
    )
