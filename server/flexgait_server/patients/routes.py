"""Patients."""

from datetime import date
from typing import Annotated

from fastapi import APIRouter, Query, Response
from sqlalchemy import select
from sqlalchemy.orm import Session

from flexgait_server.api.deps import Db, SettingsDep
from flexgait_server.api.paging import TOTAL_HEADER
from flexgait_server.api.schemas import Limit, Offset
from flexgait_server.audit import service as audit
from flexgait_server.auth.access import Clinician, Principal, SignedIn
from flexgait_server.kit.errors import Conflict, Forbidden, Refusal
from flexgait_server.patients import service as patients
from flexgait_server.patients.checks import check_dates, misfit
from flexgait_server.patients.deps import PatientById, RecheckPatient
from flexgait_server.patients.duplicates import likely_duplicates
from flexgait_server.patients.limits import VitalLimits
from flexgait_server.patients.schemas import (
    AddedPatient,
    Likeness,
    NewPatient,
    PatientEdit,
    PatientView,
    patient_view,
)
from flexgait_server.patients.tables import TREATMENT, PatientRow

router = APIRouter(prefix="/api/patients", tags=["patients"])

_NEVER_EMPTY = ("name", "code", "height_m", "mass_kg", "archived")


def _similar(
    db: Session, user: Principal, name: str, born: date | None, but: int | None
) -> list[PatientView]:
    """To tell an engineer that a name is known would reveal it."""
    found = likely_duplicates(db, name, born, but) if user.sees_names else []
    if found:
        audit.record(db, user, "patient.list", patient_ids=[patient.id for patient in found])
    return [patient_view(patient, user) for patient in found]


@router.post("", status_code=201)
def create_patient(user: SignedIn, body: NewPatient, db: Db, settings: SettingsDep) -> AddedPatient:
    """A likely duplicate is added all the same. To ask first, use `POST /api/patients/similar`."""
    if not user.sees_names and any(getattr(body, name) is not None for name in TREATMENT):
        raise Forbidden("Only a physiotherapist or an admin can give what is clinical, such as the goals.")
    check_dates(body.date_of_birth, body.onset, settings.today())
    similar = _similar(db, user, body.name, body.date_of_birth, None)
    patient = patients.add_patient(db, PatientRow(**body.model_dump()))
    audit.record(db, user, "patient.add", patient_id=patient.id)
    return AddedPatient(**dict(patient_view(patient, user)), similar=similar)


@router.post("/similar")
def find_similar_patients(user: Clinician, body: Likeness, db: Db) -> list[PatientView]:
    """Up to five who may be this person, archived or not. It changes nothing."""
    return _similar(db, user, body.name, body.date_of_birth, body.but)


@router.get("/default-limits")
def get_default_limits(_: Clinician) -> VitalLimits:
    """The limits for the vitals of a patient who has none of their own."""
    return VitalLimits()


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
def edit_patient(
    user: Clinician,
    patient: PatientById,
    body: PatientEdit,
    db: Db,
    recheck: RecheckPatient,
    settings: SettingsDep,
) -> PatientView:
    """If another edit came first, nothing changes, and the 409 holds what is stored, in `current`."""
    changes = body.model_dump(include=body.model_fields_set - {"base_version"})
    if emptied := [name for name in _NEVER_EMPTY if name in changes and changes[name] is None]:
        raise Refusal(f"These cannot be empty: {', '.join(emptied)}.")
    born, onset = (changes.get(name, getattr(patient, name)) for name in ("date_of_birth", "onset"))
    check_dates(born, onset, settings.today())
    if not patients.edit_patient(db, patient, body.base_version, changes):
        raise Conflict("Someone else has changed this patient.", current=patient_view(patient, user))
    audit.record(db, user, "patient.edit", patient_id=patient.id, fields=sorted(changes))
    if not misfit(patient.measurements):
        recheck(db, patient.id)
    return patient_view(patient, user)
