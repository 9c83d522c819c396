"""A session's readings, with their flags. Flags are not stored, so they follow every correction."""

from collections.abc import Sequence
from zoneinfo import ZoneInfo

from sqlalchemy import select
from sqlalchemy.orm import Session

from flexgait_server.api.schemas import view_of
from flexgait_server.kit.jsonable import Json
from flexgait_server.patients.limits import VitalLimits
from flexgait_server.sessions.family import analyses_of
from flexgait_server.sessions.tables import SessionRow
from flexgait_server.sessions.visits import visit_of
from flexgait_server.vitals.flags import beyond_limits, falls_on_standing
from flexgait_server.vitals.schemas import VitalsView
from flexgait_server.vitals.tables import VitalsRow


def _limits_in(treatment: Json | None) -> VitalLimits:
    return VitalLimits(**(treatment or {}).get("vital_limits") or {})


def edited_limits(session: SessionRow) -> Json | None:
    """The patient's present limits, unless they are those with which the session began."""
    present = _limits_in(session.patient.treatment if session.patient else session.treatment)
    return None if present == _limits_in(session.treatment) else present.model_dump()


def _view(reading: VitalsRow, session: SessionRow, earlier: Sequence[VitalsRow]) -> VitalsView:
    limits = VitalLimits(**reading.limits) if reading.limits else _limits_in(session.treatment)
    flags = (
        [] if reading.struck_at else [*falls_on_standing(reading, earlier), *beyond_limits(reading, limits)]
    )
    return view_of(
        VitalsView,
        reading,
        flags=[sentence for _, sentence in flags],
        flagged=list(dict.fromkeys(name for name, _ in flags)),
        author=reading.author.name,
        struck_by=reading.struck_by and reading.struck_by.name,
    )


def vitals_of_visit(db: Session, sessions: Sequence[SessionRow], struck: bool = False) -> list[VitalsView]:
    """Of all the sessions of one visit, oldest first. Those that were struck out come only with `struck`."""
    by_id = {session.id: session for session in sessions}
    query = select(VitalsRow).where(VitalsRow.session_id.in_(by_id))
    views: list[VitalsView] = []
    earlier: list[VitalsRow] = []
    for reading in db.scalars(query.order_by(VitalsRow.taken_at, VitalsRow.id)):
        if struck or not reading.struck_at:
            views.append(_view(reading, by_id[reading.session_id], earlier))
        if not reading.struck_at:
            earlier.append(reading)
    return views


def vitals_of(db: Session, session: SessionRow, zone: ZoneInfo, struck: bool = False) -> list[VitalsView]:
    """One session's part of its visit's. A log shares them with its corrections.

    `zone` is the clinic's, which decides where a visit ends.
    """
    own = analyses_of(db, session)
    readings = vitals_of_visit(db, [*visit_of(db, session, zone), *own], struck)
    return [reading for reading in readings if any(reading.session_id == each.id for each in own)]
