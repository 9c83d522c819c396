"""What routes ask for by annotation.

The role comes from `access`, and goes first among a route's parameters.
"""

from collections.abc import Iterator
from typing import Annotated, TypeVar

from fastapi import Depends
from sqlalchemy.orm import Session
from starlette.requests import HTTPConnection

from flexgait_server.access import Principal, SignedIn
from flexgait_server.errors import NotFound
from flexgait_server.privacy.screen import Screen
from flexgait_server.schemas import PathId
from flexgait_server.services import Services
from flexgait_server.store.base import Numbered
from flexgait_server.store.tables.patients import PatientRow
from flexgait_server.store.tables.sessions import SessionRow
from flexgait_server.views import screen_for

R = TypeVar("R", bound=Numbered)


async def _services(connection: HTTPConnection) -> Services:
    services: Services = connection.app.state.services
    return services


App = Annotated[Services, Depends(_services)]


def _transaction(services: App) -> Iterator[Session]:
    with services.store.transaction() as db:
        yield db


Db = Annotated[Session, Depends(_transaction, scope="function")]
"""A transaction that commits before the reply is sent, or rolls back if the route raises."""


def fetch(db: Session, table: type[R], row_id: int, noun: str) -> R:
    """The row with this id, or a 404."""
    if (row := db.get(table, row_id)) is None:
        raise NotFound(f"There is no {noun} {row_id}.")
    return row


def _patient(patient_id: PathId, db: Db) -> PatientRow:
    return fetch(db, PatientRow, patient_id, "patient")


def _session(session_id: PathId, db: Db) -> SessionRow:
    return fetch(db, SessionRow, session_id, "session")


PatientById = Annotated[PatientRow, Depends(_patient)]
SessionById = Annotated[SessionRow, Depends(_session)]


def session_screen(services: Services, session: SessionRow, user: Principal) -> Screen:
    screen = screen_for(session, user)
    return screen.knowing(services.sessions.skeleton(session)) if screen.salt else screen


def _screen(user: SignedIn, session: SessionById, services: App) -> Screen:
    return session_screen(services, session, user)


SessionScreen = Annotated[Screen, Depends(_screen)]
"""A session's channels, events and robot reach a reply only through this."""
