"""Patients and sessions as a given user may see them. Nothing else may put a patient's name in a reply."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from pydantic import BaseModel

from flexgait_server.access import Principal
from flexgait_server.jsonable import Json
from flexgait_server.store.tables.patients import PatientRow
from flexgait_server.store.tables.sessions import UNFINISHED, SessionRow
from flexgait_server.workers.link import Progress

SessionState = Literal["starting", "running", "finished", "interrupted"]
AffectedSide = Literal["left", "right", "both"]
CLINICAL_FIELDS = ("affected_side", "goals", "goal_steps", "goal_walking_s")


class PatientLabel(BaseModel):
    """`name` is null for an engineer."""

    id: int
    code: str
    name: str | None


class PatientView(PatientLabel):
    """The affected side and the goals are null for an engineer too."""

    height_m: float
    mass_kg: float
    thigh_m: float | None
    shank_m: float | None
    affected_side: AffectedSide | None = None
    goals: str | None = None
    goal_steps: int | None = None
    goal_walking_s: float | None = None
    archived: bool
    version: int
    created_at: datetime


class SessionView(BaseModel):
    id: int
    patient_id: int | None
    patient: PatientLabel | None
    source: str
    source_session_id: int | None
    log_name: str | None
    simulated: bool
    robot: str | None
    state: SessionState
    stopping: bool = False
    progress: Progress | None = None
    warning: str | None = None
    outcome: str | None
    message: str | None
    created_at: datetime
    ended_at: datetime | None
    start_s: float | None
    end_s: float | None
    duration_s: float = 0.0
    measurements: Json | None
    options: Json
    scores: Json | None


@dataclass
class LiveStatus:
    """What is known of a running session before its row holds it, or without its row ever holding it."""

    state: SessionState = "starting"
    stopping: bool = False
    progress: Progress | None = None
    warning: str | None = None
    server_warning: str | None = None
    robot: str | None = None
    start_s: float | None = None
    end_s: float | None = None


def patient_label(patient: PatientRow, user: Principal) -> PatientLabel:
    return PatientLabel(id=patient.id, code=patient.code, name=patient.name if user.sees_names else None)


def patient_view(patient: PatientRow, user: Principal) -> PatientView:
    shown = ("archived", "version", "created_at", *(CLINICAL_FIELDS if user.sees_names else ()))
    others = {name: getattr(patient, name) for name in shown}
    return PatientView(**dict(patient_label(patient, user)), **patient.measurements, **others)


def session_view(session: SessionRow, user: Principal, live: LiveStatus | None = None) -> SessionView:
    """`live` is `services.sessions.status(session.id)`; without it, a running session shows no progress."""
    fields = {name: getattr(session, name) for name in SessionView.model_fields if hasattr(SessionRow, name)}
    fields["patient"] = session.patient and patient_label(session.patient, user)
    if not (user.sees_names or user.id == session.user_id):
        fields["log_name"] = None  # files are often named after the patient
    if live and session.state in UNFINISHED:
        fields |= vars(live) | {"warning": live.warning or live.server_warning}
    if fields["start_s"] is not None and fields["end_s"] is not None:
        fields["duration_s"] = round(fields["end_s"] - fields["start_s"], 6)
    return SessionView(**fields)
