"""Hold the choices for a walk to the patient's tuning, and audit them."""

from sqlalchemy.orm import Session

from flexgait.training import GAITS, Training, find_effort
from flexgait_server import audit
from flexgait_server.hooks import session_starting
from flexgait_server.jsonable import Json
from flexgait_server.store.tables.accounts import User
from flexgait_server.store.tables.sessions import SessionRow
from flexgait_server.training import CHOICES, check_controller, hold_assistance, hold_to_limit, patient_limits


@session_starting("simulator")
def check_choices(db: Session, session: SessionRow, _: Json) -> None:
    choices = {name: session.options[name] for name in CHOICES if name in session.options}
    training = Training(**choices)
    if session.patient_id is None:
        return
    tuning, longest = patient_limits(db, session.patient_id), f"{GAITS[training.gait]}.longest_step"
    hold_to_limit("step_length", "The step length", training.step_length, tuning, longest)
    if training.mode == "active":
        hold_assistance(choices.get("assistance", training.assistance), tuning)
    training.check(tuning)
    check_controller(session.options.get("controller", "compensated"), session.options, tuning)
    find_effort(session.options.get("patient_effort", 0.0))
    if training != Training():
        user = db.get(User, session.user_id) if session.user_id else None
        where = {"patient_id": session.patient_id, "session_id": session.id}
        audit.record(db, user, "session.training", **where, **choices)
