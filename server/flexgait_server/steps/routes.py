"""A session's steps, activities, metrics and alerts."""

from typing import Annotated, Literal

from fastapi import APIRouter, Query, Response
from pydantic import FiniteFloat

from flexgait.analysis.gait import Activity, GaitMetrics, Step
from flexgait_server.api.deps import Db
from flexgait_server.api.downloads import csv_download
from flexgait_server.api.schemas import PathId, check_range
from flexgait_server.audit import service as audit
from flexgait_server.auth.access import Clinician, SignedIn
from flexgait_server.record.notes import notes_of
from flexgait_server.sessions.deps import SessionById
from flexgait_server.sessions.hub import HubDep
from flexgait_server.sessions.tables import SessionRow
from flexgait_server.steps.acknowledging import acknowledge
from flexgait_server.steps.recovery import AnalysedSession
from flexgait_server.steps.schemas import AlertView
from flexgait_server.steps.service import activities_of, alerts_of, metrics_between, metrics_of, steps_of
from flexgait_server.steps.spreadsheet import activities_csv, steps_csv

router = APIRouter(prefix="/api/sessions/{session_id}", tags=["steps"])


@router.get("/steps", response_model=list[Step], responses={200: {"content": {"text/csv": {}}}})
def list_steps(
    user: SignedIn,
    session: AnalysedSession,
    db: Db,
    start_s: FiniteFloat | None = None,
    end_s: FiniteFloat | None = None,
    file_format: Annotated[Literal["json", "csv"], Query(alias="format")] = "json",
) -> list[Step] | Response:
    """Those whose contact lies in the range. The CSV adds the patient's code and the notes you may read."""
    check_range(start_s, end_s)
    steps = steps_of(db, session.id, start_s, end_s)
    if file_format == "json":
        return steps
    audit.record(db, user, "steps.export", **session.ids)
    notes = [
        note
        for note in notes_of(db, session.id, user)
        if (start_s is None or note.time_s >= start_s) and (end_s is None or note.time_s <= end_s)
    ]
    return csv_download(steps_csv(steps, _code(session), notes), f"session-{session.id}-steps.csv")


@router.get("/activities", response_model=list[Activity], responses={200: {"content": {"text/csv": {}}}})
def list_activities(
    user: SignedIn,
    session: AnalysedSession,
    db: Db,
    file_format: Annotated[Literal["json", "csv"], Query(alias="format")] = "json",
) -> list[Activity] | Response:
    """What the robot did, in order of time, by its sensors. While it runs, the last ones may yet change."""
    activities = activities_of(db, session)
    if file_format == "json":
        return activities
    audit.record(db, user, "activities.export", **session.ids)
    return csv_download(activities_csv(activities, _code(session)), f"session-{session.id}-activities.csv")


def _code(session: SessionRow) -> str:
    return session.patient.code if session.patient else ""


@router.get("/metrics")
def get_metrics(
    _: SignedIn,
    session: AnalysedSession,
    db: Db,
    start_s: FiniteFloat | None = None,
    end_s: FiniteFloat | None = None,
) -> GaitMetrics:
    """For a range, `coverage` is null."""
    check_range(start_s, end_s)
    if start_s is None and end_s is None:
        return metrics_of(db, session.id)
    return metrics_between(db, session, start_s, end_s)


@router.get("/alerts")
def list_alerts(_: SignedIn, session: AnalysedSession, db: Db) -> list[AlertView]:
    return alerts_of(db, session.id)


@router.post("/alerts/{number}/acknowledge")
def acknowledge_alert(
    user: Clinician, session: SessionById, number: PathId, db: Db, hub: HubDep
) -> AlertView:
    """The first acknowledgement is the one that is kept."""
    return acknowledge(db, hub, user, session, number)
