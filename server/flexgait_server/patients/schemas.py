"""Patients in requests and replies. Nothing else may put a patient's name in a reply."""

from datetime import date, datetime
from typing import Literal

from pydantic import BaseModel, Field

from flexgait_server.api.schemas import Id, Input, Line, Paragraphs, view_of
from flexgait_server.auth.access import Principal
from flexgait_server.kit.jsonable import Json
from flexgait_server.patients.limits import VitalLimits
from flexgait_server.patients.tables import PatientRow

AffectedSide = Literal["left", "right", "both"]


class PatientLabel(BaseModel):
    """`name` is null for an engineer."""

    id: int
    code: str
    name: str | None


class Treatment(BaseModel):
    """What is clinical. It is all null for an engineer."""

    date_of_birth: date | None = None
    diagnosis: str | None = None
    onset: date | None = None
    affected_side: AffectedSide | None = None
    precautions: str | None = None
    goals: str | None = None
    goal_steps: int | None = None
    goal_walking_s: float | None = None
    vital_limits: VitalLimits | None = Field(default=None, description="Null while all are the defaults.")


class PatientView(PatientLabel, Treatment):
    height_m: float
    mass_kg: float
    thigh_m: float | None
    shank_m: float | None
    archived: bool
    version: int
    created_at: datetime


class AddedPatient(PatientView):
    similar: list[PatientView] = Field(description="Who may be the same person. An engineer is told of none.")


class Likeness(Input):
    name: Line
    date_of_birth: date | None = None
    but: Id | None = Field(None, description="A patient to leave out: the one who is being edited.")


class _OptionalFields(Input):
    code: Line | None = Field(
        None, description="The pseudonym that engineers see. One is made if none is given."
    )
    thigh_m: float | None = Field(None, description="Hip to knee; by default it follows from the height.")
    shank_m: float | None = Field(None, description="Knee to ankle; by default it follows from the height.")
    date_of_birth: date | None = None
    diagnosis: Paragraphs | None = Field(None, max_length=500)
    onset: date | None = Field(None, description="The day of the injury, or on which the illness began.")
    affected_side: AffectedSide | None = None
    precautions: Paragraphs | None = Field(
        None, max_length=2000, description="They are shown before each start, at the bedside and on reports."
    )
    goals: Paragraphs | None = None
    goal_steps: int | None = Field(None, ge=1, le=100_000, description="In each session.")
    goal_walking_s: float | None = Field(None, gt=0, le=86_400, description="In each session.")
    vital_limits: VitalLimits | None = Field(None, description="They replace all that the patient had.")


class NewPatient(_OptionalFields):
    name: Line
    height_m: float = Field(examples=[1.75])
    mass_kg: float = Field(examples=[70])


class PatientEdit(_OptionalFields):
    """Only the fields that are sent change."""

    base_version: Id
    name: Line | None = None
    height_m: float | None = None
    mass_kg: float | None = None
    archived: bool | None = None


def patient_label(patient: PatientRow, user: Principal) -> PatientLabel:
    return PatientLabel(id=patient.id, code=patient.code, name=patient.name if user.sees_names else None)


def treatment_view(treatment: Json | None, user: Principal) -> Treatment:
    """A patient's as it is now, or a session's as it was then."""
    return Treatment(**treatment) if treatment and user.sees_names else Treatment()


def patient_view(patient: PatientRow, user: Principal) -> PatientView:
    named = dict(patient_label(patient, user)) | dict(treatment_view(patient.treatment, user))
    return view_of(PatientView, patient, **named)
