"""The report of a session, on one page, or of a visit, on at most two: what fits, and what must."""

from collections.abc import Sequence
from dataclasses import replace
from zoneinfo import ZoneInfo

from sqlalchemy.orm import Session

from flexgait_server.auth.access import Principal
from flexgait_server.kit.jsonable import Json
from flexgait_server.reports import figures
from flexgait_server.reports.account import Account, account_of_session, account_of_visit
from flexgait_server.reports.charts import total_chart, work_chart
from flexgait_server.reports.entries import Entry, fit, lines_of, shortened
from flexgait_server.reports.text import as_text
from flexgait_server.sessions.tables import UNFINISHED, SessionRow
from flexgait_server.sessions.visits import attendance_of, attendances, sessions_of
from flexgait_server.steps.service import activities_of
from flexgait_server.visits.changes import summaries_of
from flexgait_server.visits.schemas import Summary
from flexgait_server.visits.service import records_until
from flexgait_server.visits.summary import Part, parts_of

_TREND_POINTS = 8
_FIRST_PAGE_LINES, _SECOND_PAGE_LINES = 16, 45  # that each has for the lists
_FEWEST_LINES = 4  # for events and notes, even if that takes another page


def _notes(account: Account, lines: int) -> list[Entry]:
    """The summaries come first, and are shortened rather than left out."""
    if lines_of(whole := account.comments + account.notes) <= lines:
        return whole
    each_has = max((lines // 2 if account.notes else lines) // max(len(account.comments), 1), 1)
    comments = [replace(each, text=shortened(each.text, each_has)) for each in account.comments]
    return fit(
        comments + [replace(each, text=shortened(each.text, 2)) for each in account.notes], lines, "notes"
    )


def _fitted(account: Account, lines: int, others: Sequence[str]) -> Account:
    """Precautions, settings, vitals, adverse events and failures are all given, even on a further page."""
    tunings, bouts = fit(account.tunings, 4, "changes"), fit(account.bouts, lines // 4, "bouts")
    whole = [*account.settings, *account.vitals, *account.adverse, *account.failures, *tunings, *bouts]
    walks = 5 * max(len(account.summary.walks) - 1, 0)
    left = max(lines - walks - lines_of([*whole, *(Entry("", text) for text in others)]), _FEWEST_LINES)
    events = fit(account.events, left - lines_of(_notes(account, left // 2)), "kinds of event")
    notes = _notes(account, left - lines_of(events))
    return replace(account, tunings=tunings, bouts=bouts, events=events, comments=[], notes=notes)


def _context(
    db: Session, account: Account, parts: Sequence[Part], trend: Sequence[Summary], lines: int, zone: ZoneInfo
) -> Json:
    distances = figures.distances([each for part in parts for each in activities_of(db, part.session)])
    precautions, cautions = account.precautions, " ".join(account.cautions)
    charts = (
        [
            work_chart(figures.EFFORT, trend, zone),
            total_chart(figures.UPRIGHT, trend, zone),
            total_chart(figures.STEPS, trend, zone),
        ]
        if len(trend) > 1
        else []
    )
    others = [distances, precautions, cautions, account.treatment.diagnosis or ""]
    return {
        "account": _fitted(account, lines, others),
        "precautions": precautions,
        "cautions": cautions,
        "distances": distances,
        "charts": [chart for chart in charts if chart],
        "has_goals": len(parts) == 1,
        "is_assisted_fully": all(part.metrics.assistance != "partial" for part in parts),
    }


def _earlier(db: Session, session: SessionRow) -> list[Summary]:
    """The patient's last sessions, up to this one, that were as real or as simulated."""
    counted, _ = attendances(sessions_of(db, session.patient_id)) if session.patient_id else ([], [])
    alike = [
        each
        for each in counted
        if each.session.simulated == session.simulated and each.session.state not in UNFINISHED
        if each.start <= session.created_at
    ]
    return list(summaries_of([part] for part in parts_of(db, alike[-_TREND_POINTS:]).values()))


def session_sheet(db: Session, session: SessionRow, user: Principal, zone: ZoneInfo) -> Json:
    """The variables of sheet.html."""
    part = parts_of(db, [attendance_of(session)])[session.id]
    account, metrics = account_of_session(db, part, user, zone), part.metrics
    lasted_s = metrics.duration_s or (session.end_s or 0.0) - (session.start_s or 0.0)
    return _context(db, account, [part], _earlier(db, session), _FIRST_PAGE_LINES, zone) | {
        "title": f"Walking session {session.id}",
        "started": ("Uploaded " if session.source == "log" else "")
        + figures.moment(session.created_at, zone),
        "extent": f"{figures.clock(lasted_s)} long · Data coverage {figures.coverage(metrics.coverage)}",
        "back": (f"/sessions/{session.id}/record", "Back to the session"),
        "unit": "session",
        "times": "Times are minutes:seconds from the start",
        "text": None,
    }


def visit_sheet(db: Session, session: SessionRow, user: Principal, zone: ZoneInfo) -> Json:
    """The same for the visit that this session belongs to."""
    records = records_until(db, session, _TREND_POINTS, user, zone)
    record, trend = records[-1], [each.view for each in records]
    visit, account = record.view, account_of_visit(db, record, user, zone)
    lasted_s = (visit.ended_at - visit.started_at).total_seconds()
    return _context(db, account, record.parts, trend, _FIRST_PAGE_LINES + _SECOND_PAGE_LINES, zone) | {
        "title": f"Visit {visit.number}",
        "started": figures.moment(visit.started_at, zone),
        "extent": f"{figures.clock(lasted_s)} long · {figures.counted(len(visit.session_ids), 'session')}",
        "back": (f"/patients/{session.patient_id}", "Back to the patient"),
        "unit": "visit",
        "times": "Times are the clinic's clock, and durations are minutes:seconds",
        "text": as_text(account, visit, zone),
    }
