"""A session's stored steps, metrics and alerts."""

import asyncio
from dataclasses import replace
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Annotated
from weakref import WeakValueDictionary

from fastapi import Depends
from pydantic import BaseModel, TypeAdapter
from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from flexgait.analysis.gait import Gait, GaitMetrics, Step, analyze_gait
from flexgait.analysis.gait.analyser import gait_columns
from flexgait.analysis.gait.findings import Side
from flexgait.analysis.gait.totals import Totals
from flexgait.errors import LogError
from flexgait_server.deps import App, fetch
from flexgait_server.jsonable import plain
from flexgait_server.schemas import PathId
from flexgait_server.services import Services
from flexgait_server.store.tables.gait import AlertRow, MetricsRow, StepRow
from flexgait_server.store.tables.sessions import UNFINISHED, SessionRow
from flexgait_server.workers.task import Report, in_worker

_STEPS, _METRICS = TypeAdapter(list[Step]), TypeAdapter(GaitMetrics)
_analysing: WeakValueDictionary[str, asyncio.Lock] = WeakValueDictionary()


class AlertView(BaseModel):
    number: int
    kind: str
    time_s: float
    side: Side | None
    urgent: bool
    message: str
    acknowledged_at: datetime | None
    acknowledged_by: str | None


def alert_view(row: AlertRow) -> AlertView:
    return AlertView(**row.data, acknowledged_at=row.acknowledged_at, acknowledged_by=row.acknowledged_by)


def alerts_of(db: Session, session_id: int) -> list[AlertView]:
    query = select(AlertRow).filter_by(session_id=session_id).order_by(AlertRow.number)
    return [alert_view(row) for row in db.scalars(query)]


def steps_of(
    db: Session, session_id: int, start_s: float | None = None, end_s: float | None = None
) -> list[Step]:
    """Those whose contact lies in the range."""
    query = select(StepRow.data).where(StepRow.session_id == session_id).order_by(StepRow.number)
    if start_s is not None:
        query = query.where(StepRow.contact_time_s >= start_s)
    if end_s is not None:
        query = query.where(StepRow.contact_time_s <= end_s)
    return _STEPS.validate_python(db.scalars(query).all())


def as_metrics(row: MetricsRow | None) -> GaitMetrics:
    return _METRICS.validate_python(row.data) if row else GaitMetrics()


def metrics_of(db: Session, session_id: int) -> GaitMetrics:
    return as_metrics(db.get(MetricsRow, session_id))


def metrics_between(
    db: Session, session: SessionRow, start_s: float | None, end_s: float | None
) -> GaitMetrics:
    """From the steps in a range. It leaves out the time upright and the coverage, which need the samples."""
    whole, first_s = metrics_of(db, session.id), session.start_s or 0.0
    last_s = first_s + whole.duration_s
    from_s = first_s if start_s is None else max(start_s, first_s)
    to_s = last_s if end_s is None else min(end_s, last_s)
    falls = [alert.time_s for alert in alerts_of(db, session.id) if alert.kind == "fall"]
    return replace(
        Totals(steps_of(db, session.id, start_s, end_s)).metrics(),
        duration_s=max(to_s - from_s, 0.0),
        fell=any(from_s <= time_s <= to_s + 1e-6 for time_s in falls),
        assistance=whole.assistance,
    )


def _analyse(_: Report, folder: Path, fell: bool) -> Gait | None:
    """None if the recording holds no estimates, or cannot be read."""
    from flexgait.logs import Recording
    from flexgait.model import Robot

    try:
        recording = Recording(folder)
        if "stance" not in recording.names or "profile" not in recording.metadata:
            return None
        robot = Robot.from_text(recording.metadata["profile"], recording.metadata["urdf"])
        return analyze_gait(robot, recording.chunks(gait_columns(robot, recording.names)), fell)
    except LogError:
        return None


def _store(db: Session, session_id: int, gait: Gait | None) -> None:
    """The same samples give the same alerts, so those that are stored stay, with their acknowledgements."""
    fetch(db, SessionRow, session_id, "session")
    metrics = gait.metrics if gait else metrics_of(db, session_id)
    db.merge(MetricsRow(session_id=session_id, data=plain(metrics), final=True))
    if gait is None:
        return
    db.execute(delete(StepRow).filter_by(session_id=session_id))
    db.add_all(
        StepRow(
            session_id=session_id, number=step.number, contact_time_s=step.contact_time_s, data=plain(step)
        )
        for step in gait.steps
    )
    known = {alert.number for alert in alerts_of(db, session_id)}
    db.add_all(
        AlertRow(session_id=session_id, number=alert.number, data=plain(alert))
        for alert in gait.alerts
        if alert.number not in known
    )


def _if_incomplete(db: Session, session_id: int) -> SessionRow | None:
    session, metrics = fetch(db, SessionRow, session_id, "session"), db.get(MetricsRow, session_id)
    is_due = session.state not in UNFINISHED and session.end_s is not None and not (metrics and metrics.final)
    return session if is_due else None


async def complete_analysis(services: Services, session_id: int) -> None:
    """Give a session that ended abruptly its steps from what was recorded. Otherwise do nothing."""
    look = partial(_if_incomplete, session_id=session_id)
    if (session := await services.store.run(look)) is None:
        return
    async with _analysing.setdefault(session.key, asyncio.Lock()):
        if await services.store.run(look):
            gait = await in_worker(
                _analyse, services.sessions.folder(session).recording, session.outcome == "fall"
            )
            await services.store.run(partial(_store, session_id=session_id, gait=gait))


async def _analysed(session_id: PathId, services: App) -> SessionRow:
    await complete_analysis(services, session_id)
    return await services.store.run(lambda db: fetch(db, SessionRow, session_id, "session"))


AnalysedSession = Annotated[SessionRow, Depends(_analysed)]
"""As `SessionById`, for a route that reads its steps, metrics or alerts."""
