"""What the one-page report says about a session."""

import math
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import groupby
from zoneinfo import ZoneInfo

from sqlalchemy.orm import Session

from flexgait.analysis.gait import Step
from flexgait_server.auth.access import Principal
from flexgait_server.clinic import figures
from flexgait_server.clinic.figures import Figure, clock
from flexgait_server.clinic.progress import Visit, tuning_changes, visits_of
from flexgait_server.kit.jsonable import Json
from flexgait_server.record.notes import NoteView, notes_of
from flexgait_server.record.observations import observations_view
from flexgait_server.record.tables import ObservationsRow
from flexgait_server.runner.events import SafeStop
from flexgait_server.safety.service import Failure, failures_of, stops_of
from flexgait_server.sessions.schemas import SessionView
from flexgait_server.sessions.tables import SessionRow
from flexgait_server.steps.schemas import AlertView
from flexgait_server.steps.service import activities_of, alerts_of, metrics_of, steps_of
from flexgait_server.store.base import now
from flexgait_server.tuning.controllers import controllers_of

_TREND_SESSIONS = 8
_LINES, _LINE_LETTERS = 17, 96  # that the page has for tunings, events and notes
_MOST_TUNINGS, _MOST_TIMES = 4, 5
_STAGES = {"halted": "halted", "refused": "refused to start", "resumed": "was resumed", "fallen": "fell"}


@dataclass(frozen=True)
class Entry:
    """A line or two of the report."""

    when: str
    text: str

    @property
    def lines(self) -> int:
        return math.ceil(len(self.text) / _LINE_LETTERS) or 1


@dataclass(frozen=True)
class Bar:
    """`height` runs from 0 to 1."""

    label: str
    value: str
    height: float
    is_this_session: bool


def _shortened(text: str, lines: int) -> str:
    text, most = " ".join(text.split()), lines * _LINE_LETTERS
    return text if len(text) <= most else f"{text[: most - 7]} [\N{HORIZONTAL ELLIPSIS}]"


def _fit(entries: list[Entry], lines: int, noun: str) -> list[Entry]:
    """As many as fit, and a line that counts the rest."""
    if sum(entry.lines for entry in entries) <= lines:
        return entries
    kept: list[Entry] = []
    while sum(entry.lines for entry in entries[: len(kept) + 1]) < lines:
        kept.append(entries[len(kept)])
    return [*kept, Entry("", f"{len(entries) - len(kept)} more {noun}: see the session's record.")]


def _tunings(db: Session, session: SessionRow, steps: list[Step], user: Principal) -> list[Entry]:
    patient_id = None if session.source == "log" or session.moved else session.patient_id
    changes = tuning_changes(db, patient_id, user) if patient_id else []
    reasons, entries = {change.number: f": {change.reason}" for change in changes}, []
    for version, group in groupby(steps, lambda step: step.tuning_version):
        if version is not None:
            numbers = [step.number for step in group]
            whose = "Another patient's version" if session.moved else "Version"
            text = f"{whose} {version}, steps {numbers[0]} to {numbers[-1]}{reasons.get(version, '')}"
            entries.append(Entry("", _shortened(text, 1)))
    controllers = controllers_of(db, [session])[session.id]
    if "rigid" in controllers:
        share = "all" if len(controllers) == 1 else "part"
        warning = f"Compensation for the robot's bending was off for {share} of this session."
        entries.insert(0, Entry("", warning))
    return _fit(entries, _MOST_TUNINGS, "changes")


def _times(times_s: list[float], start_s: float) -> str:
    shown = ", ".join(clock(time_s - start_s) for time_s in times_s[:_MOST_TIMES])
    return shown if len(times_s) <= _MOST_TIMES else f"{shown} and {len(times_s) - _MOST_TIMES} more"


def _wording(alert: AlertView) -> str:
    return alert.message + (" This may be false: it rests on a faulty sensor." if alert.doubt else "")


def _events(alerts: list[AlertView], notes: list[NoteView], start_s: float) -> list[Entry]:
    """One line for each kind of alert, the urgent first, and one for the marks."""
    entries = []
    for message in dict.fromkeys(map(_wording, sorted(alerts, key=lambda each: not each.urgent))):
        first, *later = alike = [alert for alert in alerts if _wording(alert) == message]
        again = f" Again at {_times([alert.time_s for alert in later], start_s)}." if later else ""
        unseen = " Not acknowledged." if any(alert.acknowledged_at is None for alert in alike) else ""
        entries.append(Entry(clock(first.time_s - start_s), f"{message}{again}{unseen}"))
    if marks := [note.time_s for note in notes if note.text == ""]:
        entries.append(Entry("", f"Marked at {_times(marks, start_s)}."))
    return entries


def _failures(failures: list[Failure], stops: list[tuple[float, SafeStop]], start_s: float) -> list[Entry]:
    """One line for each failure, and one for what the robot did about them."""
    entries = []
    for failure in failures:
        staged = " This was staged." if failure.staged else ""
        end = "It did not work again in this session."
        if failure.sound_s is not None:
            end = f"It worked again at {clock(failure.sound_s - start_s)}."
        entries.append(Entry(clock(failure.time_s - start_s), f"{failure.what}{staged} {end}"))
    done = [f"{_STAGES[stop.stage]} at {clock(s - start_s)}" for s, stop in stops if stop.stage in _STAGES]
    return entries + ([Entry("", _shortened(f"The robot {', '.join(done)}.", 3))] if done else [])


def _notes(notes: list[NoteView], comment: str, start_s: float, lines: int) -> list[Entry]:
    """The summary comes first, and is shortened rather than left out."""

    def when(note: NoteView) -> str:
        return "\N{EN DASH}".join(clock(s - start_s) for s in (note.time_s, note.end_s) if s is not None)

    entries = [
        Entry(when(note), f"{_shortened(note.text, 2)} ({note.author})") for note in notes if note.text
    ]
    summary = [Entry("Summary", _shortened(comment, max(lines // 2 if entries else lines, 1)))]
    return _fit(summary + entries if comment else entries, lines, "notes")


def _trend(figure: Figure, visits: list[Visit], session_id: int, zone: ZoneInfo) -> list[Bar]:
    values = [None if figure.is_uncertain(v.metrics) else getattr(v.metrics, figure.name) for v in visits]
    top = max((value or 0 for value in values), default=0) or 1
    bare = replace(figure, unit="")
    days = [visit.created_at.astimezone(zone) for visit in visits]
    return [
        Bar(f"{day.day} {day:%b}", bare.text(value), (value or 0) / top, visit.session_id == session_id)
        for visit, value, day in zip(visits, values, days, strict=True)
    ]


def _moment(moment: datetime, zone: ZoneInfo) -> str:
    local = moment.astimezone(zone)
    return f"{local.day} {local:%b %Y, %H:%M %Z}"


def report_context(
    db: Session, row: SessionRow, session: SessionView, user: Principal, zone: ZoneInfo
) -> Json:
    """The variables of report.html. Adverse events and failures are all listed, even on a second page."""
    metrics, start_s = metrics_of(db, row.id), session.start_s or 0.0
    observations = observations_view(db.get(ObservationsRow, row.id)) if user.sees_names else None
    notes = notes_of(db, row.id, user)
    visits = visits_of(db, row.patient_id, user, _TREND_SESSIONS, row.created_at) if row.patient_id else []
    visits = [visit for visit in visits if row.simulated or not visit.simulated]
    tunings = _tunings(db, row, steps_of(db, row.id), user)
    adverse = [
        Entry("Adverse", f"{event.severity.capitalize()}: {' '.join(event.text.split())}")
        for event in (observations.adverse_events if observations else ())
    ]
    comment = observations.comment if observations else ""
    failed = failures_of(db, row.id)
    failures = _failures(failed, stops_of(db, row.id), start_s)
    listed = {(failure.time_s, failure.what) for failure in failed}
    alerts = [alert for alert in alerts_of(db, row.id) if (alert.time_s, alert.message) not in listed]
    doubts = Entry("", " ".join(dict.fromkeys(doubt.reason for doubt in metrics.doubts)))
    distances = Entry("", figures.distances(activities_of(db, row)))
    taken = sum(entry.lines for entry in (*tunings, *adverse, *failures, doubts, distances) if entry.text)
    left = max(_LINES - taken, 4)
    kept_for_notes = sum(entry.lines for entry in _notes(notes, comment, start_s, left // 2))
    events = _fit(_events(alerts, notes, start_s), left - kept_for_notes, "kinds of event")
    return {
        "session": session,
        "patient": session.patient,
        "treatment": session.treatment,
        "started": _moment(row.created_at, zone),
        "printed": _moment(now(), zone),
        "metrics": metrics,
        "doubts": doubts.text,
        "distances": distances.text,
        "figures": figures,
        "observations": observations,
        "trends": [
            (figure, _trend(figure, visits, row.id, zone))
            for figure in (figures.STEPS, figures.SPEED, figures.LENGTH_SYMMETRY)
        ],
        "tunings": tunings,
        "adverse": adverse,
        "failures": failures,
        "events": events,
        "notes": _notes(notes, comment, start_s, left - sum(entry.lines for entry in events)),
    }
