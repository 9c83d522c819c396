"""Gaits planned for a patient."""

from datetime import datetime

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column, relationship

from flexgait_server.auth.tables import User
from flexgait_server.kit.jsonable import Json
from flexgait_server.store.base import Numbered


class GaitRow(Numbered):
    """It goes from `checking` to `refused` or `pending`, then to `approved` or `rejected`.

    It speaks for the `measurements`, the `robot` and the `tuning_version` that it was rehearsed with.
    `robot` is as `robot_facts` gives it. `file` is the text of its gait file.
    """

    __tablename__ = "gaits"

    patient_id: Mapped[int] = mapped_column(ForeignKey("patients.id", ondelete="CASCADE"), index=True)
    author_id: Mapped[int] = mapped_column(ForeignKey("users.id"))
    parameters: Mapped[Json]
    measurements: Mapped[Json]
    robot: Mapped[Json | None]
    tuning_version: Mapped[int]
    state: Mapped[str] = mapped_column(default="checking")
    message: Mapped[str | None]
    job_id: Mapped[int | None] = mapped_column(ForeignKey("jobs.id", ondelete="SET NULL"))
    preview: Mapped[Json | None] = mapped_column(deferred=True)
    file: Mapped[str | None] = mapped_column(deferred=True)
    decider_id: Mapped[int | None] = mapped_column(ForeignKey("users.id"))
    decided_at: Mapped[datetime | None]

    author: Mapped[User] = relationship(foreign_keys=author_id, lazy="joined")
    decider: Mapped[User | None] = relationship(foreign_keys=decider_id, lazy="joined")
