"""A session's printable report."""

from zoneinfo import ZoneInfo

from fastapi import APIRouter, Request
from fastapi.responses import HTMLResponse

from flexgait_server import audit
from flexgait_server.access import SignedIn
from flexgait_server.clinic.gait import AnalysedSession
from flexgait_server.clinic.report import report_context
from flexgait_server.deps import App, Db
from flexgait_server.pages import Page, render
from flexgait_server.views import session_view

router = APIRouter(tags=["steps"])

_REPORT = Page(
    "/api/sessions/{session_id}/report", "Session report", "clinic/report.html", "clinic/report.js"
)


@router.get(_REPORT.path, response_class=HTMLResponse)
def get_report(
    user: SignedIn, session: AnalysedSession, request: Request, db: Db, services: App
) -> HTMLResponse:
    """One page, for A4 or Letter, that needs no other file. An engineer's has no name or clinical note."""
    view = session_view(session, user, services.sessions.status(session.id))
    context = report_context(db, session, view, user, ZoneInfo(services.settings.time_zone))
    audit.record(db, user, "report.read", patient_id=session.patient_id, session_id=session.id)
    return render(request, user, _REPORT, **context)
