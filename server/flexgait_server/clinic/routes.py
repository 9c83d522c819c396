"""A patient's export and erasure."""

from typing import Annotated

from fastapi import APIRouter, Query
from sqlalchemy import select
from sqlalchemy.orm import Session

from flexgait_server.api.deps import Db, SettingsDep, StoreDep, fetch
from flexgait_server.api.downloads import Download, scratch_file
from flexgait_server.api.schemas import PathId
from flexgait_server.audit import service as audit
from flexgait_server.auth.access import Admin, Clinician
from flexgait_server.clinic.archive import FORMAT_VERSION, PackedSession, write_archive
from flexgait_server.clinic.belongings import rows_of
from flexgait_server.clinic.erasure import erase_patient
from flexgait_server.kit.errors import Refusal
from flexgait_server.kit.jsonable import dumps
from flexgait_server.patients.deps import PatientById
from flexgait_server.patients.tables import PatientRow
from flexgait_server.record.notes import notes_of
from flexgait_server.sessions.hub import HubDep
from flexgait_server.sessions.supervisor import SupervisorDep
from flexgait_server.sessions.tables import SessionRow
from flexgait_server.sessions.visits import visits_of
from flexgait_server.steps.doubts import doubts_of
from flexgait_server.steps.recovery import complete_analyses
from flexgait_server.steps.service import activities_of, steps_of
from flexgait_server.steps.spreadsheet import activities_csv, steps_csv
from flexgait_server.store.base import now
from flexgait_server.visits.service import records_of
from flexgait_server.visits.spreadsheet import visits_csv
from flexgait_server.workers.jobs import JobsDep
from flexgait_server.workers.task import in_worker

router = APIRouter(prefix="/api/patients/{patient_id}", tags=["patients"])


@router.get("/export", response_class=Download, responses={200: {"content": {"application/zip": {}}}})
async def export_patient(
    user: Clinician, patient_id: PathId, settings: SettingsDep, store: StoreDep, sessions: SupervisorDep
) -> Download:
    """A ZIP file of all that is stored about the patient, with every sample of every session."""
    theirs = select(SessionRow).filter_by(patient_id=patient_id).order_by(SessionRow.id)

    def gather(db: Session) -> tuple[str, bytes, list[PackedSession]]:
        code = fetch(db, PatientRow, patient_id, "patient").code
        record = dumps({"version": FORMAT_VERSION, "exported_at": now(), "tables": rows_of(db, patient_id)})
        visits = [each.view for each in records_of(db, visits_of(db, patient_id, settings.zone), user)]
        packed = []
        for row in db.scalars(theirs).all():
            steps = steps_csv(steps_of(db, row.id), code, notes_of(db, row.id, user))
            done = activities_csv(activities_of(db, row), code)
            packed.append(PackedSession(row.id, sessions.folder(row), steps, done, doubts_of(db, row.id)))
        audit.record(db, user, "patient.export", patient_id=patient_id)
        return record, visits_csv(visits, code, settings.zone), packed

    await complete_analyses(store, sessions, patient_id)
    path = scratch_file(settings, ".zip")
    try:
        await in_worker(write_archive, path, *await store.run(gather))
    except BaseException:
        path.unlink(missing_ok=True)
        raise
    return Download(path, media_type="application/zip", filename=f"patient-{patient_id}.zip")


@router.delete("", status_code=204)
def erase(
    user: Admin,
    patient: PatientById,
    db: Db,
    settings: SettingsDep,
    hub: HubDep,
    jobs: JobsDep,
    confirm: Annotated[str, Query(description="The patient's code, as a guard against a wrong id.")],
) -> None:
    """Erase the patient with all their sessions, notes, scores and tunings. It cannot be undone.

    The audit log keeps its entries, which hold the patient's id alone. Backups made earlier are not changed.
    """
    if confirm != patient.code:
        raise Refusal("That is not this patient's code. Nothing was erased.")
    erase_patient(db, settings, jobs, hub, patient.id, user)
