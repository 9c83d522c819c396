"""Reports to print. Each needs no other file, and fits A4 and Letter."""

from zoneinfo import ZoneInfo

from fastapi import APIRouter, Request
from fastapi.responses import HTMLResponse
from pydantic import BaseModel

from flexgait_server.api.deps import Db, SettingsDep
from flexgait_server.audit import service as audit
from flexgait_server.auth.access import Clinician, Principal, SignedIn
from flexgait_server.kit.jsonable import Json
from flexgait_server.reports import figures
from flexgait_server.reports.account import account_of_visit
from flexgait_server.reports.course import course_report
from flexgait_server.reports.sheet import session_sheet, visit_sheet
from flexgait_server.reports.text import as_text
from flexgait_server.site.page import Page
from flexgait_server.site.render import render
from flexgait_server.steps.recovery import AnalysedPatient
from flexgait_server.store.base import now
from flexgait_server.visits.deps import SessionOfVisit
from flexgait_server.visits.service import records_until

router = APIRouter(tags=["visits"])

_SESSION = Page("/api/sessions/{session_id}/report", "Session report", "reports/sheet.html")
_VISIT = Page("/api/sessions/{session_id}/visit/report", "Visit report", "reports/sheet.html")
_COURSE = Page("/api/patients/{patient_id}/report", "Course report", "reports/course.html")


class VisitText(BaseModel):
    text: str


def _printed(request: Request, user: Principal, page: Page, zone: ZoneInfo, context: Json) -> HTMLResponse:
    return render(request, user, page, figures=figures, printed=figures.moment(now(), zone), **context)


@router.get(_SESSION.path, response_class=HTMLResponse)
def get_report(
    user: SignedIn, session: SessionOfVisit, request: Request, db: Db, settings: SettingsDep
) -> HTMLResponse:
    """One page. An engineer's has no name, and nothing clinical."""
    context = session_sheet(db, session, user, settings.zone)
    audit.record(db, user, "report.read", **session.ids)
    return _printed(request, user, _SESSION, settings.zone, context)


@router.get(_VISIT.path, response_class=HTMLResponse)
def get_visit_report(
    user: Clinician, session: SessionOfVisit, request: Request, db: Db, settings: SettingsDep
) -> HTMLResponse:
    """Of the visit that this session belongs to."""
    context = visit_sheet(db, session, user, settings.zone)
    audit.record(db, user, "report.read", **session.ids)
    return _printed(request, user, _VISIT, settings.zone, context)


@router.get("/api/sessions/{session_id}/visit/text")
def get_visit_text(user: Clinician, session: SessionOfVisit, db: Db, settings: SettingsDep) -> VisitText:
    """The visit's summary as plain text, for another record system."""
    [record] = records_until(db, session, 1, user, settings.zone)
    text = as_text(account_of_visit(db, record, user, settings.zone), record.view, settings.zone)
    audit.record(db, user, "report.read", **session.ids)
    return VisitText(text=text)


@router.get(_COURSE.path, response_class=HTMLResponse)
def get_course_report(
    user: Clinician, patient: AnalysedPatient, request: Request, db: Db, settings: SettingsDep
) -> HTMLResponse:
    """Two pages, from the first visit to the last, for the referring doctor."""
    context = course_report(db, patient, user, settings.zone)
    audit.record(db, user, "report.read", patient_id=patient.id)
    return _printed(request, user, _COURSE, settings.zone, context)
