"""Patients."""

from datetime import date

from sqlalchemy import false
from sqlalchemy.orm import Mapped, mapped_column

from flexgait_server.kit.jsonable import Json, plain
from flexgait_server.store.base import Numbered

TREATMENT = (
    *("date_of_birth", "diagnosis", "onset", "affected_side", "precautions"),
    *("goals", "goal_steps", "goal_walking_s", "vital_limits"),
)


class PatientRow(Numbered):
    """A patient. `code` is the pseudonym by which engineers know them. `version` counts the edits."""

    __tablename__ = "patients"

    code: Mapped[str] = mapped_column(unique=True)
    name: Mapped[str]
    height_m: Mapped[float]
    mass_kg: Mapped[float]
    thigh_m: Mapped[float | None]
    shank_m: Mapped[float | None]
    date_of_birth: Mapped[date | None]
    diagnosis: Mapped[str | None]
    onset: Mapped[date | None]
    affected_side: Mapped[str | None]
    precautions: Mapped[str | None]
    goals: Mapped[str | None]
    goal_steps: Mapped[int | None]
    goal_walking_s: Mapped[float | None]
    vital_limits: Mapped[Json | None]
    archived: Mapped[bool] = mapped_column(default=False, server_default=false())
    version: Mapped[int] = mapped_column(default=1, server_default="1")

    @property
    def measurements(self) -> Json:
        """The arguments of `flexgait.model.Patient`."""
        return {name: getattr(self, name) for name in ("height_m", "mass_kg", "thigh_m", "shank_m")}

    @property
    def treatment(self) -> Json:
        """What only clinicians see, beside the name. Dates are text, as a session stores them."""
        return {name: plain(getattr(self, name)) for name in TREATMENT}
