"""Readings of vitals."""

from datetime import datetime

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column, relationship

from flexgait_server.auth.tables import User
from flexgait_server.kit.jsonable import Json
from flexgait_server.store.base import Numbered


class VitalsRow(Numbered):
    """One reading. It is never changed, but can be struck out.

    Attributes:
        time_s: on the session's clock. None if it was taken before the first sample or after the last.
        limits: the patient's as it was entered, if they had been edited since the session began.
    """

    __tablename__ = "vitals"

    session_id: Mapped[int] = mapped_column(ForeignKey("sessions.id", ondelete="CASCADE"), index=True)
    author_id: Mapped[int] = mapped_column(ForeignKey("users.id"))
    taken_at: Mapped[datetime]
    time_s: Mapped[float | None]
    posture: Mapped[str | None]
    systolic: Mapped[int | None]
    diastolic: Mapped[int | None]
    pulse: Mapped[int | None]
    spo2: Mapped[int | None]
    exertion: Mapped[int | None]
    pain: Mapped[int | None]
    limits: Mapped[Json | None]
    struck_at: Mapped[datetime | None]
    struck_by_id: Mapped[int | None] = mapped_column(ForeignKey("users.id"))

    author: Mapped[User] = relationship(lazy="joined", foreign_keys=author_id)
    struck_by: Mapped[User | None] = relationship(lazy="joined", foreign_keys=struck_by_id)
