"""Adding, finding and editing patients."""

import uuid

from anyascii import anyascii
from sqlalchemy import exists, select, update
from sqlalchemy.orm import Session

from flexgait_server.auth.access import Principal
from flexgait_server.kit.errors import Conflict
from flexgait_server.kit.jsonable import Json
from flexgait_server.patients.checks import require_credible, require_fit
from flexgait_server.patients.tables import PatientRow
from flexgait_server.store.edits import save_edit


def lock_patient(db: Session, patient_id: int) -> None:
    """Until the transaction ends, nobody else tunes or erases them. Read what you rely on after it."""
    db.execute(update(PatientRow).filter_by(id=patient_id).values(height_m=PatientRow.height_m))


def _taken(db: Session, code: str) -> bool:
    return bool(db.scalar(select(exists().where(PatientRow.code == code))))


def _require_free(db: Session, new_code: str | None) -> None:
    if new_code and _taken(db, new_code):
        raise Conflict(f"Another patient has the code {new_code}.")


def add_patient(db: Session, patient: PatientRow) -> PatientRow:
    """A patient who has no code is given one."""
    chosen = patient.code
    require_fit(patient.measurements)
    _require_free(db, chosen)
    patient.code = chosen or uuid.uuid4().hex
    db.add(patient)
    db.flush()
    if not chosen:
        code = f"P-{patient.id:04}"
        while _taken(db, code):
            code += "b"
        patient.code = code
    return patient


def edit_patient(db: Session, patient: PatientRow, base_version: int, changes: Json) -> bool:
    """False if someone else's edit came first. Past sessions keep what they began with."""
    measurements = {name: changes.get(name, value) for name, value in patient.measurements.items()}
    require_credible(measurements)
    _require_free(db, None if changes.get("code") == patient.code else changes.get("code"))
    return save_edit(db, patient, base_version, changes)


def folded(text: str) -> str:
    """In plain small Latin letters."""
    return anyascii(text).lower().replace("'", "")


def search_patients(db: Session, user: Principal, text: str, archived: bool) -> list[int]:
    """The ids, in the order of their codes, of those whose code or name holds every word of the text.

    Both are compared in plain Latin letters, which SQLite cannot do. An engineer's search never looks at
    names, or its results would reveal them.
    """
    query = select(PatientRow.id, PatientRow.code, PatientRow.name).filter_by(archived=archived)
    words = folded(text).split()

    def matches(code: str, name: str) -> bool:
        searched = folded(f"{code} {name}" if user.sees_names else code)
        return all(word in searched for word in words)

    rows = db.execute(query.order_by(PatientRow.code))
    return [row.id for row in rows if not words or matches(row.code, row.name)]
