"""Adding a patient."""

import uuid

from sqlalchemy import exists, select
from sqlalchemy.orm import Session

from flexgait_server.errors import Conflict
from flexgait_server.store.tables.patients import PatientRow


def _taken(db: Session, code: str) -> bool:
    return bool(db.scalar(select(exists().where(PatientRow.code == code))))


def add_patient(db: Session, patient: PatientRow) -> PatientRow:
    """Check that the robot fits the patient, and give them a code if they have none."""
    from flexgait.model import Patient

    Patient(**patient.measurements)
    chosen = patient.code
    if chosen and _taken(db, chosen):
        raise Conflict(f"Another patient has the code {chosen}.")
    patient.code = chosen or uuid.uuid4().hex
    db.add(patient)
    db.flush()
    if not chosen:
        code = f"P-{patient.id:04}"
        while _taken(db, code):
            code += "b"
        patient.code = code
    return patient
