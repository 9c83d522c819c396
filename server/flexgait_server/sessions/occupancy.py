"""A patient is in one robot at a time. An upload or a re-run puts nobody in one."""

from collections.abc import Callable, Iterator

from sqlalchemy import select
from sqlalchemy.orm import Session

from flexgait_server.kit.errors import Conflict
from flexgait_server.patients.tables import PatientRow
from flexgait_server.runner.inputs import DeviceInputs, Inputs, SimulatorInputs
from flexgait_server.sessions.tables import UNFINISHED, SessionRow


def is_worn(inputs: Inputs) -> bool:
    """A simulation at full speed only makes up the demo's past."""
    return isinstance(inputs, DeviceInputs) or (isinstance(inputs, SimulatorInputs) and inputs.real_time)


def worn_sessions(db: Session, patient_id: int, is_worn_now: Callable[[int], bool]) -> Iterator[int]:
    theirs = select(SessionRow.id).filter_by(patient_id=patient_id).where(SessionRow.state.in_(UNFINISHED))
    return filter(is_worn_now, db.scalars(theirs).all())


def require_free(db: Session, session: SessionRow, is_worn_now: Callable[[int], bool]) -> None:
    """Of two starts at once, the second waits here for the first to commit, and then finds it.

    On SQLite the new session's row has already taken the one lock. On PostgreSQL the patient's row is locked,
    in the mode that does not clash with the lock that the other's new row holds on it.
    """
    if session.patient_id is None:
        return
    patient = select(PatientRow.code).filter_by(id=session.patient_id)
    code = db.scalar(patient.with_for_update(key_share=True))
    for other in worn_sessions(db, session.patient_id, is_worn_now):
        if other != session.id:
            raise Conflict(f"Patient {code} is already in session {other}. End that first.", session_id=other)
