"""A patient's sessions side by side."""

from datetime import datetime

from pydantic import BaseModel
from sqlalchemy import select
from sqlalchemy.orm import Session, aliased, defer

from flexgait.analysis.gait import GaitMetrics
from flexgait_server.api.schemas import view_of
from flexgait_server.auth.access import Principal
from flexgait_server.patients.schemas import Treatment, treatment_view
from flexgait_server.record.observations import ObservationsView, observations_view
from flexgait_server.record.tables import ObservationsRow
from flexgait_server.sessions.tables import UNFINISHED, SessionRow
from flexgait_server.steps.service import as_metrics
from flexgait_server.steps.tables import MetricsRow
from flexgait_server.tuning.controllers import controllers_of
from flexgait_server.tuning.tables import VersionRow
from flexgait_server.tuning.views import reason_for


class Visit(BaseModel):
    """`observations` is null for an engineer. `controllers` are in order of time."""

    session_id: int
    created_at: datetime
    simulated: bool
    state: str
    metrics: GaitMetrics
    controllers: list[str]
    treatment: Treatment
    observations: ObservationsView | None


class TuningChange(BaseModel):
    number: int
    created_at: datetime
    reason: str


def visits_of(
    db: Session, patient_id: int, user: Principal, limit: int, until: datetime | None = None
) -> list[Visit]:
    """The latest sessions that have ended with samples, oldest first. A re-run is not another visit.

    A log that was corrected counts once, by its latest session.
    """
    later = aliased(SessionRow)
    corrections = select(later.id).where(
        later.source == "log",
        later.outcome == "completed",
        later.id > SessionRow.id,
        later.source_session_id.in_([SessionRow.id, SessionRow.source_session_id]),
        later.patient_id == patient_id,
    )
    query = (
        select(SessionRow, MetricsRow, ObservationsRow)
        .join(MetricsRow, MetricsRow.session_id == SessionRow.id)
        .outerjoin(ObservationsRow, ObservationsRow.session_id == SessionRow.id)
        .where(SessionRow.patient_id == patient_id, SessionRow.source != "session", ~corrections.exists())
        .where(~SessionRow.left_out)
        .where(SessionRow.state.not_in(UNFINISHED), *([SessionRow.created_at <= until] if until else []))
        .order_by(SessionRow.created_at.desc(), SessionRow.id.desc())
        .limit(limit)
    )
    rows = db.execute(query).all()
    controllers = controllers_of(db, [session for session, *_ in rows])
    return [
        Visit(
            session_id=session.id,
            created_at=session.created_at,
            simulated=session.simulated,
            state=session.state,
            metrics=as_metrics(metrics),
            controllers=controllers[session.id],
            treatment=treatment_view(session.treatment, user),
            observations=observations_view(observations) if user.sees_names else None,
        )
        for session, metrics, observations in reversed(rows)
    ]


def tuning_changes(db: Session, patient_id: int, user: Principal) -> list[TuningChange]:
    query = select(VersionRow).filter_by(patient_id=patient_id).options(defer(VersionRow.tuning))
    rows = db.scalars(query.order_by(VersionRow.number))
    return [view_of(TuningChange, row, reason=reason_for(user, row.reason, row.author)) for row in rows]


class ProgressView(BaseModel):
    sessions: list[Visit]
    tuning_versions: list[TuningChange]
