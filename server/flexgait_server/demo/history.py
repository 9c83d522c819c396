"""Store the demo's patients, and have their past simulated."""

from collections.abc import Iterator
from datetime import timedelta

from sqlalchemy import select
from sqlalchemy.orm import Session

from flexgait_server.auth import users
from flexgait_server.auth.roles import Role
from flexgait_server.auth.tables import User
from flexgait_server.demo.cases import CALF_TONE, PATIENTS, SCORED_DAYS_AGO, SCORES, PastSession
from flexgait_server.kit.jsonable import Json
from flexgait_server.patients.service import add_patient, lock_patient
from flexgait_server.patients.tables import PatientRow
from flexgait_server.record.tables import NoteRow, ObservationsRow, ScoreRow
from flexgait_server.sessions.supervisor import Supervisor
from flexgait_server.sessions.tables import SessionRow
from flexgait_server.simulator.service import start_walk
from flexgait_server.store.base import now
from flexgait_server.tuning import versions
from flexgait_server.tuning.tables import VersionRow
from flexgait_server.vitals.tables import VitalsRow

_READINGS = (("seated", 1.0), ("standing", 10.0))


def demo_user(db: Session, role: Role) -> User:
    return users.find_user(db, f"Demo {role}") or users.add_user(db, f"Demo {role}", role, None)


def _scores(code: str) -> Iterator[Json]:
    for index, days_ago in enumerate(SCORED_DAYS_AGO):
        when = {"measured_on": (now() - timedelta(days=days_ago)).date()}
        yield from (when | {"test": test, "value": values[index]} for test, values in SCORES[code].items())
        if grades := CALF_TONE.get(code):
            yield when | {
                "test": "MAS",
                "grade": grades[index],
                "muscle": "ankle_plantar_flexors",
                "side": "right",
            }


def demo_patient(db: Session, code: str) -> PatientRow:
    """Found, or added with their goals and scores."""
    if patient := db.scalar(select(PatientRow).filter_by(code=code)):
        return patient
    name = f"Fictional demo patient {code[-1]}"
    goals = "Fictional: walk the length of the gym without a rest."
    patient = add_patient(db, PatientRow(code=code, name=name, goals=goals, **PATIENTS[code]))
    author = demo_user(db, Role.PHYSIOTHERAPIST)
    for score in _scores(code):
        db.add(ScoreRow(patient_id=patient.id, author=author, in_device=False, comment="Fictional", **score))
    return patient


def add_demo_patients(db: Session) -> None:
    for code in PATIENTS:
        demo_patient(db, code)


def _change_tuning(db: Session, patient: PatientRow, past: PastSession) -> None:
    lock_patient(db, patient.id)
    current = versions.current_version(db, patient.id)
    if (tuning := current.tuning | past.changes) != current.tuning:
        version = VersionRow(
            patient_id=patient.id,
            number=versions.next_number(db, patient.id),
            parent=current.number,
            author=demo_user(db, Role.ENGINEER),
            reason=f"Fictional: {past.reason}",
            tuning=tuning,
            created_at=now() - timedelta(days=past.days_ago, hours=1),
        )
        db.add(version)


def _write_up(db: Session, session: SessionRow, past: PastSession) -> None:
    author = demo_user(db, Role.PHYSIOTHERAPIST)
    observed = {"exertion": past.exertion, "pain": max(past.exertion - 14, 0), "skin": "clear"}
    db.add(ObservationsRow(session_id=session.id, comment="", adverse_events=[], version=1, **observed))
    if past.note:
        text = f"Fictional: {past.note}"
        db.add(NoteRow(session_id=session.id, author=author, time_s=7.0, text=text, clinical=True))
    for (posture, time_s), systolic in zip(_READINGS, past.pressures or (), strict=False):
        values = {"systolic": systolic, "diastolic": 40 + systolic // 3, "pulse": 140 - systolic // 2}
        when = {"time_s": time_s, "taken_at": session.created_at + timedelta(seconds=time_s)}
        db.add(VitalsRow(session_id=session.id, author=author, posture=posture, **values, **when))


def start_past_session(db: Session, sessions: Supervisor, past: PastSession) -> int | None:
    """Have it walked at full speed and low priority. None if an earlier demo did, or its patient is gone."""
    patient = db.scalar(select(PatientRow).filter_by(code=past.code, archived=False))
    if patient is None:
        return None
    options = past.options | {"seed": past.days_ago}
    finished = select(SessionRow.options).filter_by(patient_id=patient.id, state="finished")
    if options in db.scalars(finished).all():
        return None
    _change_tuning(db, patient, past)
    then = now() - timedelta(days=past.days_ago)
    session = start_walk(db, sessions, patient, options, real_time=False, created_at=then)
    _write_up(db, session, past)
    return session.id
