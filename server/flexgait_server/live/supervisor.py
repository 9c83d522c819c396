"""Start, command and end the sessions of one server."""

import asyncio
import logging
import shutil
import threading
from collections.abc import Coroutine
from contextlib import suppress
from functools import partial
from pathlib import Path

from sqlalchemy import select
from sqlalchemy.orm import Session

from flexgait_server.errors import Conflict, DiskFull, Refusal, StoreError, TooMany
from flexgait_server.hooks import session_resuming, session_starting
from flexgait_server.jsonable import Json
from flexgait_server.live import ledger
from flexgait_server.live.feed import Feed
from flexgait_server.live.hub import Hub
from flexgait_server.live.running import RunningSession
from flexgait_server.runner import journal
from flexgait_server.runner.folder import SessionFolder
from flexgait_server.runner.messages import Command, Order
from flexgait_server.settings import Settings
from flexgait_server.store.database import Store
from flexgait_server.store.tables.sessions import UNFINISHED, SessionRow, new_key
from flexgait_server.views import LiveStatus
from flexgait_server.workers.task import Report, in_worker

logger = logging.getLogger(__name__)

_SHUT_DOWN_WITHIN_S = 5.0
_DATABASE_AWAY = "The database does not answer. This session goes on, and is being recorded."
_DISK_NEARLY_FULL = "The server's disk is nearly full. Make room, or this session will stop being recorded."


def _compact(_: Report, recording: Path) -> None:
    from flexgait.logs import recover

    recover(recording)


class Supervisor:
    """The running sessions. Its plain methods may be called from any thread."""

    def __init__(self, settings: Settings, store: Store, hub: Hub) -> None:
        self._settings, self._store, self._hub = settings, store, hub
        self._loop = asyncio.get_running_loop()
        self._running: dict[int, RunningSession] = {}
        self._places = threading.BoundedSemaphore(settings.max_sessions)
        self._sessions: set[asyncio.Task[None]] = set()
        self._chores: set[asyncio.Task[None]] = set()
        self._compaction_due = asyncio.Event()

    def folder(self, session: SessionRow) -> SessionFolder:
        return SessionFolder(self._settings.sessions / session.key)

    def feed(self, session_id: int) -> Feed | None:
        """None unless the session is starting or running."""
        running = self._running.get(session_id)
        return running.feed if running else None

    def skeleton(self, session: SessionRow) -> Json | None:
        """A running session's feed has it before its row does. The row's is loaded on first use."""
        feed = self.feed(session.id)
        return (feed and feed.skeleton) or session.skeleton

    def status(self, session_id: int) -> LiveStatus | None:
        feed = self.feed(session_id)
        return feed.status if feed else None

    def pid(self, session_id: int) -> int | None:
        running = self._running.get(session_id)
        return running.pid if running else None

    def start(self, db: Session, session: SessionRow, inputs: Json, upload: Path | None = None) -> None:
        """Commit the caller's transaction with this new session, and start its process.

        The source is given `inputs`, with the row's `measurements` and `options`. The directory `upload`
        moves into the session's folder.
        """
        if (free := shutil.disk_usage(self._settings.data).free) < self._settings.min_free_bytes:
            raise DiskFull(
                f"The server's disk has only {free / 2**20:.0f} MB free. Make room, and try again."
            )
        if not self._places.acquire(blocking=False):
            limit = self._settings.max_sessions
            raise TooMany(f"This server runs at most {limit} sessions at once. Stop one, and try again.")
        try:
            running = self._admit(db, session, inputs, upload)
        except BaseException:
            self._places.release()
            raise
        self._loop.call_soon_threadsafe(self._spawn, self._perform(running), self._sessions)

    def _prepare(self, session: SessionRow, inputs: Json) -> RunningSession:
        resumable = bool(session_resuming.handlers(session.source))
        order = Order(self.folder(session), session.source, inputs, resumable)
        return RunningSession(session.id, order, self._store, self._hub)

    def _admit(self, db: Session, session: SessionRow, inputs: Json, upload: Path | None) -> RunningSession:
        session.key = new_key()
        db.add(session)
        db.flush()
        inputs = {"measurements": session.measurements, "options": dict(session.options), **inputs}
        for handler in session_starting.handlers(session.source):
            handler(db, session, inputs)
        folder, session_id = self.folder(session), session.id
        running = self._prepare(session, inputs)
        try:
            self._running[session_id] = running
            folder.path.mkdir(parents=True)
            if upload:
                upload.rename(folder.upload)
            db.commit()
        except BaseException:
            del self._running[session_id]
            shutil.rmtree(folder.path, ignore_errors=True)
            raise
        return running

    def send(self, session_id: int, kind: str, /, **data: object) -> None:
        """Pass a command to the session's process. It answers, if at all, by an event."""
        if (running := self._running.get(session_id)) is None:
            raise Conflict("This session is not running.")
        self._loop.call_soon_threadsafe(running.send, Command(kind, data))

    def command(self, session_id: int, kind: str, deadline_s: float, /, **data: object) -> None:
        """Have the session obey by the deadline, or raise why not. It waits: keep it off the event loop."""
        if (running := self._running.get(session_id)) is None:
            raise Conflict("This session is not running.")
        asking = running.ask(Command(kind, data, deadline_s=deadline_s))
        if refusal := asyncio.run_coroutine_threadsafe(asking, self._loop).result():
            raise Conflict(refusal)

    def stop(self, session_id: int) -> None:
        if running := self._running.get(session_id):
            running.feed.status.stopping = True
            self._loop.call_soon_threadsafe(running.stop)

    def _spawn(self, work: Coroutine[None, None, None], tasks: set[asyncio.Task[None]]) -> None:
        task = asyncio.create_task(work)
        tasks.add(task)
        task.add_done_callback(tasks.discard)

    async def _perform(self, running: RunningSession) -> None:
        try:
            await running.perform(on_exit=self._places.release)
            logger.info("Session %d has ended.", running.id)
        except Exception:
            logger.exception("Session %d could not be closed. The next start-up will do it.", running.id)
        finally:
            del self._running[running.id]
            self._hub.changed(running.id)
            self._compaction_due.set()

    async def recover(self) -> None:
        """Close or resume the sessions that an earlier run of the server left open, then start the chores."""
        unfinished = select(SessionRow).where(SessionRow.state.in_(UNFINISHED))
        for session in await self._store.run(lambda db: db.scalars(unfinished).all()):
            if (inputs := await asyncio.to_thread(self._recover, session)) is not None:
                self._running[session.id] = self._prepare(session, inputs)
                self._spawn(self._perform(self._running[session.id]), self._sessions)
        self._compaction_due.set()
        self._spawn(self._compact_leftovers(), self._chores)
        self._spawn(self._watch_store(), self._chores)

    def _recover(self, session: SessionRow) -> Json | None:
        """Returns the inputs of a session that is to go on, for which it has taken a place."""
        folder = self.folder(session)
        with suppress(StoreError, OSError), folder.owned(wait_s=10):
            pass  # its process, if it outlived the server, has now written its last
        events = journal.read(folder.journal)
        handlers = session_resuming.handlers(session.source)
        if handlers and not any(event.kind == journal.ENDED for event in events):
            inputs = self._store.call(lambda db: handlers[0](db, session))
            if inputs is not None and self._places.acquire(blocking=False):
                self._store.call(partial(ledger.reconcile, session_id=session.id, folder=folder))
                return inputs
        self._store.call(partial(ledger.settle, session_id=session.id, folder=folder))
        logger.warning("Session %d was left open, and has been recovered.", session.id)
        return None

    async def _compact_leftovers(self) -> None:
        """A recording is readable before it is compacted, so this need not delay anything."""
        leftovers = select(SessionRow).where(SessionRow.needs_compaction)
        while await self._compaction_due.wait():
            self._compaction_due.clear()
            for session in await self._store.persist(lambda db: db.scalars(leftovers).all()):
                try:
                    await in_worker(_compact, self.folder(session).recording)
                except (Refusal, OSError, EOFError) as error:
                    logger.warning("Session %d could not be compacted: %s", session.id, error)
                else:
                    await self._store.persist(partial(ledger.note_compacted, session_id=session.id))

    def _store_warning(self) -> str | None:
        if not self._store.reachable():
            return _DATABASE_AWAY
        with suppress(OSError):
            if shutil.disk_usage(self._settings.data).free < self._settings.min_free_bytes:
                return _DISK_NEARLY_FULL
        return None

    async def _watch_store(self) -> None:
        while True:
            await asyncio.sleep(1.0)
            if self._running:
                warning = await asyncio.to_thread(self._store_warning)
                for running in tuple(self._running.values()):
                    if running.feed.status.server_warning != warning:
                        running.feed.status.server_warning = warning
                        self._hub.changed(running.id)

    async def close(self) -> None:
        """End every session with all that it has sampled.

        What cannot be closed now is at the next start-up.
        """
        for running in tuple(self._running.values()):
            running.shut_down()
        if self._sessions:
            await asyncio.wait(self._sessions, timeout=_SHUT_DOWN_WITHIN_S)
        tasks = self._sessions | self._chores
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)
