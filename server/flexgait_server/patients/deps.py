"""What routes ask for of patients."""

from collections.abc import Callable
from typing import Annotated

from fastapi import Depends
from sqlalchemy.orm import Session

from flexgait_server.api.deps import Db, fetch, provided
from flexgait_server.api.schemas import PathId
from flexgait_server.patients.tables import PatientRow


def _patient(patient_id: PathId, db: Db) -> PatientRow:
    return fetch(db, PatientRow, patient_id, "patient")


PatientById = Annotated[PatientRow, Depends(_patient)]


RecheckPatient = Annotated[Callable[[Session, int], None], provided("recheck_patient")]
"""Call it with the id of a patient who was edited: their tuning may have to be rehearsed again."""
