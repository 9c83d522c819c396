"""Sessions, and what happened in them."""

import uuid
from datetime import datetime

from sqlalchemy import ForeignKey, Index, Select, false, select
from sqlalchemy.orm import Mapped, mapped_column, relationship

from flexgait_server.auth.tables import User
from flexgait_server.kit.jsonable import Json
from flexgait_server.patients.tables import PatientRow
from flexgait_server.store.base import Base, Numbered

UNFINISHED = ("starting", "running")
INTERRUPTIONS = {
    "error": "The session failed.",
    "crash": "The server, or the session's process, ended without warning.",
    "shutdown": "The server was shut down during this session.",
}


def new_key() -> str:
    """A name for a session's folder that no other database will ever choose."""
    return uuid.uuid4().hex


class SessionRow(Numbered):
    """One walk, or one log. Its samples lie in the folder that `key` names.

    Attributes:
        measurements, treatment: the patient's as the session began. Later edits leave them as they are.
        clinical_files: its samples come from files that a clinician uploaded, whose words engineers may not
            read.
        robot, stored_robot: the name in the profile; and, if it was a stored robot, that one's name then.
        left_out: it is a false start, which counts in no visit and no progress.
        moved: it began as another patient's, or as nobody's. `treatment` is then the present patient's, but
            `measurements` stay what the robot ran with, and the tuning's version numbers are not theirs.
        moved_from_id: whose it began as. The number outlasts that patient's erasure, as in the audit log.
        moved_tunings: by number, the values of that patient's versions that it ran with.
        journal_position: the id of the last entry of the session's journal that the database holds.
    """

    __tablename__ = "sessions"
    __table_args__ = (Index(None, "created_at", "id"), Numbered.__table_args__)

    key: Mapped[str] = mapped_column(unique=True, default=new_key)
    patient_id: Mapped[int | None] = mapped_column(ForeignKey("patients.id", ondelete="CASCADE"), index=True)
    user_id: Mapped[int | None] = mapped_column(ForeignKey("users.id"))
    source: Mapped[str]
    source_session_id: Mapped[int | None] = mapped_column(ForeignKey("sessions.id", ondelete="SET NULL"))
    log_name: Mapped[str | None]
    simulated: Mapped[bool] = mapped_column(default=False)
    measurements: Mapped[Json | None]
    treatment: Mapped[Json | None]
    clinical_files: Mapped[bool] = mapped_column(default=False, server_default=false())
    options: Mapped[Json] = mapped_column(default=dict)
    robot: Mapped[str | None]
    stored_robot: Mapped[str | None]
    skeleton: Mapped[Json | None] = mapped_column(deferred=True)
    state: Mapped[str] = mapped_column(default="starting", index=True)
    outcome: Mapped[str | None]
    message: Mapped[str | None]
    ended_at: Mapped[datetime | None]
    start_s: Mapped[float | None]
    end_s: Mapped[float | None]
    scores: Mapped[Json | None]
    journal_position: Mapped[int] = mapped_column(default=0)
    needs_compaction: Mapped[bool] = mapped_column(default=False)
    left_out: Mapped[bool] = mapped_column(default=False, server_default=false())
    moved: Mapped[bool] = mapped_column(default=False, server_default=false())
    moved_from_id: Mapped[int | None]
    moved_tunings: Mapped[Json | None] = mapped_column(deferred=True)

    patient: Mapped[PatientRow | None] = relationship(lazy="joined")
    user: Mapped[User | None] = relationship(lazy="joined")

    @property
    def ids(self) -> Json:
        """The keywords that tie an entry of the audit log to it."""
        return {"patient_id": self.patient_id, "session_id": self.id}

    @property
    def tuning_patient_id(self) -> int | None:
        """Whose versions its version numbers are. That patient may have been erased since."""
        return self.moved_from_id if self.moved else self.patient_id


class EventRow(Base):
    """Something that a session's process reported. `id` counts up within the session."""

    __tablename__ = "session_events"

    session_id: Mapped[int] = mapped_column(ForeignKey("sessions.id", ondelete="CASCADE"), primary_key=True)
    id: Mapped[int] = mapped_column(primary_key=True, autoincrement=False)
    kind: Mapped[str]
    time_s: Mapped[float | None]
    data: Mapped[Json]


def events_of(session_id: int) -> Select[EventRow]:
    return select(EventRow).filter_by(session_id=session_id).order_by(EventRow.id)
