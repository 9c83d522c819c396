"""What happened in one session, as the lines of a report."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import groupby

from sqlalchemy.orm import Session

from flexgait_server.auth.access import Principal
from flexgait_server.record.notes import NoteView, notes_of
from flexgait_server.record.observations import ObservationsView, observations_view
from flexgait_server.record.tables import ObservationsRow
from flexgait_server.reports.entries import Entry, on_one_line, shortened
from flexgait_server.runner.events import SafeStop
from flexgait_server.safety.service import Failure, failures_of, stops_of
from flexgait_server.sessions.tables import SessionRow
from flexgait_server.steps.schemas import AlertView
from flexgait_server.steps.service import alerts_of, steps_of
from flexgait_server.tuning.controllers import controllers_of
from flexgait_server.visits.progress import tuning_changes

When = Callable[[float], str]
"""A time on the session's clock, as the report gives it."""

_MOST_TIMES = 5
_STAGES = {"halted": "halted", "refused": "refused to start", "resumed": "was resumed", "fallen": "fell"}


@dataclass(frozen=True)
class Happenings:
    """Nothing in it is shortened. For an engineer it has no `observations`, and no clinical notes."""

    observations: ObservationsView | None
    tunings: list[Entry]
    adverse: list[Entry]
    failures: list[Entry]
    events: list[Entry]
    notes: list[Entry]


def _tunings(db: Session, session: SessionRow, user: Principal) -> list[Entry]:
    patient_id = None if session.source == "log" or session.moved else session.patient_id
    changes = tuning_changes(db, patient_id, user) if patient_id else []
    reasons, entries = {change.number: f": {change.reason}" for change in changes}, []
    for version, group in groupby(steps_of(db, session.id), lambda step: step.tuning_version):
        if version is not None:
            numbers = [step.number for step in group]
            whose = "Another patient's version" if session.moved else "Version"
            text = f"{whose} {version}, steps {numbers[0]} to {numbers[-1]}{reasons.get(version, '')}"
            entries.append(Entry("", shortened(text, 1)))
    controllers = controllers_of(db, [session])[session.id]
    if "rigid" in controllers:
        share = "all" if len(controllers) == 1 else "part"
        warning = f"Compensation for the robot's bending was off for {share} of this session."
        entries.insert(0, Entry("", warning))
    return entries


def _times(times_s: Sequence[float], when: When) -> str:
    shown = ", ".join(map(when, times_s[:_MOST_TIMES]))
    return shown if len(times_s) <= _MOST_TIMES else f"{shown} and {len(times_s) - _MOST_TIMES} more"


def _wording(alert: AlertView) -> str:
    return alert.message + (" This may be false: it rests on a faulty sensor." if alert.doubt else "")


def _events(alerts: list[AlertView], notes: list[NoteView], when: When) -> list[Entry]:
    """One line for each kind of alert, the urgent first, and one for the marks."""
    entries = []
    for message in dict.fromkeys(map(_wording, sorted(alerts, key=lambda each: not each.urgent))):
        first, *later = alike = [alert for alert in alerts if _wording(alert) == message]
        again = f" Again at {_times([alert.time_s for alert in later], when)}." if later else ""
        unseen = " Not acknowledged." if any(alert.acknowledged_at is None for alert in alike) else ""
        entries.append(Entry(when(first.time_s), f"{message}{again}{unseen}"))
    if marks := [note.time_s for note in notes if note.text == ""]:
        entries.append(Entry("", f"Marked at {_times(marks, when)}."))
    return entries


def _failures(failures: list[Failure], stops: list[tuple[float, SafeStop]], when: When) -> list[Entry]:
    """One line for each failure, and one for what the robot did about them."""
    entries = []
    for failure in failures:
        staged = " This was staged." if failure.staged else ""
        end = "It did not work again in this session."
        if failure.sound_s is not None:
            end = f"It worked again at {when(failure.sound_s)}."
        entries.append(Entry(when(failure.time_s), f"{failure.what}{staged} {end}"))
    done = [f"{_STAGES[stop.stage]} at {when(time_s)}" for time_s, stop in stops if stop.stage in _STAGES]
    return entries + ([Entry("", shortened(f"The robot {', '.join(done)}.", 3))] if done else [])


def _note(note: NoteView, when: When) -> Entry:
    until = "" if note.end_s is None else f"Until {when(note.end_s)}: "
    return Entry(when(note.time_s), f"{until}{on_one_line(note.text)} ({note.author})")


def note_entries(notes: Sequence[NoteView], when: When) -> list[Entry]:
    """Of those that have words."""
    return [_note(note, when) for note in notes if note.text]


def adverse_entries(observations: ObservationsView | None, when: str = "Adverse") -> list[Entry]:
    events = observations.adverse_events if observations else []
    return [Entry(when, f"{each.severity.capitalize()}: {on_one_line(each.text)}", True) for each in events]


def happenings_in(db: Session, session: SessionRow, user: Principal, when: When) -> Happenings:
    observations = observations_view(db.get(ObservationsRow, session.id)) if user.sees_names else None
    notes, failed = notes_of(db, session.id, user), failures_of(db, session.id)
    listed = {(failure.time_s, failure.what) for failure in failed}
    alerts = [alert for alert in alerts_of(db, session.id) if (alert.time_s, alert.message) not in listed]
    return Happenings(
        observations=observations,
        tunings=_tunings(db, session, user),
        adverse=adverse_entries(observations),
        failures=_failures(failed, stops_of(db, session.id), when),
        events=_events(alerts, notes, when),
        notes=note_entries(notes, when),
    )
