"""A patient's visits, with all that was measured and written in them. They are clinical."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from zoneinfo import ZoneInfo

from sqlalchemy import select
from sqlalchemy.orm import Session

from flexgait_server.auth.access import Principal
from flexgait_server.kit.errors import NotFound
from flexgait_server.patients.schemas import treatment_view
from flexgait_server.record.observations import SKINS, observations_of
from flexgait_server.record.tables import ObservationsRow
from flexgait_server.sessions.schemas import Marks
from flexgait_server.sessions.tables import SessionRow
from flexgait_server.sessions.visits import Visit, visits_of
from flexgait_server.steps.marks import marks_of
from flexgait_server.visits.changes import summaries_of
from flexgait_server.visits.direction import direction_of
from flexgait_server.visits.schemas import Direction, Summary, VisitView
from flexgait_server.visits.summary import Part, parts_of
from flexgait_server.vitals.schemas import VitalsView
from flexgait_server.vitals.service import vitals_of_visit
from flexgait_server.vitals.tables import VitalsRow


@dataclass(frozen=True)
class VisitRecord:
    visit: Visit
    parts: list[Part]
    view: VisitView
    vitals: list[VitalsView]


def highest(values: Iterable[int | None]) -> int | None:
    return max((value for value in values if value is not None), default=None)


def worst_skin(found: Iterable[str | None]) -> str | None:
    return max(filter(None, found), key=list(SKINS).index, default=None)


def _view(
    visit: Visit,
    summary: Summary,
    vitals: Sequence[VitalsView],
    observations: Mapping[int, ObservationsRow],
    marks: Mapping[int, Marks],
    user: Principal,
) -> VisitView:
    """What was observed counts also in a session that was left out. A corrected log has its original's."""
    standing = [each.session.id for each in visit.attendances if not each.is_replaced]
    observed = [observations[each] for each in standing if each in observations]
    asked: list[ObservationsRow | VitalsView] = [*observed, *vitals]
    return VisitView(
        **dict(summary),
        number=visit.number,
        day=visit.day,
        uncounted_session_ids=sorted(each.session.id for each in visit.uncounted),
        treatment=treatment_view(visit.counted[-1].session.treatment, user),
        exertion=highest(each.exertion for each in asked),
        pain=highest(each.pain for each in asked),
        skin=worst_skin(each.skin for each in observed),
        marks=Marks(
            notes=sum(marks[each].notes for each in standing),
            alerts=sum(marks[each].alerts for each in summary.session_ids),
            adverse_events=sum(len(each.adverse_events) for each in observed),
        ),
        flagged_vitals=sum(bool(each.flags) for each in vitals),
    )


def records_of(db: Session, visits: Sequence[Visit], user: Principal) -> list[VisitRecord]:
    """For one patient's visits, oldest first. The caller checks that the user is a clinician."""
    ids = [session.id for visit in visits for session in visit.sessions]
    found, marks = parts_of(db, [each for visit in visits for each in visit.counted]), marks_of(db, ids, user)
    observations = observations_of(db, ids)
    measured = set(db.scalars(select(VitalsRow.session_id).where(VitalsRow.session_id.in_(ids))))
    series = [[found[each.session.id] for each in visit.counted] for visit in visits]
    records = []
    for visit, parts, summary in zip(visits, series, summaries_of(series), strict=True):
        has_vitals = any(session.id in measured for session in visit.sessions)
        vitals = vitals_of_visit(db, visit.sessions) if has_vitals else []
        records.append(
            VisitRecord(visit, parts, _view(visit, summary, vitals, observations, marks, user), vitals)
        )
    return records


def course_among(records: Sequence[VisitRecord]) -> list[VisitRecord]:
    """A simulated walk, such as the trial of a tuning, is no part of a real patient's course."""
    return [each for each in records if not each.view.simulated] or list(records)


def direction_in(records: Sequence[VisitRecord]) -> Direction:
    finished = [each for each in course_among(records) if not each.view.running]
    return direction_of([[each for part in one.parts for each in part.digest.stretches] for one in finished])


def records_until(
    db: Session, session: SessionRow, count: int, user: Principal, zone: ZoneInfo
) -> list[VisitRecord]:
    """The session's visit, after as many of the earlier ones as make `count`."""
    visits = visits_of(db, session.patient_id, zone) if session.patient_id else []
    if (own := next((visit for visit in visits if visit.holds(session)), None)) is None:
        why = "it has no patient or no samples, was left out, or is a re-run"
        raise NotFound(f"Session {session.id} is in no visit: {why}.")
    alike = [visit for visit in visits if visit.simulated == own.simulated and visit.number <= own.number]
    return records_of(db, alike[-count:], user)
