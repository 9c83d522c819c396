"""Exertion, pain, the skin check and adverse events of a session."""

from fastapi import APIRouter
from pydantic import Field
from sqlalchemy.orm import Session

from flexgait_server.api.deps import Db
from flexgait_server.audit import service as audit
from flexgait_server.auth.access import Clinician
from flexgait_server.kit.errors import Conflict
from flexgait_server.record.observations import Observations, ObservationsView, observations_view
from flexgait_server.record.tables import ObservationsRow
from flexgait_server.sessions.deps import SessionById
from flexgait_server.sessions.family import analyses_of
from flexgait_server.store.base import MAX_ID
from flexgait_server.store.edits import save_edit

router = APIRouter(prefix="/api/sessions/{session_id}/observations", tags=["notes"])


class ObservationsEdit(Observations):
    """Only the fields that are sent change."""

    base_version: int = Field(ge=0, lt=MAX_ID)


def _row_of(db: Session, session_id: int) -> ObservationsRow:
    if (row := db.get(ObservationsRow, session_id)) is None:
        row = ObservationsRow(session_id=session_id, **ObservationsView().model_dump())
        db.add(row)
        db.flush()
    return row


@router.get("")
def get_observations(user: Clinician, session: SessionById, db: Db) -> ObservationsView:
    audit.record(db, user, "observations.read", **session.ids)
    return observations_view(db.get(ObservationsRow, session.id))


@router.patch("")
def edit_observations(
    user: Clinician, session: SessionById, body: ObservationsEdit, db: Db
) -> ObservationsView:
    """If another edit came first, nothing changes, and the 409 holds what is stored, in `current`.

    A log and its corrections are one walk, so the edit is made in all of them that read alike.
    """
    row, changes = _row_of(db, session.id), body.model_dump(exclude_unset=True, exclude={"base_version"})
    before = {name: getattr(row, name) for name in changes}
    if not save_edit(db, row, body.base_version, changes):
        raise Conflict("Someone else has changed this record.", current=observations_view(row))
    for other in (_row_of(db, each.id) for each in analyses_of(db, session) if each.id != session.id):
        if shared := {name: changes[name] for name in changes if getattr(other, name) == before[name]}:
            save_edit(db, other, other.version, shared)
    audit.record(db, user, "observations.edit", **session.ids, fields=sorted(changes))
    return observations_view(row)
