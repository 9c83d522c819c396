"""Erasing a patient: their rows, then their files."""

import shutil
from contextlib import suppress
from pathlib import Path

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from flexgait_server import audit
from flexgait_server.access import Principal
from flexgait_server.errors import Conflict
from flexgait_server.services import Services
from flexgait_server.store.tables.jobs import JobRow
from flexgait_server.store.tables.patients import PatientRow
from flexgait_server.store.tables.sessions import UNFINISHED, SessionRow
from flexgait_server.tuning.versions import lock


def _doomed(services: Services) -> Path:
    """Names the folders that are to go, so that a crash after the commit cannot leave them behind."""
    return services.settings.data / "erasing"


def erase_patient(db: Session, services: Services, patient_id: int, user: Principal) -> None:
    """Commits the caller's transaction."""
    lock(db, patient_id)
    sessions = db.execute(
        select(SessionRow.id, SessionRow.key, SessionRow.state).filter_by(patient_id=patient_id)
    ).all()
    if running := [session.id for session in sessions if session.state in UNFINISHED]:
        raise Conflict(f"Session {running[0]} is still running. Stop it first.")
    _doomed(services).mkdir(exist_ok=True)
    for session in sessions:
        (_doomed(services) / session.key).touch()
    jobs = db.scalars(select(JobRow.id).filter_by(patient_id=patient_id, ended_at=None)).all()
    db.execute(delete(PatientRow).filter_by(id=patient_id))
    audit.record(db, user, "patient.erase", patient_id=patient_id, sessions=len(sessions))
    db.commit()
    for job_id in jobs:
        services.jobs.cancel(job_id)
    for session in sessions:
        services.hub.changed(session.id)  # which sends its viewers away
    remove_erased_files(db, services)
    if services.store.engine.dialect.name == "sqlite":  # its log still holds the pages as they were
        db.connection().exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)")


def remove_erased_files(db: Session, services: Services) -> None:
    """A folder stays if its session does: that erasure was never committed, or is still under way."""
    for mark in _doomed(services).glob("*"):
        if db.scalar(select(SessionRow.id).filter_by(key=mark.name)) is None:
            with suppress(FileNotFoundError):
                shutil.rmtree(services.settings.sessions / mark.name)
            mark.unlink(missing_ok=True)
