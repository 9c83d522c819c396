"""Put a clinician's wish to a session's robot, and audit what became of it."""

from dataclasses import dataclass
from typing import Any, Literal

from flexgait.device.protocol import SetAssistance, SetResistance, Wish
from flexgait_server.actions.expiry import CommandDeadline
from flexgait_server.api.deps import Db
from flexgait_server.audit import service as audit
from flexgait_server.auth.access import Clinician
from flexgait_server.kit.errors import Conflict, Refusal
from flexgait_server.motions.limits import hold_legs
from flexgait_server.motions.schemas import LegChange
from flexgait_server.runner import commands
from flexgait_server.sessions.deps import SessionById
from flexgait_server.sessions.supervisor import SupervisorDep
from flexgait_server.tuning.lines import current_for
from flexgait_server.tuning.wearer import robot_of

_NO_PATIENT = "This session has no patient, so nothing is asked of its robot from here."


@dataclass
class Steering:
    """A route that depends on it is for clinicians alone."""

    user: Clinician
    session: SessionById
    deadline_s: CommandDeadline
    db: Db
    sessions: SupervisorDep

    def ask(self, wish: Wish, **details: Any) -> None:
        """Returns once the controller has taken it."""
        session, action = self.session, f"session.{wish.kind}"
        if session.patient_id is None:
            raise Conflict(_NO_PATIENT)
        try:
            self.sessions.ask(session.id, commands.Steer(wish), self.deadline_s)
        except Conflict as refusal:  # a robot whose answer was lost may be moving, so this is kept too
            details["detail"] = str(refusal)
            audit.record(self.db, self.user, f"{action}_failed", **session.ids, **details)
            self.db.commit()
            raise
        audit.record(self.db, self.user, action, **session.ids, **details)

    def change_legs(self, what: Literal["assistance", "resistance"], change: LegChange) -> None:
        if self.session.patient_id is None:
            raise Conflict(_NO_PATIENT)
        legs = change.model_dump(exclude={"base"}, exclude_none=True)
        if len(legs) < (1 if change.base else 2):
            raise Refusal(f"Give the {what} of both legs, or of those that change with its `base`.")
        robot = robot_of(self.db, self.session)
        hold_legs(what, legs, current_for(self.db, self.session.patient_id, robot).values)
        base = change.base.model_dump(exclude_none=True) if change.base else {}
        self.ask((SetAssistance if what == "assistance" else SetResistance)(legs=legs, base=base), **legs)
