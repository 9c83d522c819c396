"""Background jobs."""

from datetime import datetime

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from flexgait_server.kit.jsonable import Json
from flexgait_server.store.base import Numbered


class JobRow(Numbered):
    """A job goes from `queued` to `running`, then to `done`, `failed` or `cancelled`.

    `about_session` is the id of the session whose samples it works on. It follows that to another patient.
    """

    __tablename__ = "jobs"

    kind: Mapped[str]
    user_id: Mapped[int | None] = mapped_column(ForeignKey("users.id"))
    patient_id: Mapped[int | None] = mapped_column(ForeignKey("patients.id", ondelete="CASCADE"))
    about_session: Mapped[int | None]
    state: Mapped[str] = mapped_column(default="queued", index=True)
    message: Mapped[str | None]
    result: Mapped[Json | None]
    ended_at: Mapped[datetime | None]
