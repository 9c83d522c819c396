"""What routes ask for of sessions."""

from collections.abc import Callable, Collection
from typing import Annotated

from fastapi import Depends
from sqlalchemy.orm import Session

from flexgait_server.api.deps import Db, fetch, provided
from flexgait_server.api.schemas import PathId
from flexgait_server.auth.access import Principal, SignedIn
from flexgait_server.privacy.screen import Screen
from flexgait_server.sessions.schemas import Marks
from flexgait_server.sessions.supervisor import SupervisorDep
from flexgait_server.sessions.tables import SessionRow


def _session(session_id: PathId, db: Db) -> SessionRow:
    return fetch(db, SessionRow, session_id, "session")


SessionById = Annotated[SessionRow, Depends(_session)]


def _screen(user: SignedIn, session: SessionById, sessions: SupervisorDep) -> Screen:
    return sessions.screen(session, user)


SessionScreen = Annotated[Screen, Depends(_screen)]
"""A session's channels, events and robot reach a reply only through this."""

MarksOf = Annotated[Callable[[Session, Collection[int], Principal], dict[int, Marks]], provided("marks_of")]
