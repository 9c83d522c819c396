"""Erasing a patient: their rows, then their files."""

import logging
import shutil
from contextlib import suppress
from pathlib import Path

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from flexgait_server.audit import service as audit
from flexgait_server.auth.access import Principal
from flexgait_server.kit.errors import Conflict
from flexgait_server.kit.settings import Settings
from flexgait_server.mending.service import forget_moves
from flexgait_server.patients.service import lock_patient
from flexgait_server.patients.tables import PatientRow
from flexgait_server.sessions.hub import Hub
from flexgait_server.sessions.tables import UNFINISHED, SessionRow
from flexgait_server.workers.jobs import Jobs
from flexgait_server.workers.tables import JobRow


def _doomed(settings: Settings) -> Path:
    """Names the folders that are to go, so that a crash after the commit cannot leave them behind."""
    return settings.data / "erasing"


def erase_patient(
    db: Session, settings: Settings, jobs: Jobs, hub: Hub, patient_id: int, user: Principal
) -> None:
    """Commits the caller's transaction."""
    lock_patient(db, patient_id)
    sessions = db.execute(
        select(SessionRow.id, SessionRow.key, SessionRow.state).filter_by(patient_id=patient_id)
    ).all()
    if running := [session.id for session in sessions if session.state in UNFINISHED]:
        raise Conflict(f"Session {running[0]} is still running. Stop it first.")
    _doomed(settings).mkdir(exist_ok=True)
    for session in sessions:
        (_doomed(settings) / session.key).touch()
    unfinished = db.scalars(select(JobRow.id).filter_by(patient_id=patient_id, ended_at=None)).all()
    forget_moves(db, patient_id)
    db.execute(delete(PatientRow).filter_by(id=patient_id))
    audit.record(db, user, "patient.erase", patient_id=patient_id, sessions=len(sessions))
    db.commit()
    for job_id in unfinished:
        jobs.cancel(job_id)
    for session in sessions:
        hub.changed(session.id)  # which sends its viewers away
    remove_erased_files(db, settings)
    if db.get_bind().dialect.name == "sqlite":  # its log still holds the pages as they were
        db.connection().exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)")


def remove_erased_files(db: Session, settings: Settings) -> None:
    """A folder stays if its session does: that erasure was never committed, or is still under way."""
    for mark in _doomed(settings).glob("*"):
        if db.scalar(select(SessionRow.id).filter_by(key=mark.name)) is None:
            with suppress(FileNotFoundError):
                shutil.rmtree(settings.sessions / mark.name)
            mark.unlink(missing_ok=True)


def finish_erasures(db: Session, settings: Settings) -> None:
    """At start-up, for those that a crash cut short."""
    try:
        remove_erased_files(db, settings)
    except OSError as error:
        logging.getLogger(__name__).error("The files of an erased patient could not be removed: %s", error)
