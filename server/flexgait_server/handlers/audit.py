"""Audit the start of every session, whichever route asked for it."""

from sqlalchemy.orm import Session

from flexgait_server import audit
from flexgait_server.hooks import session_starting
from flexgait_server.jsonable import Json
from flexgait_server.store.tables.accounts import User
from flexgait_server.store.tables.sessions import SessionRow


@session_starting()
def record_start(db: Session, session: SessionRow, _: Json) -> None:
    user = db.get(User, session.user_id) if session.user_id else None
    audit.record(
        db, user, "session.start", patient_id=session.patient_id, session_id=session.id, source=session.source
    )
