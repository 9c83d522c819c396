"""A patient's visits, and their sessions, side by side."""

from datetime import datetime
from zoneinfo import ZoneInfo

from pydantic import BaseModel, Field
from sqlalchemy import select
from sqlalchemy.orm import Session, defer

from flexgait.analysis.gait import GaitMetrics
from flexgait_server.api.schemas import view_of
from flexgait_server.auth.access import Principal
from flexgait_server.patients.schemas import Treatment, treatment_view
from flexgait_server.record.observations import ObservationsView, observations_of, observations_view
from flexgait_server.sessions.tables import UNFINISHED
from flexgait_server.sessions.visits import Attendance, visits_of
from flexgait_server.tuning.controllers import controllers_of
from flexgait_server.tuning.tables import VersionRow
from flexgait_server.tuning.views import reason_for
from flexgait_server.visits.changes import summaries_of
from flexgait_server.visits.schemas import Direction, Summary, VisitView
from flexgait_server.visits.service import direction_in, records_of
from flexgait_server.visits.summary import parts_of


class SessionProgress(BaseModel):
    """`observations` is null for an engineer. `controllers` are in order of time."""

    session_id: int
    created_at: datetime
    simulated: bool
    state: str
    metrics: GaitMetrics
    summary: Summary
    controllers: list[str]
    treatment: Treatment
    observations: ObservationsView | None


class TuningChange(BaseModel):
    number: int
    created_at: datetime
    reason: str


class ProgressView(BaseModel):
    direction: Direction | None = Field(description="Null for an engineer, as are the visits.")
    visits: list[VisitView] | None
    sessions: list[SessionProgress]
    tuning_versions: list[TuningChange]


def tuning_changes(db: Session, patient_id: int, user: Principal) -> list[TuningChange]:
    query = select(VersionRow).filter_by(patient_id=patient_id).options(defer(VersionRow.tuning))
    rows = db.scalars(query.order_by(VersionRow.number))
    return [view_of(TuningChange, row, reason=reason_for(user, row.reason, row.author)) for row in rows]


def _sessions(db: Session, attendances: list[Attendance], user: Principal) -> list[SessionProgress]:
    parts = parts_of(db, attendances)
    controllers = controllers_of(db, [each.session for each in attendances])
    observations = observations_of(db, parts)
    return [
        view_of(
            SessionProgress,
            part.session,
            session_id=session_id,
            metrics=part.metrics,
            summary=summary,
            controllers=controllers[session_id],
            treatment=treatment_view(part.session.treatment, user),
            observations=observations_view(observations.get(session_id)) if user.sees_names else None,
        )
        for (session_id, part), summary in zip(
            parts.items(), summaries_of([part] for part in parts.values()), strict=True
        )
    ]


def progress_of(db: Session, patient_id: int, user: Principal, limit: int, zone: ZoneInfo) -> ProgressView:
    """The latest `limit` visits, and as many of the sessions that have ended."""
    visits = visits_of(db, patient_id, zone)
    ended = [each for visit in visits for each in visit.counted if each.session.state not in UNFINISHED]
    ended.sort(key=lambda each: (each.start, each.session.id))
    records = records_of(db, visits[-limit:], user) if user.sees_names else None
    return ProgressView(
        direction=None if records is None else direction_in(records),
        visits=None if records is None else [each.view for each in records],
        sessions=_sessions(db, ended[-limit:], user),
        tuning_versions=tuning_changes(db, patient_id, user),
    )
