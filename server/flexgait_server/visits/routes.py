"""A patient's visits and progress, and a session's place in them."""

from typing import Annotated, Literal

from fastapi import APIRouter, Query, Response

from flexgait_server.api.deps import Db, SettingsDep
from flexgait_server.api.downloads import csv_download
from flexgait_server.api.schemas import Limit
from flexgait_server.audit import service as audit
from flexgait_server.auth.access import Clinician, SignedIn
from flexgait_server.sessions.visits import attendance_of, visits_of
from flexgait_server.steps.recovery import AnalysedPatient, AnalysedSession
from flexgait_server.visits.deps import SessionOfVisit
from flexgait_server.visits.progress import ProgressView, progress_of
from flexgait_server.visits.schemas import Summary, VisitView
from flexgait_server.visits.service import records_of, records_until
from flexgait_server.visits.spreadsheet import visits_csv
from flexgait_server.visits.summary import parts_of, summarise

router = APIRouter(prefix="/api", tags=["visits"])


@router.get(
    "/patients/{patient_id}/visits",
    response_model=list[VisitView],
    responses={200: {"content": {"text/csv": {}}}},
)
def list_visits(
    user: Clinician,
    patient: AnalysedPatient,
    db: Db,
    settings: SettingsDep,
    file_format: Annotated[Literal["json", "csv"], Query(alias="format")] = "json",
) -> list[VisitView] | Response:
    """Oldest first. A visit is the patient's sessions on one clinic day, with gaps of under two hours."""
    visits = [each.view for each in records_of(db, visits_of(db, patient.id, settings.zone), user)]
    audit.record(db, user, "visits.read" if file_format == "json" else "visits.export", patient_id=patient.id)
    if file_format == "json":
        return visits
    return csv_download(visits_csv(visits, patient.code, settings.zone), f"patient-{patient.id}-visits.csv")


@router.get("/patients/{patient_id}/progress")
def get_progress(
    user: SignedIn, patient: AnalysedPatient, db: Db, settings: SettingsDep, limit: Limit = 200
) -> ProgressView:
    """Which way it is going, the latest visits and sessions, oldest first, and the tuning's versions."""
    audit.record(db, user, "progress.read", patient_id=patient.id)
    return progress_of(db, patient.id, user, limit, settings.zone)


@router.get("/sessions/{session_id}/visit")
def get_visit(user: Clinician, session: SessionOfVisit, db: Db, settings: SettingsDep) -> VisitView:
    """The visit that this session belongs to. It is 404 if there is none."""
    audit.record(db, user, "visits.read", **session.ids)
    return records_until(db, session, 2, user, settings.zone)[-1].view


@router.get("/sessions/{session_id}/summary")
def get_summary(_: SignedIn, session: AnalysedSession, db: Db) -> Summary:
    """This session alone, in the figures of a visit: its bouts, settings, and work by mode and gait."""
    return summarise(list(parts_of(db, [attendance_of(session)]).values()))
