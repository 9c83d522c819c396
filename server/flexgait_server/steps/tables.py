"""What the analysis of a session found. `data` holds the fields of the library's class of that name."""

from datetime import datetime

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from flexgait_server.kit.jsonable import Json
from flexgait_server.store.base import Base


class StepRow(Base):
    __tablename__ = "steps"

    session_id: Mapped[int] = mapped_column(ForeignKey("sessions.id", ondelete="CASCADE"), primary_key=True)
    number: Mapped[int] = mapped_column(primary_key=True, autoincrement=False)
    contact_time_s: Mapped[float]
    data: Mapped[Json]


class PostureRow(Base):
    """With the steps, they give a session's activities. A session from an earlier release has none."""

    __tablename__ = "postures"

    session_id: Mapped[int] = mapped_column(ForeignKey("sessions.id", ondelete="CASCADE"), primary_key=True)
    number: Mapped[int] = mapped_column(primary_key=True, autoincrement=False)
    data: Mapped[Json]


class AlertRow(Base):
    """`acknowledged_by` is a user's name."""

    __tablename__ = "alerts"

    session_id: Mapped[int] = mapped_column(ForeignKey("sessions.id", ondelete="CASCADE"), primary_key=True)
    number: Mapped[int] = mapped_column(primary_key=True, autoincrement=False)
    data: Mapped[Json]
    acknowledged_at: Mapped[datetime | None]
    acknowledged_by: Mapped[str | None]


class MetricsRow(Base):
    """The latest totals. They are `final` once every recorded sample has been analysed."""

    __tablename__ = "session_metrics"

    session_id: Mapped[int] = mapped_column(ForeignKey("sessions.id", ondelete="CASCADE"), primary_key=True)
    data: Mapped[Json]
    final: Mapped[bool] = mapped_column(default=False)
