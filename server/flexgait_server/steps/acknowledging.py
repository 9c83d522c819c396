"""Record that a clinician has seen an alert, and clear it on every screen."""

from sqlalchemy.orm import Session

from flexgait_server.audit import service as audit
from flexgait_server.auth.access import Principal
from flexgait_server.kit.errors import NotFound
from flexgait_server.sessions.hub import Hub
from flexgait_server.sessions.tables import SessionRow
from flexgait_server.steps.schemas import Acknowledged, AlertView, alert_view
from flexgait_server.steps.tables import AlertRow
from flexgait_server.store.base import now
from flexgait_server.store.transactions import after_commit


def acknowledge(db: Session, hub: Hub, user: Principal, session: SessionRow, number: int) -> AlertView:
    waiting = db.query(AlertRow).filter_by(session_id=session.id, number=number, acknowledged_at=None)
    is_first = waiting.update({"acknowledged_at": now(), "acknowledged_by": user.name})
    if (row := db.get(AlertRow, (session.id, number))) is None:
        raise NotFound(f"Session {session.id} has no alert {number}.")
    alert = alert_view(row)
    if is_first:
        audit.record(db, user, "alert.acknowledge", **session.ids, number=number, kind=alert.kind)
        after_commit(db, lambda: hub.publish(session.id, Acknowledged(alert=alert)))
    return alert
