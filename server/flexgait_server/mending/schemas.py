"""Mendings in requests and replies. Only clinicians get either."""

from datetime import datetime
from typing import Literal

from pydantic import BaseModel, Field

from flexgait_server.api.schemas import Id, Input, Paragraphs
from flexgait_server.patients.schemas import PatientLabel

Action = Literal["leave_out", "put_back", "move"]


class Reasoned(Input):
    reason: Paragraphs = Field(min_length=1, max_length=1000, description="Only clinicians read it.")


class LeavingOut(Reasoned):
    despite_harm: bool = Field(False, description="Needed if the session has an adverse event or a fall.")


class Move(Reasoned):
    from_patient_id: Id | None = Field(description="Whose it is now. If that has changed, the reply is 409.")
    patient_id: Id | None = Field(description="Null only to undo the move of a session that began with none.")


class MendingView(BaseModel):
    """A move's `reason`, and a patient, are null once that patient has been erased."""

    id: int
    created_at: datetime
    author: str
    action: Action
    reason: str | None
    from_patient: PatientLabel | None
    to_patient: PatientLabel | None


class MendingsView(BaseModel):
    session_ids: list[int] = Field(description="The original, then its re-runs and corrected logs.")
    harm: list[str] = Field(description="Their falls and adverse events.")
    tuning_changed: bool = Field(
        description="A change of tuning took effect in it. A move does not undo that."
    )
    history: list[MendingView] = Field(description="Oldest first.")
