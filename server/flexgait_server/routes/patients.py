"""Patients."""

from typing import Annotated

from fastapi import APIRouter, Query, Response
from pydantic import Field
from sqlalchemy import select

from flexgait_server import audit, patients
from flexgait_server.access import Clinician, SignedIn
from flexgait_server.deps import Db, PatientById
from flexgait_server.errors import Conflict, Forbidden, Refusal
from flexgait_server.paging import TOTAL_HEADER
from flexgait_server.schemas import Id, Input, Limit, Line, Offset, Paragraphs
from flexgait_server.store.tables.patients import TREATMENT, PatientRow
from flexgait_server.tuning import checks
from flexgait_server.views import AffectedSide, PatientView, patient_view

router = APIRouter(prefix="/api/patients", tags=["patients"])

_NEVER_EMPTY = ("name", "code", "height_m", "mass_kg", "archived")


class _OptionalFields(Input):
    code: Line | None = Field(
        None, description="The pseudonym that engineers see. One is made if none is given."
    )
    thigh_m: float | None = Field(None, description="Hip to knee; by default it follows from the height.")
    shank_m: float | None = Field(None, description="Knee to ankle; by default it follows from the height.")
    affected_side: AffectedSide | None = None
    goals: Paragraphs | None = None
    goal_steps: int | None = Field(None, ge=1, le=100_000, description="In each session.")
    goal_walking_s: float | None = Field(None, gt=0, le=86_400, description="In each session.")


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


@router.post("", status_code=201)
def create_patient(user: SignedIn, body: NewPatient, db: Db) -> PatientView:
    if not user.sees_names and any(getattr(body, name) is not None for name in TREATMENT):
        raise Forbidden("Only a physiotherapist or an admin can give the affected side and the goals.")
    patient = patients.add_patient(db, PatientRow(**body.model_dump()))
    audit.record(db, user, "patient.add", patient_id=patient.id)
    return patient_view(patient, user)


@router.get("")
def list_patients(
    user: SignedIn,
    db: Db,
    response: Response,
    search: Annotated[str, Query(max_length=200, description="Words of the code or the name.")] = "",
    archived: bool = False,
    limit: Limit = 1000,
    offset: Offset = 0,
) -> list[PatientView]:
    """In the order of their codes. The header X-Total-Count says how many there are in all."""
    found = patients.search_patients(db, user, search, archived)
    response.headers[TOTAL_HEADER] = str(len(found))
    if not (shown := found[offset : offset + limit]):
        return []
    audit.record(db, user, "patient.list", patient_ids=shown)
    rows = db.scalars(select(PatientRow).where(PatientRow.id.in_(shown)).order_by(PatientRow.code))
    return [patient_view(patient, user) for patient in rows]


@router.get("/{patient_id}")
def get_patient(user: SignedIn, patient: PatientById, db: Db) -> PatientView:
    audit.record(db, user, "patient.read", patient_id=patient.id)
    return patient_view(patient, user)


@router.patch("/{patient_id}")
def edit_patient(user: Clinician, patient: PatientById, body: PatientEdit, db: Db) -> PatientView:
    """If another edit came first, nothing changes, and the 409 holds what is stored, in `current`."""
    changes = body.model_dump(exclude_unset=True, exclude={"base_version"})
    if emptied := [name for name in _NEVER_EMPTY if name in changes and changes[name] is None]:
        raise Refusal(f"These cannot be empty: {', '.join(emptied)}.")
    if not patients.edit_patient(db, patient, body.base_version, changes):
        raise Conflict("Someone else has changed this patient.", current=patient_view(patient, user))
    audit.record(db, user, "patient.edit", patient_id=patient.id, fields=sorted(changes))
    checks.request(db, patient.id)
    return patient_view(patient, user)
