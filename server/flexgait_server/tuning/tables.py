"""Each patient's tuning: its versions, the proposals that lead to them, and what sessions report of it."""

from collections.abc import Mapping
from datetime import datetime

from sqlalchemy import JSON, ForeignKey, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column, relationship

from flexgait.tuning import SCHEMA
from flexgait_server.auth.tables import User
from flexgait_server.kit.jsonable import Json
from flexgait_server.runner.inputs import Values
from flexgait_server.sessions.tables import SessionRow
from flexgait_server.store.base import Base, Numbered

OPEN = ("checking", "pending", "approved")


def todays_values(stored: Mapping[str, float]) -> Values:
    """Stored values under today's schema: a key that was added since has its default."""
    return {key: stored.get(key, tunable.default) for key, tunable in SCHEMA.items()}


class VersionRow(Numbered):
    """Every value of a tuning. A trigger refuses updates. A `line`'s highest `number` is its current one.

    `line` and `robot` are the id and the name of the robot that it is for, which may have been removed since.
    Both are None in the shared line. `author` is None for the defaults and for an automatic return.
    """

    __tablename__ = "tuning_versions"
    __table_args__ = (UniqueConstraint("patient_id", "number"), Numbered.__table_args__)

    patient_id: Mapped[int] = mapped_column(ForeignKey("patients.id", ondelete="CASCADE"))
    number: Mapped[int]
    parent: Mapped[int | None]
    author_id: Mapped[int | None] = mapped_column(ForeignKey("users.id"))
    reason: Mapped[str]
    tuning: Mapped[Json]
    line: Mapped[int | None]
    robot: Mapped[str | None]

    author: Mapped[User | None] = relationship(lazy="joined")

    @property
    def values(self) -> Values:
        return todays_values(self.tuning)


class ProposalRow(Numbered):
    """A whole tuning on its way to a patient.

    `conditions` are those it was rehearsed under. `version` is set aside on approval, and never given out
    again, even if the proposal lapses. `session_id` is the session that it is meant for, or was sent to.
    `line` is that of its base.
    """

    __tablename__ = "proposals"
    __table_args__ = (UniqueConstraint("patient_id", "version"), Numbered.__table_args__)

    patient_id: Mapped[int] = mapped_column(ForeignKey("patients.id", ondelete="CASCADE"))
    author_id: Mapped[int] = mapped_column(ForeignKey("users.id"))
    reason: Mapped[str]
    cause: Mapped[str | None]
    base_version: Mapped[int]
    line: Mapped[int | None]
    tuning: Mapped[Json]
    changes: Mapped[list[Json]] = mapped_column(JSON)
    conditions: Mapped[Json]
    state: Mapped[str] = mapped_column(default="checking", index=True)
    message: Mapped[str | None]
    job_id: Mapped[int | None] = mapped_column(ForeignKey("jobs.id", ondelete="SET NULL"))
    rehearsal: Mapped[Json | None] = mapped_column(deferred=True)
    expires_at: Mapped[datetime | None]
    decider_id: Mapped[int | None] = mapped_column(ForeignKey("users.id"))
    decided_at: Mapped[datetime | None]
    version: Mapped[int | None]
    session_id: Mapped[int | None] = mapped_column(ForeignKey("sessions.id", ondelete="SET NULL"))
    applied_s: Mapped[float | None]
    reverted_s: Mapped[float | None]

    author: Mapped[User] = relationship(foreign_keys=author_id, lazy="joined")
    decider: Mapped[User | None] = relationship(foreign_keys=decider_id, lazy="joined")

    @property
    def robot(self) -> str | None:
        return (self.conditions.get("robot") or {}).get("name")

    @property
    def ids(self) -> Json:
        """The keywords that tie an entry of the audit log to it."""
        return {"patient_id": self.patient_id, "session_id": self.session_id, "proposal_id": self.id}


class CoreRow(Base):
    """What a session's core last reported, as in `TuningStatus`. `version` is None until it has reported.

    `differs` says that the values it read back are not those of its version.
    """

    __tablename__ = "session_tunings"

    session_id: Mapped[int] = mapped_column(ForeignKey("sessions.id", ondelete="CASCADE"), primary_key=True)
    first_version: Mapped[int]
    controller: Mapped[str]
    version: Mapped[int | None]
    waiting: Mapped[int | None]
    ramping: Mapped[bool] = mapped_column(default=False)
    good_version: Mapped[int | None]
    differs: Mapped[bool] = mapped_column(default=False)

    session: Mapped[SessionRow] = relationship(lazy="joined")

    @property
    def patient_id(self) -> int:
        assert self.session.patient_id is not None  # `cores.enrol` refuses a session with none
        return self.session.patient_id


class CheckRow(Numbered):
    """What is known of a version's safety. It holds for every version of that line with the same values.

    A rehearsal under `conditions` is `checking`, in its job or as its session starts, and then `passed` or
    `failed`. A walk that `fell` has no conditions. `rehearsal` is kept for one that failed.
    """

    __tablename__ = "tuning_checks"

    patient_id: Mapped[int] = mapped_column(ForeignKey("patients.id", ondelete="CASCADE"), index=True)
    version: Mapped[int]
    conditions: Mapped[Json | None]
    state: Mapped[str] = mapped_column(default="checking", index=True)
    suspends: Mapped[bool] = mapped_column(default=False)
    message: Mapped[str | None]
    rehearsal: Mapped[Json | None] = mapped_column(deferred=True)
    job_id: Mapped[int | None] = mapped_column(ForeignKey("jobs.id", ondelete="SET NULL"))
    session_id: Mapped[int | None] = mapped_column(ForeignKey("sessions.id", ondelete="SET NULL"))
