"""Write to the append-only audit log."""

from sqlalchemy.orm import Session

from flexgait_server.audit.tables import AuditEntry
from flexgait_server.auth.access import Principal
from flexgait_server.auth.tables import User
from flexgait_server.kit.jsonable import plain

Actor = Principal | User


def record(
    db: Session,
    user: Actor | None,
    action: str,
    *,
    patient_id: int | None = None,
    session_id: int | None = None,
    **details: object,
) -> None:
    """Add an entry to the caller's transaction: `record(db, user, "session.export", session_id=7)`.

    `user` is None for what the system or the command line does. An entry can never be erased, so `details`
    must hold no patient's name and no clinical note.
    """
    entry = AuditEntry(action=action, patient_id=patient_id, session_id=session_id, details=plain(details))
    if user:
        entry.user_id, entry.user_name = user.id, user.name
    db.add(entry)
