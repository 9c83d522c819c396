"""The demo's three fictional patients, and the simulated sessions that give them a past."""

from dataclasses import dataclass, field
from datetime import timedelta

from sqlalchemy import select
from sqlalchemy.orm import Session

from flexgait_server.auth import users
from flexgait_server.auth.roles import Role
from flexgait_server.auth.tables import User
from flexgait_server.kit.jsonable import Json
from flexgait_server.patients.service import add_patient
from flexgait_server.patients.tables import PatientRow
from flexgait_server.record.tables import NoteRow, ObservationsRow, ScoreRow
from flexgait_server.sessions.supervisor import Supervisor
from flexgait_server.sessions.tables import SessionRow
from flexgait_server.simulator.service import start_walk
from flexgait_server.store.base import now
from flexgait_server.tuning import versions
from flexgait_server.tuning.tables import VersionRow

LIVE_PATIENT = "DEMO-01"
_PATIENTS: dict[str, Json] = {
    "DEMO-01": {"height_m": 1.75, "mass_kg": 70.0, "affected_side": "left", "goal_steps": 100},
    "DEMO-02": {"height_m": 1.62, "mass_kg": 56.0, "affected_side": "right", "goal_steps": 20},
    "DEMO-03": {"height_m": 1.84, "mass_kg": 86.0, "affected_side": "both", "goal_steps": 15},
}
_SCORES = {"10MWT": (0.12, 0.17), "6MWT": (34, 51), "FAC": (1, 2), "Berg": (14, 21)}  # at first, and lately
_SCORED_DAYS_AGO = (23, 2)


@dataclass(frozen=True)
class PastSession:
    """`changes` make a new version of the tuning. The live patient has none, as their walk is under way."""

    code: str
    days_ago: int
    steps: int
    exertion: int
    controller: str = "compensated"
    changes: dict[str, float] = field(default_factory=dict)
    reason: str = ""
    note: str = ""


_LOW, _HIGH = {"gait.step_height": 0.035}, {"gait.step_height": 0.06}
HISTORY = (
    PastSession("DEMO-01", 21, 8, 15, "rigid", note="Nervous at first, then settled."),
    PastSession(
        "DEMO-02", 20, 8, 16, changes={"gait.step_length": 0.11}, reason="Short steps to begin with."
    ),
    PastSession("DEMO-03", 19, 8, 17, "rigid", _LOW, "Low steps to begin with.", "The toes catch the floor."),
    PastSession("DEMO-01", 14, 12, 14),
    PastSession("DEMO-02", 12, 12, 14, changes={"gait.step_length": 0.15}, reason="Ready for longer steps."),
    PastSession("DEMO-03", 10, 10, 15, changes=_HIGH, reason="The toes caught the floor."),
    PastSession("DEMO-01", 7, 16, 12, note="Looks ahead now, not at the feet."),
    PastSession("DEMO-02", 5, 16, 13, changes={"gait.step_length": 0.19}, reason="Longer steps again."),
    PastSession("DEMO-03", 3, 14, 13),
)


def demo_user(db: Session, role: Role) -> User:
    return users.find_user(db, f"Demo {role}") or users.add_user(db, f"Demo {role}", role, None)


def demo_patient(db: Session, code: str) -> PatientRow:
    """Found, or added with their goals and scores."""
    if patient := db.scalar(select(PatientRow).filter_by(code=code)):
        return patient
    name = f"Fictional demo patient {code[-1]}"
    goals = "Fictional: walk the length of the gym without a rest."
    patient = add_patient(db, PatientRow(code=code, name=name, goals=goals, **_PATIENTS[code]))
    author = demo_user(db, Role.PHYSIOTHERAPIST)
    db.add_all(
        ScoreRow(
            patient_id=patient.id,
            author=author,
            test=test,
            value=value,
            in_device=test.endswith("WT"),
            measured_on=(now() - timedelta(days=days_ago)).date(),
            comment="Fictional",
        )
        for test, values in _SCORES.items()
        for value, days_ago in zip(values, _SCORED_DAYS_AGO, strict=True)
    )
    return patient


def add_demo_patients(db: Session) -> None:
    for code in _PATIENTS:
        demo_patient(db, code)


def _change_tuning(db: Session, patient: PatientRow, past: PastSession) -> None:
    versions.lock(db, patient.id)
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


def start_past_session(db: Session, sessions: Supervisor, past: PastSession) -> int | None:
    """Have it walked at full speed and low priority. None if an earlier demo did, or its patient is gone."""
    patient = db.scalar(select(PatientRow).filter_by(code=past.code, archived=False))
    if patient is None:
        return None
    options = {"steps": past.steps, "seed": past.days_ago, "controller": past.controller}
    finished = select(SessionRow.options).filter_by(patient_id=patient.id, state="finished")
    if options in db.scalars(finished).all():
        return None
    _change_tuning(db, patient, past)
    then = now() - timedelta(days=past.days_ago)
    session = start_walk(db, sessions, patient, options, real_time=False, created_at=then)
    observed = {"exertion": past.exertion, "pain": max(past.exertion - 14, 0), "skin": "clear"}
    db.add(ObservationsRow(session_id=session.id, comment="", adverse_events=[], version=1, **observed))
    if past.note:
        author, text = demo_user(db, Role.PHYSIOTHERAPIST), f"Fictional: {past.note}"
        db.add(NoteRow(session_id=session.id, author=author, time_s=7.0, text=text, clinical=True))
    return session.id
