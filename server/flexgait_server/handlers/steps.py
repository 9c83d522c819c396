"""Store a session's steps, alerts and totals as it reports them."""

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from flexgait_server.hooks import session_event
from flexgait_server.runner.journal import ENDED, Event
from flexgait_server.store.tables.gait import AlertRow, MetricsRow, StepRow
from flexgait_server.store.tables.sessions import SessionRow


@session_event("step")
def store_step(db: Session, session: SessionRow, event: Event) -> None:
    number, contact_s = event.data["number"], event.data["contact_time_s"]
    db.add(StepRow(session_id=session.id, number=number, contact_time_s=contact_s, data=event.data))


@session_event("alert")
def store_alert(db: Session, session: SessionRow, event: Event) -> None:
    db.add(AlertRow(session_id=session.id, number=event.data["number"], data=event.data))


@session_event("metrics")
def store_metrics(db: Session, session: SessionRow, event: Event) -> None:
    db.merge(MetricsRow(session_id=session.id, data=event.data))


@session_event(ENDED)
def close_metrics(db: Session, session: SessionRow, event: Event) -> None:
    """A session that does not end with its totals, or lacks a step, is analysed again when next read."""
    if metrics := event.data.get("gait"):
        stored = db.scalar(select(func.count(StepRow.number)).filter_by(session_id=session.id))
        db.merge(MetricsRow(session_id=session.id, data=metrics, final=stored == metrics["steps"]))
