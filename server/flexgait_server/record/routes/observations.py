"""Exertion, pain, the skin check and adverse events of a session."""

from fastapi import APIRouter
from pydantic import Field

from flexgait_server.api.deps import Db
from flexgait_server.audit import service as audit
from flexgait_server.auth.access import Clinician
from flexgait_server.kit.errors import Conflict
from flexgait_server.record.observations import Observations, ObservationsView, observations_view
from flexgait_server.record.tables import ObservationsRow
from flexgait_server.sessions.deps import SessionById
from flexgait_server.store.base import MAX_ID
from flexgait_server.store.edits import save_edit

router = APIRouter(prefix="/api/sessions/{session_id}/observations", tags=["notes"])


class ObservationsEdit(Observations):
    """Only the fields that are sent change."""

    base_version: int = Field(ge=0, lt=MAX_ID)


@router.get("")
def get_observations(user: Clinician, session: SessionById, db: Db) -> ObservationsView:
    audit.record(db, user, "observations.read", **session.ids)
    return observations_view(db.get(ObservationsRow, session.id))


@router.patch("")
def edit_observations(
    user: Clinician, session: SessionById, body: ObservationsEdit, db: Db
) -> ObservationsView:
    """If another edit came first, nothing changes, and the 409 holds what is stored, in `current`."""
    if (row := db.get(ObservationsRow, session.id)) is None:
        row = ObservationsRow(session_id=session.id, **ObservationsView().model_dump())
        db.add(row)
        db.flush()
    changes = body.model_dump(exclude_unset=True, exclude={"base_version"})
    if not save_edit(db, row, body.base_version, changes):
        raise Conflict("Someone else has changed this record.", current=observations_view(row))
    audit.record(db, user, "observations.edit", **session.ids, fields=sorted(changes))
    return observations_view(row)
