"""Listing, watching and stopping sessions."""

from typing import Annotated

from fastapi import APIRouter, Depends
from sqlalchemy import select

from flexgait_server.api.deps import Db
from flexgait_server.api.paging import Paging
from flexgait_server.api.schemas import Id, Line, Offset
from flexgait_server.audit.viewings import ViewingsDep
from flexgait_server.auth.access import SignedIn
from flexgait_server.kit.errors import Conflict
from flexgait_server.kit.jsonable import Json
from flexgait_server.sessions.deps import MarksOf, SessionById, SessionScreen
from flexgait_server.sessions.schemas import EventView, SessionState, SessionView, session_view
from flexgait_server.sessions.supervisor import SupervisorDep
from flexgait_server.sessions.tables import UNFINISHED, EventRow, SessionRow, events_of
from flexgait_server.sessions.viewer import Viewer

router = APIRouter(prefix="/api/sessions", tags=["sessions"])


@router.get("")
def list_sessions(
    user: SignedIn,
    sessions: SupervisorDep,
    viewings: ViewingsDep,
    marks_of: MarksOf,
    db: Db,
    page: Paging,
    patient_id: Id | None = None,
    state: SessionState | None = None,
) -> list[SessionView]:
    """Newest first. The header X-Total-Count says how many there are in all."""
    filters = {name: value for name, value in (("patient_id", patient_id), ("state", state)) if value}
    newest_first = (SessionRow.created_at.desc(), SessionRow.id.desc())
    rows = page.of(select(SessionRow).filter_by(**filters).order_by(*newest_first))
    viewings.note_sessions(user, (row.patient_id for row in rows))
    marks = marks_of(db, [row.id for row in rows], user)
    return [sessions.view(row, user).model_copy(update={"marks": marks[row.id]}) for row in rows]


@router.get("/{session_id}")
def get_session(user: SignedIn, session: SessionById, db: Db, sessions: SupervisorDep) -> SessionView:
    status = sessions.status(session.id)
    if status is None and session.state in UNFINISHED:  # it has just ended
        db.refresh(session)
    return session_view(session, user, status)


@router.post("/{session_id}/stop")
def stop_session(user: SignedIn, session: SessionById, db: Db, sessions: SupervisorDep) -> SessionView:
    """A simulated patient finishes the step and stands first. This is no emergency stop."""
    sessions.stop(session.id)
    return get_session(user, session, db, sessions)


@router.get("/{session_id}/robot")
def get_skeleton(_: SignedIn, session: SessionById, screen: SessionScreen, sessions: SupervisorDep) -> Json:
    """The bodies, flexibilities, IMUs and feet, from which to draw the robot."""
    if skeleton := sessions.skeleton(session):
        return screen.skeleton(skeleton)
    feed = sessions.feed(session.id)
    raise Conflict("This session has no robot yet." if feed else "This session has no robot.")


@router.get("/{session_id}/events")
def list_events(
    _: SignedIn,
    session: SessionById,
    screen: SessionScreen,
    db: Db,
    kind: Line | None = None,
    after_id: Offset = 0,
) -> list[EventView]:
    query = events_of(session.id).where(EventRow.id > after_id)
    return [EventView.of(row, screen) for row in db.scalars(query.filter_by(kind=kind) if kind else query)]


@router.websocket("/{session_id}/stream")
async def stream(viewer: Annotated[Viewer, Depends()]) -> None:
    """A session's samples and events, as docs/engineer/stream.md describes them."""
    await viewer.serve()
