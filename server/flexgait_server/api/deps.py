"""What routes ask for by annotation.

The role comes from `auth.access`, and goes first among a route's parameters.
"""

from collections.abc import Iterator
from typing import Annotated, Any, TypeVar

from fastapi import Depends
from pydantic import TypeAdapter, ValidationError
from sqlalchemy.orm import Session
from starlette.requests import HTTPConnection

from flexgait_server.api.schemas import Id
from flexgait_server.kit.errors import NotFound
from flexgait_server.kit.settings import Settings
from flexgait_server.store.base import Numbered
from flexgait_server.store.database import Store

R = TypeVar("R", bound=Numbered)
_ID = TypeAdapter(Id)


def provided(name: str) -> Any:
    """The dependency on a service, which `app.py` builds and keeps as `app.state.NAME`."""

    async def service(connection: HTTPConnection) -> Any:
        return getattr(connection.app.state, name)

    return Depends(service)


SettingsDep = Annotated[Settings, provided("settings")]
StoreDep = Annotated[Store, provided("store")]


def _transaction(store: StoreDep) -> Iterator[Session]:
    with store.transaction() as db:
        yield db


Db = Annotated[Session, Depends(_transaction, scope="function")]
"""A transaction that commits before the reply is sent, or rolls back if the route raises."""


def fetch(db: Session, table: type[R], row_id: int, noun: str) -> R:
    """The row with this id, or a 404."""
    if (row := db.get(table, row_id)) is None:
        raise NotFound(f"There is no {noun} {row_id}.")
    return row


def id_in(text: str) -> int | None:
    """A path's parameter as a route reads it, or None if the route would refuse it."""
    try:
        return _ID.validate_python(text)
    except ValidationError:
        return None
