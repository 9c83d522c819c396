"""A session's vitals. They are for clinicians alone, so the stream never tells of them."""

from typing import Annotated

from fastapi import APIRouter, Query
from sqlalchemy import update

from flexgait_server.api.deps import Db, SettingsDep
from flexgait_server.api.schemas import PathId
from flexgait_server.audit import service as audit
from flexgait_server.auth.access import Clinician
from flexgait_server.kit.errors import NotFound
from flexgait_server.sessions.deps import SessionById
from flexgait_server.sessions.supervisor import SupervisorDep
from flexgait_server.sessions.visits import visit_of
from flexgait_server.store.base import now
from flexgait_server.vitals.moment import checked_time, on_session_clock, reported_posture
from flexgait_server.vitals.schemas import NewVitals, VitalsView
from flexgait_server.vitals.service import edited_limits, vitals_of, vitals_of_visit
from flexgait_server.vitals.tables import VitalsRow

router = APIRouter(prefix="/api/sessions/{session_id}/vitals", tags=["vitals"])


@router.get("")
def list_vitals(
    user: Clinician,
    session: SessionById,
    db: Db,
    settings: SettingsDep,
    struck: Annotated[bool, Query(description="Also those that were struck out.")] = False,
    visit: Annotated[bool, Query(description="Also those of the other sessions of its visit.")] = False,
) -> list[VitalsView]:
    """Oldest first."""
    audit.record(db, user, "vitals.read", **session.ids)
    if visit:
        return vitals_of_visit(db, visit_of(db, session, settings.zone), struck)
    return vitals_of(db, session, settings.zone, struck)


@router.post("", status_code=201)
def add_vitals(
    user: Clinician,
    session: SessionById,
    body: NewVitals,
    db: Db,
    sessions: SupervisorDep,
    settings: SettingsDep,
) -> VitalsView:
    """Also before the session's first sample, and after its end."""
    view = sessions.view(session, user)
    reading = VitalsRow(session_id=session.id, author_id=user.id, **body.model_dump())
    reading.taken_at = checked_time(view, body.taken_at)
    reading.time_s = on_session_clock(view, reading.taken_at)
    if "posture" not in body.model_fields_set:
        reading.posture = reported_posture(db, view, reading.time_s)
    reading.limits = edited_limits(session)
    db.add(reading)
    db.flush()
    db.refresh(reading)
    audit.record(db, user, "vitals.add", **session.ids, reading_id=reading.id)
    readings = vitals_of(db, session, settings.zone)
    return next(each for each in readings if each.id == reading.id)


@router.delete("/{reading_id}", status_code=204)
def strike_out_vitals(user: Clinician, session: SessionById, reading_id: PathId, db: Db) -> None:
    """The reading is kept, with who struck it out, but is left out of flags and reports."""
    reading = db.get(VitalsRow, reading_id)
    if reading is None or reading.session_id != session.id:
        raise NotFound(f"Session {session.id} has no reading {reading_id}.")
    strike = update(VitalsRow).filter_by(id=reading.id, struck_at=None)
    if db.scalar(strike.values(struck_at=now(), struck_by_id=user.id).returning(VitalsRow.id)):
        audit.record(db, user, "vitals.strike_out", **session.ids, reading_id=reading.id)
