"""Give a session that ended abruptly its steps and postures, from what was recorded."""

import asyncio
from pathlib import Path
from typing import Annotated
from weakref import WeakValueDictionary

from fastapi import Depends
from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from flexgait.analysis.gait import Doubt, Gait, Posture, Step, analyze_gait
from flexgait.analysis.gait.analyser import gait_columns
from flexgait.analysis.gait.withholding import sound_alerts
from flexgait.errors import LogError
from flexgait.logs import Recording
from flexgait_server.api.deps import StoreDep, fetch
from flexgait_server.api.schemas import PathId
from flexgait_server.kit.jsonable import plain
from flexgait_server.patients.tables import PatientRow
from flexgait_server.runner.robot import recorded_robot
from flexgait_server.sessions.supervisor import Supervisor, SupervisorDep
from flexgait_server.sessions.tables import UNFINISHED, SessionRow
from flexgait_server.steps.doubts import doubts_of
from flexgait_server.steps.service import add_finding, alerts_of, metrics_of
from flexgait_server.steps.tables import MetricsRow, PostureRow, StepRow
from flexgait_server.store.database import Store
from flexgait_server.workers.task import in_worker

_analysing: WeakValueDictionary[str, asyncio.Lock] = WeakValueDictionary()


def _analyse(folder: Path, fell: bool, doubts: list[Doubt]) -> Gait | None:
    """None if the recording holds no estimates, or cannot be read."""
    try:
        recording = Recording(folder)
        if "stance" not in recording.names or (robot := recorded_robot(recording)) is None:
            return None
        return analyze_gait(robot, recording.chunks(gait_columns(robot, recording.names)), fell, doubts)
    except LogError:
        return None


def _store(db: Session, session_id: int, gait: Gait | None) -> None:
    """The same samples give the same alerts, so those that are stored stay, with their acknowledgements."""
    session = fetch(db, SessionRow, session_id, "session")
    metrics = gait.metrics if gait else metrics_of(db, session_id)
    db.merge(MetricsRow(session_id=session_id, data=plain(metrics), final=True))
    if gait is None:
        return
    db.execute(delete(StepRow).filter_by(session_id=session_id))
    db.execute(delete(PostureRow).filter_by(session_id=session_id))
    known = {alert.number for alert in alerts_of(db, session_id)}
    found: list[Step | Posture] = [*gait.steps, *gait.postures]
    for each in found:
        add_finding(db, session_id, each)
    for alert in sound_alerts(gait.alerts, []) if session.source == "log" else gait.alerts:
        if alert.number not in known:
            add_finding(db, session_id, alert)


def _if_incomplete(db: Session, session_id: int) -> SessionRow | None:
    session, metrics = fetch(db, SessionRow, session_id, "session"), db.get(MetricsRow, session_id)
    is_due = session.state not in UNFINISHED and session.end_s is not None and not (metrics and metrics.final)
    return session if is_due else None


async def complete_analysis(store: Store, sessions: Supervisor, session_id: int) -> None:
    """It does nothing for a session that runs, or whose totals are final."""
    if (session := await store.run(_if_incomplete, session_id)) is None:
        return
    async with _analysing.setdefault(session.key, asyncio.Lock()):
        if await store.run(_if_incomplete, session_id):
            folder, doubts = sessions.folder(session).recording, await store.run(doubts_of, session_id)
            gait = await in_worker(_analyse, folder, session.outcome == "fall", doubts)
            await store.run(_store, session_id, gait)


async def complete_analyses(store: Store, sessions: Supervisor, patient_id: int) -> None:
    """Of all the patient's sessions."""
    theirs = select(SessionRow.id).filter_by(patient_id=patient_id).where(SessionRow.end_s.is_not(None))
    due = theirs.outerjoin(MetricsRow).where(MetricsRow.final.is_not(True))
    for session_id in await store.run(lambda db: db.scalars(due).all()):
        await complete_analysis(store, sessions, session_id)


async def _analysed_patient(patient_id: PathId, store: StoreDep, sessions: SupervisorDep) -> PatientRow:
    await complete_analyses(store, sessions, patient_id)
    return await store.run(fetch, PatientRow, patient_id, "patient")


async def _analysed(session_id: PathId, store: StoreDep, sessions: SupervisorDep) -> SessionRow:
    await complete_analysis(store, sessions, session_id)
    return await store.run(fetch, SessionRow, session_id, "session")


AnalysedSession = Annotated[SessionRow, Depends(_analysed)]
"""As `SessionById`, for a route that reads its steps, activities, metrics or alerts."""
AnalysedPatient = Annotated[PatientRow, Depends(_analysed_patient)]
"""As `PatientById`, for a route that reads the figures of all their sessions."""
