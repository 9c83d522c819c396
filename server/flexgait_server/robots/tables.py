"""Robots, and the sessions that they stream."""

from datetime import datetime

from sqlalchemy import ForeignKey, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from flexgait_server.kit.jsonable import Json
from flexgait_server.store.base import Base, Numbered


class RobotRow(Numbered):
    """With no `profile` and `urdf` it is the built-in exoskeleton, which is fitted to each patient.

    `mapping` is the text of a mapping file. Only the SHA-256 of the token is kept. `version` counts the
    edits of its files and its mapping. `examination` is what `examine` found in its files. `tuned` is what
    the last search for a tuning found, with the digest of the files that it was for. `search_id` is a job's.
    """

    __tablename__ = "robots"

    name: Mapped[str] = mapped_column(unique=True)
    profile: Mapped[str | None] = mapped_column(deferred=True)
    urdf: Mapped[str | None] = mapped_column(deferred=True)
    built_in: Mapped[bool]
    skeleton: Mapped[Json] = mapped_column(deferred=True)
    mapping: Mapped[str | None]
    token_digest: Mapped[str | None] = mapped_column(unique=True)
    token_issued_at: Mapped[datetime | None]
    version: Mapped[int] = mapped_column(default=1, server_default="1")
    examination: Mapped[Json | None]
    tuned: Mapped[Json | None]
    search_id: Mapped[int | None]


class RunRow(Base):
    """A robot's session. `run` is the name that the robot gave its stream; None until it has connected."""

    __tablename__ = "robot_runs"
    __table_args__ = (UniqueConstraint("robot_id", "run"),)

    session_id: Mapped[int] = mapped_column(
        ForeignKey("sessions.id", ondelete="CASCADE"), primary_key=True, autoincrement=False
    )
    robot_id: Mapped[int] = mapped_column(ForeignKey("robots.id", ondelete="CASCADE"))
    run: Mapped[str | None]
