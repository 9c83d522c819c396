"""All that is told of a session or a visit, whether on paper or as text."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import groupby
from zoneinfo import ZoneInfo

from sqlalchemy.orm import Session

from flexgait_server.auth.access import Principal
from flexgait_server.patients.schemas import PatientLabel, Treatment, patient_label, treatment_view
from flexgait_server.record.notes import notes_of
from flexgait_server.record.observations import SKINS
from flexgait_server.reports.entries import Entry, on_one_line
from flexgait_server.reports.figures import DISTANCE, SHARE, clock, counted, day
from flexgait_server.reports.happenings import Happenings, When, happenings_in, note_entries
from flexgait_server.sessions.family import analyses_of
from flexgait_server.sessions.tables import SessionRow
from flexgait_server.sessions.visits import Attendance
from flexgait_server.steps.service import metrics_of
from flexgait_server.visits.schemas import Bout, Summary
from flexgait_server.visits.service import VisitRecord, highest, worst_skin
from flexgait_server.visits.summary import Part, moment_of, summarise
from flexgait_server.vitals.schemas import VitalsView
from flexgait_server.vitals.service import vitals_of
from flexgait_server.vitals.wording import vitals_line


@dataclass(frozen=True)
class Account:
    """`about` are the facts under the patient's name. `fared` is empty for an engineer."""

    patient: PatientLabel | None
    about: list[str]
    treatment: Treatment
    precautions: str
    summary: Summary
    cautions: list[str]
    fared: dict[str, str]
    bouts: list[Entry]
    settings: list[Entry]
    vitals: list[Entry]
    tunings: list[Entry]
    adverse: list[Entry]
    failures: list[Entry]
    events: list[Entry]
    comments: list[Entry]
    notes: list[Entry]


def facts_about(treatment: Treatment, height_m: float | None, mass_kg: float | None) -> list[str]:
    facts = [
        treatment.date_of_birth and f"Born {day(treatment.date_of_birth)}",
        height_m and f"{height_m:.2f} m",
        mass_kg and f"{mass_kg:g} kg",
        treatment.affected_side and f"Affected side: {treatment.affected_side}",
        treatment.diagnosis and on_one_line(treatment.diagnosis),
        treatment.onset and f"Onset {day(treatment.onset)}",
    ]
    return [fact for fact in facts if isinstance(fact, str) and fact]


def _precautions(then: Treatment, present: Treatment) -> str:
    before, after = on_one_line(then.precautions), on_one_line(present.precautions)
    if before == after:
        return after
    return on_one_line(f"{after or 'None now.'}\nAt the time: {before or 'none were recorded.'}")


def _up_to_date(account: Account, last: SessionRow, user: Principal) -> Account:
    """A visit is passed on to others, so it also tells what was learnt or corrected since."""
    then, size = account.treatment, last.measurements or {}
    present = treatment_view(last.patient.treatment, user) if last.patient else then
    names = ["date_of_birth", *([] if then.diagnosis or then.onset else ["diagnosis", "onset"])]
    known = then.model_copy(update={name: getattr(present, name) for name in names})
    about = facts_about(known, size.get("height_m"), size.get("mass_kg"))
    return replace(account, about=about, precautions=_precautions(then, present))


def vitals_entry(reading: VitalsView, when: str) -> Entry:
    return Entry(when, " ".join([f"{vitals_line(reading)}.", *reading.flags]), bool(reading.flags))


def _bout(bout: Bout, when: When) -> Entry:
    distance = "" if bout.distance_m is None else f" and {DISTANCE.text(bout.distance_m)}"
    text = f"{counted(bout.steps, 'step')}{distance} in {clock(bout.duration_s)}."
    if bout.work:
        text += f" Mean share, left / right: {SHARE.of_legs(bout.work.left, bout.work.right)}."
    if rest := bout.rest_after:
        seated = f", {clock(rest.seated_s)} of it seated" if rest.seated_s >= 1 else ""
        text += f" Rest of {clock(rest.duration_s)}{seated}."
    return Entry(when(bout.start_s), text)


def _in_session(entry: Entry, session_id: int, summary: Summary) -> Entry:
    """It names its session, if there are several."""
    return replace(entry, text=f"Session {session_id}. {entry.text}") if summary.session_ids[1:] else entry


def _settings(summary: Summary, whens: Mapping[int, When]) -> Iterator[Entry]:
    for session_id, given in groupby(summary.settings, lambda each: each.session_id):
        first, *later = (Entry(whens[session_id](each.time_s), each.text) for each in given)
        yield from (_in_session(first, session_id, summary), *later)


def _fared(found: Sequence[Happenings], vitals: Sequence[VitalsView]) -> dict[str, str]:
    observed = [each.observations for each in found if each.observations]
    if not observed:
        return {}
    exertion = highest([*(each.exertion for each in observed), *(each.exertion for each in vitals)])
    pain = highest([*(each.pain for each in observed), *(each.pain for each in vitals)])
    return {
        "Exertion, highest (Borg, 6 to 20)": str(exertion or "Not asked"),
        "Pain, highest (0 to 10)": "Not asked" if pain is None else str(pain),
        "Skin": SKINS.get(worst_skin(each.skin for each in observed) or "", "Not checked"),
        "Adverse events": str(sum(len(each.adverse) for each in found) or "None recorded"),
    }


def _account(
    db: Session,
    summary: Summary,
    attendances: Sequence[Attendance],
    whens: Mapping[int, When],
    vitals: Sequence[VitalsView],
    vitals_when: Callable[[VitalsView], str],
    cautions: Sequence[str],
    user: Principal,
) -> Account:
    """A session that does not count gives what people wrote in it, and nothing of the robot's."""
    found = {
        each.session.id: happenings_in(db, each.session, user, whens[each.session.id]) for each in attendances
    }
    standing = [found[each.session.id] for each in attendances if not each.is_replaced]
    walked = [found[session_id] for session_id in summary.session_ids]
    last = next(each.session for each in attendances if each.session.id == summary.session_ids[-1])
    treatment, size = treatment_view(last.treatment, user), last.measurements or {}
    comments = [each.observations.comment for each in standing if each.observations]
    robots = " and ".join(sorted({each.session.stored_robot or "" for each in attendances} - {""}))
    simulated = [f"Simulated{robots and f' in {robots}'}: no person walked."] if summary.simulated else []
    return Account(
        patient=patient_label(last.patient, user) if last.patient else None,
        about=facts_about(treatment, size.get("height_m"), size.get("mass_kg")),
        treatment=treatment,
        precautions=on_one_line(treatment.precautions),
        summary=summary,
        cautions=[*simulated, *cautions, *summary.cautions],
        fared=_fared(standing, vitals),
        bouts=[_bout(bout, whens[bout.session_id]) for bout in summary.bouts],
        settings=list(_settings(summary, whens)),
        vitals=[vitals_entry(reading, vitals_when(reading)) for reading in vitals],
        tunings=[
            _in_session(entry, each, summary) for each in summary.session_ids for entry in found[each].tunings
        ],
        adverse=[entry for each in standing for entry in each.adverse],
        failures=[entry for each in walked for entry in each.failures],
        events=[entry for each in walked for entry in each.events],
        comments=[Entry("Summary", on_one_line(comment)) for comment in comments if comment],
        notes=[entry for each in found.values() for entry in each.notes],
    )


def _time_of_day(when: datetime, start: datetime, zone: ZoneInfo) -> str:
    """With its day, if that is not the day of the start."""
    local = when.astimezone(zone)
    return f"{local:%H:%M:%S}" + ("" if local.date() == start.astimezone(zone).date() else f", {day(local)}")


def _notes_of_other_analyses(db: Session, session: SessionRow, user: Principal, when: When) -> list[Entry]:
    others = [each for each in analyses_of(db, session) if each.id != session.id]
    return note_entries([note for each in others for note in notes_of(db, each.id, user)], when)


def account_of_session(db: Session, part: Part, user: Principal, zone: ZoneInfo) -> Account:
    """Its times count from its first sample."""
    session = part.session

    def when(time_s: float) -> str:
        return clock(time_s - (session.start_s or 0.0))

    def vitals_when(reading: VitalsView) -> str:
        if reading.time_s is not None:
            return when(reading.time_s)
        return f"at {_time_of_day(reading.taken_at, session.created_at, zone)}"

    cautions = [
        *(["A re-run of a stored session, not another visit."] if session.source == "session" else []),
        *(["Left out: it counts in no visit."] if session.left_out else []),
    ]
    vitals = vitals_of(db, session, zone) if user.sees_names else []
    whens = {session.id: when}
    account = _account(db, summarise([part]), [part.attendance], whens, vitals, vitals_when, cautions, user)
    return replace(account, notes=_notes_of_other_analyses(db, session, user, when) + account.notes)


def left_out(db: Session, session: SessionRow) -> str:
    fell = " The robot fell in it." if session.outcome == "fall" or metrics_of(db, session.id).fell else ""
    return f"Session {session.id} was left out of the figures.{fell}"


def account_of_visit(db: Session, record: VisitRecord, user: Principal, zone: ZoneInfo) -> Account:
    """Its times are the clinic's clock."""
    attendances = record.visit.attendances

    def clock_of(attendance: Attendance) -> When:
        return lambda time_s: _time_of_day(moment_of(attendance, time_s), record.visit.start, zone)

    def vitals_when(reading: VitalsView) -> str:
        return _time_of_day(reading.taken_at, record.visit.start, zone)

    whens = {each.session.id: clock_of(each) for each in attendances}
    cautions = [
        left_out(db, each.session) for each in attendances if each.session.left_out and not each.is_replaced
    ]
    if any(part.session.source == "log" for part in record.parts):
        cautions.append("A log is dated by its upload.")
    account = _account(db, record.view, attendances, whens, record.vitals, vitals_when, cautions, user)
    return _up_to_date(account, record.parts[-1].session, user)
