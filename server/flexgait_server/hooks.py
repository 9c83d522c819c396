"""Where a module of `flexgait_server.handlers` joins the server's work.

A handler that is given `db` runs in a thread, inside the transaction that stores the fact. It reaches the
rest of the server through `services_of(db)`, and acts outside the database through `after_commit`.
"""

from collections import defaultdict
from collections.abc import Callable
from contextlib import AbstractAsyncContextManager
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from sqlalchemy import event
from sqlalchemy.orm import Session, SessionTransaction

from flexgait_server.jsonable import Json
from flexgait_server.runner.journal import Event
from flexgait_server.store.tables.jobs import JobRow
from flexgait_server.store.tables.sessions import SessionRow

if TYPE_CHECKING:
    from flexgait_server.services import Services

F = TypeVar("F")


class Hook(Generic[F]):
    """A decorator that registers a handler: for the kinds that it is given, or with none for all."""

    def __init__(self) -> None:
        self._handlers: defaultdict[str | None, list[F]] = defaultdict(list)

    def __call__(self, *kinds: str) -> Callable[[F], F]:
        def register(handler: F) -> F:
            for kind in kinds or (None,):
                self._handlers[kind].append(handler)
            return handler

        return register

    def handlers(self, kind: str | None = None) -> list[F]:
        return [*self._handlers.get(None, ()), *(self._handlers.get(kind, ()) if kind else ())]


lifetime: Hook[Callable[["Services"], AbstractAsyncContextManager[None]]] = Hook()
"""An async context manager, entered after start-up's recovery and left before sessions are shut down."""

session_starting: Hook[Callable[[Session, SessionRow, Json], None]] = Hook()
"""By source. It may add to the inputs that the session's process gets, or refuse by raising."""

session_resuming: Hook[Callable[[Session, SessionRow], Json | None]] = Hook()
"""By source, at start-up, for a session that was left open. It gives the inputs to go on with, or None."""

session_event: Hook[Callable[[Session, SessionRow, Event], None]] = Hook()
"""By kind. Called once for each event, in order, even across a crash; `started` and `ended` are kinds too."""

job_ended: Hook[Callable[[Session, JobRow, Any], None]] = Hook()
"""By kind, whatever the job's final state. It is given what the job returned, or None."""

demo_started: Hook[Callable[[Session], None]] = Hook()
"""Called at each start of `flexgait demo`, once its live walk is under way."""


def services_of(db: Session) -> "Services":
    """The server that this transaction belongs to."""
    services: Services = db.info["services"]
    return services


def after_commit(db: Session, action: Callable[[], object]) -> None:
    """Do something, such as telling viewers, only if and when this transaction commits."""
    db.connection()  # begins the transaction, if nothing has yet
    db.info.setdefault("after_commit", []).append((db.get_nested_transaction(), action))


@event.listens_for(Session, "after_commit")
def _act(db: Session) -> None:
    if not db.in_nested_transaction():
        for _, action in db.info.pop("after_commit", ()):
            action()


@event.listens_for(Session, "after_soft_rollback")
def _forget(db: Session, undone: SessionTransaction) -> None:
    waiting = db.info.get("after_commit", ())
    db.info["after_commit"] = [entry for entry in waiting if undone.parent and entry[0] is not undone]
