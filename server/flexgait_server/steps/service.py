"""A session's stored steps, activities, metrics and alerts."""

from dataclasses import replace

from pydantic import TypeAdapter
from sqlalchemy import func, select
from sqlalchemy.orm import Session

from flexgait.analysis.gait import Activity, Alert, Doubt, GaitMetrics, Posture, Step
from flexgait.analysis.gait.activities import with_postures, woven
from flexgait.analysis.gait.totals import Totals
from flexgait.analysis.gait.withholding import qualify
from flexgait_server.kit.jsonable import Json, plain
from flexgait_server.runner import events
from flexgait_server.sessions.tables import SessionRow
from flexgait_server.steps.doubts import apply_doubt, doubts_of
from flexgait_server.steps.schemas import AlertView, alert_view
from flexgait_server.steps.tables import AlertRow, MetricsRow, PostureRow, StepRow

FINDINGS = (Step, Posture, Alert, GaitMetrics, Doubt, events.Ended)
"""The events that `store_findings` hears."""

_STEPS, _POSTURES, _METRICS = TypeAdapter(list[Step]), TypeAdapter(list[Posture]), TypeAdapter(GaitMetrics)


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


def _postures_of(db: Session, session_id: int) -> list[Posture]:
    query = select(PostureRow.data).filter_by(session_id=session_id).order_by(PostureRow.number)
    return _POSTURES.validate_python(db.scalars(query).all())


def activities_of(db: Session, session: SessionRow) -> list[Activity]:
    return activities_from(db, session, steps_of(db, session.id))


def activities_from(db: Session, session: SessionRow, steps: list[Step]) -> list[Activity]:
    """As they stand under the doubts. With no stored postures, what lies between the walks is unknown."""
    postures, first_s = _postures_of(db, session.id), session.start_s or 0.0
    if not postures and steps:
        postures = [Posture(number=1, kind="unknown", time_s=first_s)]
    end_s = first_s + metrics_of(db, session.id).duration_s if session.end_s is None else session.end_s
    return woven(postures, Totals(steps).bouts.between(), end_s, doubts_of(db, session.id))


def metrics_between(
    db: Session, session: SessionRow, start_s: float | None, end_s: float | None
) -> GaitMetrics:
    """From the steps and postures in a range. It leaves out the coverage, which needs the samples."""
    whole, first_s = metrics_of(db, session.id), session.start_s or 0.0
    last_s = first_s + whole.duration_s
    from_s = first_s if start_s is None else max(start_s, first_s)
    to_s = last_s if end_s is None else min(end_s, last_s)
    falls = [alert.time_s for alert in alerts_of(db, session.id) if alert.kind == "fall" and not alert.doubt]
    totals = Totals(steps_of(db, session.id, start_s, end_s), since_s=from_s)
    metrics = replace(
        totals.metrics(),
        duration_s=max(to_s - from_s, 0.0),
        fell=any(from_s <= time_s <= to_s + 1e-6 for time_s in falls),
        assistance=whole.assistance,
    )
    if postures := _postures_of(db, session.id):
        metrics = with_postures(metrics, woven(postures, totals.bouts.between(), last_s), from_s, to_s)
    return qualify(metrics, [doubt for doubt in doubts_of(db, session.id) if doubt.overlaps(from_s, to_s)])


def add_finding(db: Session, session_id: int, found: Step | Posture | Alert) -> None:
    row: Json = {"session_id": session_id, "number": found.number, "data": plain(found)}
    if isinstance(found, Step):
        db.add(StepRow(**row, contact_time_s=found.contact_time_s))
    else:
        db.add(PostureRow(**row) if isinstance(found, Posture) else AlertRow(**row))


def store_findings(db: Session, session: SessionRow, event: events.Event, _: float | None) -> None:
    """A session that does not end with its totals, or lacks a step, is analysed again when next read."""
    match event:
        case Step() | Posture() | Alert():
            add_finding(db, session.id, event)
        case Doubt():
            apply_doubt(db, session.id, event)
        case GaitMetrics():
            db.merge(MetricsRow(session_id=session.id, data=plain(event)))
        case events.Ended(gait=totals) if totals:
            stored = db.scalar(select(func.count(StepRow.number)).filter_by(session_id=session.id))
            db.merge(MetricsRow(session_id=session.id, data=totals, final=stored == totals["steps"]))
