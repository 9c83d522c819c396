"""A patient's data as a whole: its export and its erasure."""

from typing import Annotated

from fastapi import APIRouter, Query
from sqlalchemy import select
from sqlalchemy.orm import Session

from flexgait_server import audit
from flexgait_server.access import Admin, Clinician
from flexgait_server.clinic.archive import FORMAT_VERSION, PackedSession, write_archive
from flexgait_server.clinic.belongings import rows_of
from flexgait_server.clinic.erasure import erase_patient
from flexgait_server.clinic.gait import complete_analysis, steps_of
from flexgait_server.clinic.notes import notes_of
from flexgait_server.clinic.spreadsheet import steps_csv
from flexgait_server.deps import App, Db, PatientById, fetch
from flexgait_server.downloads import Download, scratch_file
from flexgait_server.errors import Refusal
from flexgait_server.jsonable import dumps
from flexgait_server.schemas import PathId
from flexgait_server.store.base import now
from flexgait_server.store.tables.patients import PatientRow
from flexgait_server.store.tables.sessions import SessionRow
from flexgait_server.workers.task import in_worker

router = APIRouter(prefix="/api/patients/{patient_id}", tags=["patients"])


@router.get("/export", response_class=Download, responses={200: {"content": {"application/zip": {}}}})
async def export_patient(user: Clinician, patient_id: PathId, services: App) -> Download:
    """A ZIP file of all that is stored about the patient, with every sample of every session."""
    sessions = select(SessionRow).filter_by(patient_id=patient_id).order_by(SessionRow.id)

    def gather(db: Session) -> tuple[str, list[PackedSession]]:
        code = fetch(db, PatientRow, patient_id, "patient").code
        record = dumps({"version": FORMAT_VERSION, "exported_at": now(), "tables": rows_of(db, patient_id)})
        packed = [
            PackedSession(
                row.id,
                services.sessions.folder(row),
                steps_csv(steps_of(db, row.id), code, notes_of(db, row.id, user)),
            )
            for row in db.scalars(sessions).all()
        ]
        audit.record(db, user, "patient.export", patient_id=patient_id)
        return record, packed

    for session in await services.store.run(
        lambda db: db.scalars(sessions.filter_by(state="interrupted")).all()
    ):
        await complete_analysis(services, session.id)
    path = scratch_file(services.settings, ".zip")
    try:
        await in_worker(write_archive, path, *await services.store.run(gather))
    except BaseException:
        path.unlink(missing_ok=True)
        raise
    return Download(path, media_type="application/zip", filename=f"patient-{patient_id}.zip")


@router.delete("", status_code=204)
def erase(
    user: Admin,
    patient: PatientById,
    db: Db,
    services: App,
    confirm: Annotated[str, Query(description="The patient's code, as a guard against a wrong id.")],
) -> None:
    """Erase the patient with all their sessions, notes, scores and tunings. It cannot be undone.

    The audit log keeps its entries, which hold the patient's id alone. Backups made earlier are not changed.
    """
    if confirm != patient.code:
        raise Refusal("That is not this patient's code. Nothing was erased.")
    erase_patient(db, services, patient.id, user)
