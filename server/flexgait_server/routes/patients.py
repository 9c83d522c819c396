"""Patients."""

from fastapi import APIRouter
from pydantic import Field
from sqlalchemy import select

from flexgait_server import audit
from flexgait_server.access import SignedIn
from flexgait_server.deps import Db, PatientById
from flexgait_server.patients import add_patient
from flexgait_server.schemas import Input, Limit, Line, Offset
from flexgait_server.store.tables.patients import PatientRow
from flexgait_server.views import PatientView, patient_view

router = APIRouter(prefix="/api/patients", tags=["patients"])


class NewPatient(Input):
    name: Line
    height_m: float = Field(examples=[1.75])
    mass_kg: float = Field(examples=[70])
    code: Line | None = Field(
        None, description="The pseudonym that engineers see. One is made if none is given."
    )
    thigh_m: float | None = Field(None, description="Hip to knee; by default it follows from the height.")
    shank_m: float | None = Field(None, description="Knee to ankle; by default it follows from the height.")


@router.post("", status_code=201)
def create_patient(user: SignedIn, body: NewPatient, db: Db) -> PatientView:
    patient = add_patient(db, PatientRow(**body.model_dump()))
    audit.record(db, user, "patient.add", patient_id=patient.id)
    return patient_view(patient, user)


@router.get("")
def list_patients(user: SignedIn, db: Db, limit: Limit = 1000, offset: Offset = 0) -> list[PatientView]:
    """In the order of their codes."""
    patients = db.scalars(select(PatientRow).order_by(PatientRow.code).limit(limit).offset(offset))
    return [patient_view(patient, user) for patient in patients]


@router.get("/{patient_id}")
def get_patient(user: SignedIn, patient: PatientById, db: Db) -> PatientView:
    audit.record(db, user, "patient.read", patient_id=patient.id)
    return patient_view(patient, user)
