"""A session with its re-runs and corrected logs. They are one walk, so they have one patient."""

from sqlalchemy import select, update
from sqlalchemy.orm import Session

from flexgait_server.kit.errors import Conflict
from flexgait_server.kit.jsonable import Json
from flexgait_server.patients.service import lock_patient
from flexgait_server.sessions.tables import SessionRow

_INHERITED = (
    *("patient_id", "measurements", "treatment", "clinical_files", "stored_robot"),
    *("left_out", "moved", "moved_from_id", "moved_tunings"),
)


def original_of(db: Session, session: SessionRow) -> SessionRow:
    while session.source_session_id:
        session = db.get_one(SessionRow, session.source_session_id)
    return session


def family_of(db: Session, session: SessionRow) -> list[SessionRow]:
    """As they are stored now, the original first."""
    ids = select(SessionRow.id).filter_by(id=original_of(db, session).id).cte(recursive=True)
    ids = ids.union(select(SessionRow.id).join(ids, SessionRow.source_session_id == ids.c.id))
    query = select(SessionRow).where(SessionRow.id.in_(select(ids.c.id))).order_by(SessionRow.id)
    return list(db.scalars(query.execution_options(populate_existing=True)))


def analyses_of(db: Session, session: SessionRow) -> list[SessionRow]:
    """A log with all its corrections, the original first. Any other session stands alone."""
    if session.source != "log":
        return [session]
    return [each for each in family_of(db, session) if each.source == "log"]


def hold_family(db: Session, session: SessionRow, other_patient_id: int | None = None) -> list[SessionRow]:
    """Until the transaction ends, nobody else mends it, adds to it, or erases either patient."""
    patient_id, original = session.patient_id, original_of(db, session)
    for each in sorted(filter(None, {patient_id, other_patient_id})):  # in one order, against a deadlock
        lock_patient(db, each)
    db.execute(update(SessionRow).filter_by(id=original.id).values(source=SessionRow.source))
    family = family_of(db, original)
    if not family or session.patient_id != patient_id:
        raise Conflict("Someone has just moved or erased this session. Look at it again.")
    return family


def inheritance(db: Session, earlier: SessionRow) -> Json:
    """The fields that a re-run or a corrected log takes from the session that it is made of."""
    hold_family(db, earlier)
    return {name: getattr(earlier, name) for name in _INHERITED}
