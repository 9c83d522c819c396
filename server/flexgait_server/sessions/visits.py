"""Which of a patient's sessions make one visit. Visits are not stored, so they follow every correction."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

from sqlalchemy import select
from sqlalchemy.orm import Session

from flexgait_server.sessions.tables import UNFINISHED, SessionRow
from flexgait_server.store.base import now

LONGEST_GAP = timedelta(hours=2)
_LONGEST_SESSION = timedelta(days=1)


@dataclass(frozen=True)
class Attendance:
    """A session, and when it took place. It `is_replaced` if another analysis of its log stands for it."""

    session: SessionRow
    start: datetime
    end: datetime
    is_replaced: bool = False


@dataclass
class Visit:
    """Sessions that are all real or all simulated, oldest first.

    Attributes:
        number: from 1. Simulated visits are counted apart from real ones.
        day: the clinic's, on which it began.
        uncounted: sessions of that time that add to no figure: those that were left out, have no samples, or
            were corrected later. What people wrote in them still belongs to the visit.
    """

    number: int
    day: date
    counted: list[Attendance]
    uncounted: list[Attendance] = field(default_factory=list)

    @property
    def start(self) -> datetime:
        return self.counted[0].start

    @property
    def end(self) -> datetime:
        return max(each.end for each in self.counted)

    @property
    def simulated(self) -> bool:
        return self.counted[0].session.simulated

    @property
    def attendances(self) -> list[Attendance]:
        return sorted(self.counted + self.uncounted, key=_order)

    @property
    def sessions(self) -> list[SessionRow]:
        """Counted or not."""
        return [each.session for each in self.attendances]

    def holds(self, session: SessionRow) -> bool:
        return any(each.id == session.id for each in self.sessions)


def _order(attendance: Attendance) -> tuple[datetime, int]:
    return attendance.start, attendance.session.id


def attendance_of(session: SessionRow, is_replaced: bool = False) -> Attendance:
    """The samples say how long it was if the clock does not: in a log, or in a walk of the demo's past."""
    lasted = (session.ended_at or now()) - session.created_at
    if session.source == "log" or not timedelta() <= lasted < _LONGEST_SESSION:
        sampled_s = (session.end_s or 0.0) - (session.start_s or 0.0)
        lasted = timedelta(seconds=min(max(sampled_s, 0.0), _LONGEST_SESSION.total_seconds()))
    return Attendance(session, session.created_at, session.created_at + lasted, is_replaced)


def _belongs(attendance: Attendance, visit: Visit, zone: ZoneInfo) -> bool:
    """A session that runs past midnight is on both days, and so carries its visit over."""
    first_day, last_day = (moment.astimezone(zone).date() for moment in (attendance.start, attendance.end))
    shares_a_day = first_day <= visit.end.astimezone(zone).date() and visit.day <= last_day
    is_near = max(attendance.start - visit.end, visit.start - attendance.end) < LONGEST_GAP
    return shares_a_day and is_near and attendance.session.simulated == visit.simulated


def attendances(sessions: Sequence[SessionRow]) -> tuple[list[Attendance], list[Attendance]]:
    """Those that count, and the others. A log counts once, by its latest correction."""
    by_id = {session.id: session for session in sessions}

    def original(session: SessionRow) -> SessionRow:
        while earlier := by_id.get(session.source_session_id or 0):
            session = earlier
        return session

    latest = {original(each).id: each.id for each in sessions if each.outcome == "completed"}
    counted: list[Attendance] = []
    others: list[Attendance] = []
    for session in sessions:
        first_id = original(session).id
        is_replaced = latest.get(first_id, first_id) != session.id
        has_samples = session.start_s is not None or session.state in UNFINISHED
        counts = has_samples and not (is_replaced or session.left_out)
        (counted if counts else others).append(attendance_of(session, is_replaced))
    return sorted(counted, key=_order), others


def as_visits(counted: list[Attendance], others: list[Attendance], zone: ZoneInfo) -> list[Visit]:
    visits: list[Visit] = []
    open_visits: dict[bool, Visit] = {}
    for each in counted:
        if (visit := open_visits.get(each.session.simulated)) and _belongs(each, visit, zone):
            visit.counted.append(each)
        else:
            visits.append(Visit(visit.number + 1 if visit else 1, each.start.astimezone(zone).date(), [each]))
            open_visits[each.session.simulated] = visits[-1]
    for each in others:
        if near := next((visit for visit in visits if _belongs(each, visit, zone)), None):
            near.uncounted.append(each)
    return visits


def sessions_of(db: Session, patient_id: int) -> Sequence[SessionRow]:
    """In the order of their ids. A re-run is no attendance."""
    theirs = select(SessionRow).filter_by(patient_id=patient_id).where(SessionRow.source != "session")
    return db.scalars(theirs.order_by(SessionRow.id)).all()


def visits_of(db: Session, patient_id: int, zone: ZoneInfo) -> list[Visit]:
    """Oldest first."""
    return as_visits(*attendances(sessions_of(db, patient_id)), zone)


def visit_of(db: Session, session: SessionRow, zone: ZoneInfo) -> list[SessionRow]:
    """The sessions of its visit, counted or not, oldest first. One that is in no visit stands alone."""
    visits = visits_of(db, session.patient_id, zone) if session.patient_id else []
    return next((visit.sessions for visit in visits if visit.holds(session)), [session])
