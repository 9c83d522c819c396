"""What was mended, and what it takes to undo a move. Both hang on the original of a session's family."""

from sqlalchemy import ForeignKey, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column, relationship

from flexgait_server.auth.tables import User
from flexgait_server.kit.jsonable import Json
from flexgait_server.patients.tables import PatientRow
from flexgait_server.store.base import Numbered


class MendingRow(Numbered):
    """One `leave_out`, `put_back` or `move`. The reason is clinical.

    That of a move may speak of either patient, so it is None once one of them has been erased.
    """

    __tablename__ = "mendings"

    session_id: Mapped[int] = mapped_column(ForeignKey("sessions.id", ondelete="CASCADE"), index=True)
    author_id: Mapped[int] = mapped_column(ForeignKey("users.id"))
    action: Mapped[str]
    reason: Mapped[str | None]
    from_patient_id: Mapped[int | None] = mapped_column(ForeignKey("patients.id", ondelete="SET NULL"))
    to_patient_id: Mapped[int | None] = mapped_column(ForeignKey("patients.id", ondelete="SET NULL"))

    author: Mapped[User] = relationship(lazy="joined")
    from_patient: Mapped[PatientRow | None] = relationship(foreign_keys=from_patient_id, lazy="joined")
    to_patient: Mapped[PatientRow | None] = relationship(foreign_keys=to_patient_id, lazy="joined")


class FormerTreatmentRow(Numbered):
    """The treatment that a session had while it was this patient's, in case it comes back.

    It is the patient's and not the session's, so it is exported and erased with them alone.
    `reading_limits` holds, by the id of a reading of vitals, the limits that it had of its own.
    """

    __tablename__ = "former_treatments"
    __table_args__ = (UniqueConstraint("patient_id", "session_id"), Numbered.__table_args__)

    patient_id: Mapped[int] = mapped_column(ForeignKey("patients.id", ondelete="CASCADE"))
    session_id: Mapped[int | None] = mapped_column(ForeignKey("sessions.id", ondelete="SET NULL"))
    treatment: Mapped[Json | None]
    reading_limits: Mapped[Json] = mapped_column(default=dict)
