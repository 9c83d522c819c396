"""The actions that have been asked for lately."""

from datetime import datetime

from sqlalchemy.orm import Mapped, mapped_column

from flexgait_server.store.base import Base, now


class ActionRow(Base):
    """`digest` is the SHA-256 of a user's id and an action's key. Nothing of the action itself is kept."""

    __tablename__ = "actions"

    digest: Mapped[str] = mapped_column(primary_key=True)
    created_at: Mapped[datetime] = mapped_column(default=now, index=True)
