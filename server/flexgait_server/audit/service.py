"""Write to the append-only audit log."""

from typing import Protocol

from sqlalchemy.orm import Session

from flexgait_server.audit.tables import AuditEntry
from flexgait_server.kit.jsonable import plain


class Actor(Protocol):
    @property
    def id(self) -> int: ...
    @property
    def name(self) -> str: ...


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
    db.add(
        AuditEntry(
            user_id=user.id if user else None,
            user_name=user.name if user else None,
            action=action,
            patient_id=patient_id,
            session_id=session_id,
            details=plain(details),
        )
    )
