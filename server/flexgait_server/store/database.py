"""The connection to SQLite or PostgreSQL."""

import asyncio
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Concatenate, ParamSpec, Self, TypeVar

from sqlalchemy import URL, Engine, create_engine, event, exc, make_url, text
from sqlalchemy.orm import Session, sessionmaker

from flexgait_server.kit.errors import StoreError
from flexgait_server.kit.jsonable import dumps
from flexgait_server.kit.locks import locked
from flexgait_server.kit.settings import Settings
from flexgait_server.store.migrations import upgrade
from flexgait_server.store.revisions import Revisions

P = ParamSpec("P")
T = TypeVar("T")
Work = Callable[Concatenate[Session, P], T]

AWAY = (exc.OperationalError, exc.InterfaceError, exc.TimeoutError)
"""The errors of a database that is unreachable, busy or out of disk: trying again later may work."""

SQLITE_FILE = "flexgait.sqlite"


def _configure_sqlite(connection: sqlite3.Connection, _: object) -> None:
    for pragma in ("journal_mode = WAL", "synchronous = FULL", "foreign_keys = ON", "secure_delete = ON"):
        connection.execute(f"PRAGMA {pragma}")


def _url(settings: Settings) -> URL:
    if not settings.database_url:
        return URL.create("sqlite", database=str(settings.data / SQLITE_FILE))
    try:
        url = make_url(settings.database_url)
    except (exc.ArgumentError, ValueError):
        url = URL.create("unreadable")
    if url.get_backend_name() in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() == "sqlite" and url.database not in (None, "", ":memory:"):
        return url
    raise StoreError("The database URL must be postgresql://USER:PASSWORD@HOST/NAME or sqlite:///FILE.")


def _engine(url: URL) -> Engine:
    sqlite = url.get_backend_name() == "sqlite"
    try:
        engine = create_engine(
            url,
            connect_args={"timeout": 10} if sqlite else {"connect_timeout": 3, "tcp_user_timeout": 10_000},
            hide_parameters=True,
            json_serializer=dumps,
            pool_pre_ping=not sqlite,
            pool_size=10,
            max_overflow=60,
        )
    except ImportError:
        raise StoreError("PostgreSQL needs its driver: pip install 'flexgait[postgres]'") from None
    if sqlite:
        event.listen(engine, "connect", _configure_sqlite)
    return engine


class Store:
    """The database of a data directory. Opening it creates both if need be, and migrates it."""

    def __init__(self, settings: Settings) -> None:
        url = _url(settings)
        settings.data.mkdir(mode=0o700, parents=True, exist_ok=True)
        self.engine = _engine(url)
        self._sessions, self.revisions = sessionmaker(self.engine, expire_on_commit=False), Revisions()
        self.revisions.follow(self._sessions)
        try:
            with locked(settings.data / "migration.lock", "Another process is migrating the database.", 120):
                upgrade(self.engine)
        except exc.DBAPIError as error:
            cause = str(error.orig).partition("\n")[0]
            raise StoreError(f"The database {url.database} cannot be opened: {cause}") from None

    @contextmanager
    def transaction(self) -> Iterator[Session]:
        """Commit when the block ends, or roll back if it raises. Rows stay readable afterwards."""
        with self._sessions() as db:
            yield db
            db.commit()

    def call(self, work: Work[P, T], *arguments: P.args, **keywords: P.kwargs) -> T:
        """Call `work(db, ...)` in a transaction."""
        with self.transaction() as db:
            return work(db, *arguments, **keywords)

    async def run(self, work: Work[P, T], *arguments: P.args, **keywords: P.kwargs) -> T:
        """As `call`, but off the event loop."""
        return await asyncio.to_thread(partial(self.call, work, *arguments, **keywords))

    async def persist(self, work: Work[P, T], *arguments: P.args, **keywords: P.kwargs) -> T:
        """As `run`, but wait for a database that is away, however long it takes."""
        while True:
            try:
                return await self.run(work, *arguments, **keywords)
            except AWAY:
                await asyncio.sleep(0.5)

    def reachable(self) -> bool:
        """Whether the database answers now."""
        try:
            self.call(lambda db: db.execute(text("SELECT 1")))
        except AWAY:
            return False
        return True

    def close(self) -> None:
        self.engine.dispose()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
