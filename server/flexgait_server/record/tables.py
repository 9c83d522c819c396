"""What people write down about a patient. `version` counts the edits of a row."""

from datetime import date

from sqlalchemy import JSON, ForeignKey
from sqlalchemy.orm import Mapped, mapped_column, relationship

from flexgait_server.auth.tables import User
from flexgait_server.kit.jsonable import Json
from flexgait_server.store.base import Base, Numbered


class NoteRow(Numbered):
    """A time or a range of a session. With no text it is a mark. Engineers may not read a `clinical` one."""

    __tablename__ = "notes"

    session_id: Mapped[int] = mapped_column(ForeignKey("sessions.id", ondelete="CASCADE"), index=True)
    author_id: Mapped[int] = mapped_column(ForeignKey("users.id"))
    time_s: Mapped[float]
    end_s: Mapped[float | None]
    text: Mapped[str]
    clinical: Mapped[bool]
    version: Mapped[int] = mapped_column(default=1)

    author: Mapped[User] = relationship(lazy="joined")


class ObservationsRow(Base):
    """How the patient fared in a session."""

    __tablename__ = "observations"

    session_id: Mapped[int] = mapped_column(ForeignKey("sessions.id", ondelete="CASCADE"), primary_key=True)
    exertion: Mapped[int | None]
    pain: Mapped[int | None]
    skin: Mapped[str | None]
    comment: Mapped[str]
    adverse_events: Mapped[list[Json]] = mapped_column(JSON)
    version: Mapped[int]


class ScoreRow(Numbered):
    """The result of a clinical test: a `value`, or else the `grade` of a `muscle` group on one `side`."""

    __tablename__ = "outcome_scores"

    patient_id: Mapped[int] = mapped_column(ForeignKey("patients.id", ondelete="CASCADE"), index=True)
    author_id: Mapped[int] = mapped_column(ForeignKey("users.id"))
    test: Mapped[str]
    value: Mapped[float | None]
    grade: Mapped[str | None]
    muscle: Mapped[str | None]
    side: Mapped[str | None]
    in_device: Mapped[bool]
    measured_on: Mapped[date]
    comment: Mapped[str]

    author: Mapped[User] = relationship(lazy="joined")
