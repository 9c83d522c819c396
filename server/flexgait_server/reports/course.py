"""The report of a whole course, on two pages, for the referring doctor."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from zoneinfo import ZoneInfo

from sqlalchemy.orm import Session

from flexgait_server.auth.access import Principal
from flexgait_server.kit.errors import Conflict
from flexgait_server.kit.jsonable import Json
from flexgait_server.patients.schemas import patient_label, treatment_view
from flexgait_server.patients.tables import PatientRow
from flexgait_server.record.observations import observations_of, observations_view
from flexgait_server.record.scores import ScoreView, scores_of
from flexgait_server.reports import figures
from flexgait_server.reports.account import facts_about, vitals_entry
from flexgait_server.reports.charts import total_chart, work_chart
from flexgait_server.reports.entries import Entry, fit, lines_of, on_one_line, shortened
from flexgait_server.reports.figures import counted, day
from flexgait_server.reports.happenings import adverse_entries
from flexgait_server.sessions.visits import Attendance, as_visits, attendances, sessions_of
from flexgait_server.visits.changes import summaries_of
from flexgait_server.visits.schemas import Summary, VisitView
from flexgait_server.visits.service import VisitRecord, course_among, direction_in, records_of
from flexgait_server.visits.summary import known_total, parts_of
from flexgait_server.vitals.service import vitals_of

_SECOND_PAGE_LINES, _FEWEST_VISITS = 44, 6
_HEADING_LINES, _CHART_MM, _LEAST_CHART_MM = 8, 23, 9
_MOST_SCORES, _MOST_CHANGES, _MOST_VITALS = 10, 7, 5
_SEVERITIES = ("Severe", "Moderate", "Mild")


@dataclass(frozen=True)
class Scored:
    """One test's first result, and its latest if there is another. In and out of the robot are two tests."""

    title: str
    first: ScoreView
    latest: ScoreView | None


def _scores(db: Session, patient_id: int) -> list[Scored]:
    """The Modified Ashworth scale comes last, as it may have many rows."""
    series: dict[str, list[ScoreView]] = {}
    for score in sorted(scores_of(db, patient_id), key=lambda each: each.test == "MAS"):
        series.setdefault(score.title + (", in the exoskeleton" if score.in_device else ""), []).append(score)
    return [Scored(title, first, later[-1] if later else None) for title, (first, *later) in series.items()]


def _harm(db: Session, attended: Sequence[Attendance], zone: ZoneInfo) -> Iterator[Entry]:
    """Falls and adverse events, also of sessions that count in no visit."""
    parts = parts_of(db, attended)
    observed = observations_of(db, parts)
    for each in attended:
        session, when = each.session, day(each.start.astimezone(zone))
        found = adverse_entries(observations_view(observed.get(session.id)), when)
        if session.outcome == "fall" or parts[session.id].metrics.fell:
            found.append(Entry(when, "The robot fell.", True))
        aside = " (In a session that was left out.)" if session.left_out else ""
        yield from (replace(entry, text=entry.text + aside) for entry in found)


def _flagged(
    db: Session, records: Sequence[VisitRecord], attended: Sequence[Attendance], zone: ZoneInfo
) -> list[Entry]:
    """The latest first. A reading that kept the patient from walking is in no visit, and matters most."""
    in_visits = {session.id for record in records for session in record.visit.sessions}
    readings = [reading for record in records for reading in record.vitals]
    for each in attended:
        readings += [] if each.session.id in in_visits else vitals_of(db, each.session, zone)
    flagged = sorted((each for each in readings if each.flags), key=lambda each: each.taken_at, reverse=True)
    return [
        replace(vitals_entry(each, day(each.taken_at.astimezone(zone))), is_grave=False) for each in flagged
    ]


def _changes(visits: Sequence[VisitView]) -> list[Entry]:
    """The latest first."""
    return [
        Entry(day(visit.day), shortened(" ".join(change.text for change in visit.changes), 2))
        for visit in reversed(visits)
        if visit.changes
    ]


def _spread(visits: Sequence[VisitView], most: int) -> list[VisitView]:
    """The first, the last, and others evenly between them."""
    count = min(len(visits), most)
    return [visits[round(n * (len(visits) - 1) / max(count - 1, 1))] for n in range(count)]


def _compared(points: Sequence[Summary], by_clock: bool, zone: ZoneInfo) -> list[tuple[str, Summary]]:
    """The first, the first with the last one's kind of walk, and the last, each under its day or time."""
    kinds = [each.walks[0].title if each.walks else None for each in points]
    chosen = [points[n] for n in sorted({0, kinds.index(kinds[-1]), len(points) - 1})]
    starts = [each.started_at.astimezone(zone) for each in chosen]
    return [(f"{at:%H:%M}" if by_clock else day(at), each) for at, each in zip(starts, chosen, strict=True)]


def _chart_mm(heading: Sequence[str]) -> int:
    """The two rows of charts give up the room that a long heading takes from the first page."""
    excess = max(lines_of(Entry("", text) for text in heading) - _HEADING_LINES, 0)
    return max(_CHART_MM - 2 * excess, _LEAST_CHART_MM)


def _in_all(visits: Sequence[VisitView]) -> Json:
    names = ("steps", "walking_s", "upright_s", "distance_m", "rises")
    return {name: known_total(getattr(visit, name) for visit in visits) for name in names}


def _cautions(visits: Sequence[VisitView], others: int) -> list[str]:
    doubted = [visit for visit in visits if visit.cautions]
    cautions = [
        visits[0].simulated and "Simulated: no person walked.",
        others and f"{counted(others, 'simulated visit')} left out.",
        visits[-1].running and "The last visit is still running.",
        doubted and f"The figures of {counted(len(doubted), 'visit')}, marked *, may be incomplete.",
    ]
    return [each for each in cautions if isinstance(each, str)]


def course_report(db: Session, patient: PatientRow, user: Principal, zone: ZoneInfo) -> Json:
    """The variables of course.html. Adverse events are all given in full, even on a third page.

    A course of one visit is charted, and compared, by its sessions.
    """
    counting, others = attendances(sessions_of(db, patient.id))
    if not (every := records_of(db, as_visits(counting, others, zone), user)):
        raise Conflict("This patient has had no visit yet, so there is no course to report.")
    records, treatment = course_among(every), treatment_view(patient.treatment, user)
    visits = [each.view for each in records]
    attended = [each for each in counting + others if not each.is_replaced]
    attended = [each for each in attended if visits[0].simulated or not each.session.simulated]
    harm = list(_harm(db, sorted(attended, key=lambda each: each.start), zone))
    vitals = fit(_flagged(db, records, attended, zone), _MOST_VITALS, "readings", "the visits' reports")
    changes = fit(_changes(visits), _MOST_CHANGES, "visits with changes", "Progress")
    scores = _scores(db, patient.id)
    room = _SECOND_PAGE_LINES - sum(max(lines_of(each), 1) for each in (harm, vitals, changes))
    room -= min(len(scores), _MOST_SCORES + 1)
    severities = Counter(entry.text.partition(":")[0] for entry in harm)
    points: Sequence[Summary] = visits
    if len(visits) == 1:
        points = list(summaries_of([part] for part in records[0].parts))
    charts = [work_chart(each, points, zone) for each in (figures.EFFORT, figures.SHARE, figures.ASSISTANCE)]
    charts += [total_chart(each, points, zone) for each in (figures.UPRIGHT, figures.STEPS, figures.WALKING)]
    about = facts_about(treatment, patient.height_m, patient.mass_kg)
    precautions, goals = on_one_line(treatment.precautions), shortened(treatment.goals, 3)
    heading = [4 * patient.name, " ".join(about), precautions, goals]  # the name is set large
    return {
        "patient": patient_label(patient, user),
        "about": about,
        "precautions": precautions,
        "goals": goals,
        "cautions": " ".join(_cautions(visits, len(every) - len(records))),
        "direction": direction_in(records),
        "visits": visits,
        "in_all": _in_all(visits),
        "unit": "visit" if len(visits) > 1 else "session",
        "compared": _compared(points, len(visits) == 1, zone),
        "charts": [chart for chart in charts if chart and len(points) > 1],
        "chart_mm": _chart_mm(heading),
        "scores": scores[:_MOST_SCORES],
        "more_scores": max(len(scores) - _MOST_SCORES, 0),
        "listed": _spread(visits, max(room * 4 // 5, _FEWEST_VISITS)),
        "harm": harm,
        "severities": ", ".join(
            f"{severities[each]} {each.lower()}" for each in _SEVERITIES if severities[each]
        ),
        "vitals": vitals,
        "changes": changes,
        "back": (f"/patients/{patient.id}/progress", "Back to the progress"),
        "text": None,
    }
