"""Who may sign in, and with what."""

from datetime import datetime

from sqlalchemy import ForeignKey, false
from sqlalchemy.orm import Mapped, mapped_column, relationship, validates

from flexgait_server.auth.roles import Role
from flexgait_server.store.base import Numbered


class User(Numbered):
    """A person. Users are disabled, never deleted, so that what they did keeps its author.

    `was_clinician` stays set after a change of role, so that what they wrote before stays from engineers.
    """

    __tablename__ = "users"

    name: Mapped[str]
    folded_name: Mapped[str] = mapped_column(unique=True)
    role: Mapped[str]
    password_hash: Mapped[str | None]
    disabled: Mapped[bool] = mapped_column(default=False)
    was_clinician: Mapped[bool] = mapped_column(default=False, server_default=false())

    @validates("role")
    def _note_role(self, _: str, role: str) -> str:
        self.was_clinician = bool(self.was_clinician) or role != Role.ENGINEER
        return role


class Credential(Numbered):
    """A browser's `cookie`, an API `token` or a one-time `link`. Only the secret's SHA-256 is kept."""

    __tablename__ = "credentials"

    user_id: Mapped[int] = mapped_column(ForeignKey("users.id", ondelete="CASCADE"), index=True)
    kind: Mapped[str]
    digest: Mapped[str] = mapped_column(unique=True)
    label: Mapped[str] = mapped_column(default="")
    expires_at: Mapped[datetime | None]
    last_used_at: Mapped[datetime | None]

    user: Mapped[User] = relationship(lazy="joined")
