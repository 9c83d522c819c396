"""Plans."""

from sqlalchemy import ForeignKey, false
from sqlalchemy.orm import Mapped, mapped_column, relationship

from flexgait_server.auth.tables import User
from flexgait_server.kit.jsonable import Json
from flexgait_server.robots.tables import RobotRow
from flexgait_server.store.base import Numbered


class PlanRow(Numbered):
    """A patient has one at most. Saving another replaces the row, so an id always means the same plan.

    `had_robot` tells a plan whose robot was removed from one for the simulator's built-in exoskeleton.
    """

    __tablename__ = "plans"

    patient_id: Mapped[int] = mapped_column(ForeignKey("patients.id", ondelete="CASCADE"), unique=True)
    author_id: Mapped[int] = mapped_column(ForeignKey("users.id"))
    source: Mapped[str]
    robot_id: Mapped[int | None] = mapped_column(ForeignKey("robots.id", ondelete="SET NULL"))
    had_robot: Mapped[bool] = mapped_column(default=False, server_default=false())
    options: Mapped[Json]

    author: Mapped[User] = relationship(lazy="joined")
    robot: Mapped[RobotRow | None] = relationship(lazy="joined")
