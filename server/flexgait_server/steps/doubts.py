"""A doubt comes after the steps, alerts and totals that it concerns, so it is applied to what is stored.

Every reader then finds them as they stand. The recording and the journal keep what was first told.
"""

from collections.abc import Sequence
from dataclasses import replace

from pydantic import TypeAdapter
from sqlalchemy import select
from sqlalchemy.orm import Session

from flexgait.analysis.gait import Alert, Doubt, GaitMetrics, Step
from flexgait.analysis.gait.totals import Totals
from flexgait.analysis.gait.withholding import mark, qualify, withhold
from flexgait_server.kit.jsonable import Json, plain
from flexgait_server.runner import events
from flexgait_server.sessions.tables import EventRow, events_of
from flexgait_server.steps.tables import AlertRow, StepRow

_DOUBT, _STEP, _ALERT, _METRICS = (
    TypeAdapter(Doubt),
    TypeAdapter(Step),
    TypeAdapter(Alert),
    TypeAdapter(GaitMetrics),
)
_OF_SAMPLES = ("duration_s", "upright_s", "sitting_s", "rises", "coverage", "assistance")


def doubts_of(db: Session, session_id: int) -> list[Doubt]:
    rows = db.scalars(events_of(session_id).filter_by(kind=events.KINDS[Doubt]))
    return [_DOUBT.validate_python(row.data) for row in rows]


def apply_doubt(db: Session, session_id: int, doubt: Doubt) -> None:
    """To the tables, and to the events, which a replay sends again. New totals follow it from the session."""
    told = db.scalars(events_of(session_id)).all()
    steps = [*db.scalars(select(StepRow).filter_by(session_id=session_id)), *_of(Step, told)]
    for step in steps:
        step.data = plain(withhold(_STEP.validate_python(step.data), [doubt]))
    alerts = [*db.scalars(select(AlertRow).filter_by(session_id=session_id)), *_of(Alert, told)]
    for alert in alerts:
        alert.data = plain(mark(_ALERT.validate_python(alert.data), [doubt]))
    _total_again(told, doubts_of(db, session_id))


def _of(kind: type[events.Event], told: Sequence[EventRow]) -> list[EventRow]:
    return [row for row in told if row.kind == events.KINDS[kind]]


def _total_again(told: Sequence[EventRow], doubts: list[Doubt]) -> None:
    totals, fell = Totals(), False
    for row in told:
        if row.kind == events.KINDS[Step]:
            totals.add(_STEP.validate_python(row.data))
        elif row.kind == events.KINDS[Alert]:
            fell |= row.data["kind"] == "fall" and not row.data.get("doubt")
        elif row.kind == events.KINDS[GaitMetrics]:
            of_samples: Json = {name: row.data.get(name) for name in _OF_SAMPLES}
            begun = [each for each in doubts if row.time_s is None or each.span_s[0] <= row.time_s]
            row.data = plain(qualify(replace(totals.metrics(), fell=fell, **of_samples), begun))
