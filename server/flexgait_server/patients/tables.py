"""Patients."""

from sqlalchemy import false
from sqlalchemy.orm import Mapped, mapped_column

from flexgait_server.kit.jsonable import Json
from flexgait_server.store.base import Numbered

TREATMENT = ("affected_side", "goals", "goal_steps", "goal_walking_s")


class PatientRow(Numbered):
    """A patient. `code` is the pseudonym by which engineers know them. `version` counts the edits."""

    __tablename__ = "patients"

    code: Mapped[str] = mapped_column(unique=True)
    name: Mapped[str]
    height_m: Mapped[float]
    mass_kg: Mapped[float]
    thigh_m: Mapped[float | None]
    shank_m: Mapped[float | None]
    affected_side: Mapped[str | None]
    goals: Mapped[str | None]
    goal_steps: Mapped[int | None]
    goal_walking_s: Mapped[float | None]
    archived: Mapped[bool] = mapped_column(default=False, server_default=false())
    version: Mapped[int] = mapped_column(default=1, server_default="1")

    @property
    def measurements(self) -> Json:
        """The arguments of `flexgait.model.Patient`."""
        return {name: getattr(self, name) for name in ("height_m", "mass_kg", "thigh_m", "shank_m")}

    @property
    def treatment(self) -> Json:
        """What only clinicians see, beside the name."""
        return {name: getattr(self, name) for name in TREATMENT}
