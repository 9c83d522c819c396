"""Sessions and their events, as a given user may see them."""

import time
from dataclasses import dataclass
from datetime import datetime
from typing import Literal, Self

from pydantic import BaseModel, Field

from flexgait_server.auth.access import Principal
from flexgait_server.kit.jsonable import Json
from flexgait_server.patients.schemas import PatientLabel, Treatment, patient_label, treatment_view
from flexgait_server.privacy.screen import Screen
from flexgait_server.sessions.tables import INTERRUPTIONS, UNFINISHED, SessionRow
from flexgait_server.workers.link import Progress

SessionState = Literal["starting", "running", "finished", "interrupted"]


class Marks(BaseModel):
    """What a session holds that is worth opening it for."""

    notes: int = Field(
        default=0, description="With words, the summary included. An engineer's count has no clinical one."
    )
    alerts: int = 0
    adverse_events: int | None = Field(None, description="Null for an engineer.")


class SessionView(BaseModel):
    id: int
    patient_id: int | None
    patient: PatientLabel | None
    source: str
    source_session_id: int | None
    log_name: str | None
    simulated: bool
    robot: str | None
    stored_robot: str | None
    started_by: str | None
    state: SessionState
    stopping: bool = False
    takes_resume: bool = Field(False, description="While it runs: its robot can be resumed from here.")
    takes_requests: bool = Field(False, description="While it runs: its robot can be moved from here.")
    progress: Progress | None = None
    warning: str | None = None
    outcome: str | None
    message: str | None
    created_at: datetime
    ended_at: datetime | None
    start_s: float | None
    end_s: float | None
    duration_s: float = 0.0
    age_s: float | None = Field(None, description="While it streams: how long ago its newest sample came.")
    measurements: Json | None
    treatment: Treatment
    options: Json
    scores: Json | None
    left_out: bool = Field(description="It counts in no visit and no progress.")
    moved: bool = Field(
        description="It began as another patient's, or nobody's. `measurements`, and the numbers of the "
        "tuning's versions, are still that patient's."
    )
    moved_from_id: int | None = Field(description="That patient, who may have been erased since.")
    marks: Marks | None = Field(None, description="In the list of sessions only.")


@dataclass
class LiveStatus:
    """What is known of a running session before its row holds it, or without its row ever holding it."""

    state: SessionState = "starting"
    stopping: bool = False
    takes_resume: bool = False
    takes_requests: bool = False
    progress: Progress | None = None
    warning: str | None = None
    server_warning: str | None = None
    robot: str | None = None
    start_s: float | None = None
    end_s: float | None = None
    received_at: float | None = None

    @property
    def age_s(self) -> float | None:
        return None if self.received_at is None else round(time.monotonic() - self.received_at, 3)


def screen_for(session: SessionRow, user: Principal) -> Screen:
    """Tell it the robot, with `knowing`, before it screens channels or events."""
    is_withheld = session.clinical_files and not user.sees_names
    return Screen(session.key if is_withheld else None, robot_is_open=session.stored_robot is not None)


def session_view(session: SessionRow, user: Principal, live: LiveStatus | None = None) -> SessionView:
    """Without `live`, a running session shows no progress. `Supervisor.view` gives it."""
    fields = {name: getattr(session, name) for name in SessionView.model_fields if hasattr(SessionRow, name)}
    fields["patient"] = session.patient and patient_label(session.patient, user)
    fields["treatment"] = treatment_view(session.treatment, user)
    fields["started_by"] = session.user.name if session.user else None
    if not (user.sees_names or user.id == session.user_id):
        fields["log_name"] = None  # files are often named after the patient
    if live and session.state in UNFINISHED:
        fields |= vars(live) | {"warning": live.warning or live.server_warning, "age_s": live.age_s}
    if (screen := screen_for(session, user)).salt:
        fields["robot"] = fields["robot"] and screen.robot_name(fields["robot"])
        fields["scores"] = screen.scores(session.scores)
        if session.message and session.message not in INTERRUPTIONS.values():
            gist = "The log could not be processed" if session.outcome == "error" else "Samples are missing"
            fields["message"] = screen.quoting(session.message, gist)
    if fields["start_s"] is not None and fields["end_s"] is not None:
        fields["duration_s"] = round(fields["end_s"] - fields["start_s"], 6)
    return SessionView(**fields)


class EventView(BaseModel, from_attributes=True):
    """Something that happened in a session."""

    type: Literal["event"] = "event"
    id: int
    kind: str
    time_s: float | None
    data: Json

    @classmethod
    def of(cls, event: object, screen: Screen) -> Self:
        view = cls.model_validate(event)
        return view.model_copy(update={"data": screen.event(view.data)})
