"""The audit log."""

from sqlalchemy.orm import Mapped, mapped_column

from flexgait_server.kit.jsonable import Json
from flexgait_server.store.base import Numbered


class AuditEntry(Numbered):
    """Who did what. Triggers refuse every update and deletion.

    It has no foreign keys and names no patient, so that it outlives an erased record without revealing it.
    """

    __tablename__ = "audit"

    user_id: Mapped[int | None]
    user_name: Mapped[str | None]
    action: Mapped[str] = mapped_column(index=True)
    patient_id: Mapped[int | None] = mapped_column(index=True)
    session_id: Mapped[int | None]
    details: Mapped[Json]
