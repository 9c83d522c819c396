"""How a patient fared in a session, as the physiotherapist recorded it."""

from collections.abc import Collection
from typing import Literal

from pydantic import ConfigDict, Field
from sqlalchemy import select
from sqlalchemy.orm import Session

from flexgait_server.api.schemas import Input, Paragraphs
from flexgait_server.record.tables import ObservationsRow

SKINS = {
    "clear": "Clear",
    "redness": "Redness that fades",
    "lasting_redness": "Redness that stays",
    "broken": "Blister or broken skin",
}
"""What a skin check can find, the worst last."""


class AdverseEvent(Input):
    severity: Literal["mild", "moderate", "severe"]
    text: Paragraphs = Field(min_length=1, max_length=1000)


class Observations(Input):
    """Null means not asked, or not checked."""

    exertion: int | None = Field(
        default=None, ge=6, le=20, description="Borg's rating of perceived exertion."
    )
    pain: int | None = Field(default=None, ge=0, le=10, description="From none to the worst imaginable.")
    skin: Literal["clear", "redness", "lasting_redness", "broken"] | None = None
    comment: Paragraphs = ""
    adverse_events: list[AdverseEvent] = Field(default=[], max_length=20)


class ObservationsView(Observations):
    """`version` is 0 until something is saved."""

    model_config = ConfigDict(from_attributes=True)

    version: int = 0


def observations_view(row: ObservationsRow | None) -> ObservationsView:
    return ObservationsView.model_validate(row) if row else ObservationsView()


def observations_of(db: Session, session_ids: Collection[int]) -> dict[int, ObservationsRow]:
    """By session, for those that have any. They are clinical, so the caller checks the role."""
    rows = db.scalars(select(ObservationsRow).where(ObservationsRow.session_id.in_(session_ids)))
    return {row.session_id: row for row in rows}
