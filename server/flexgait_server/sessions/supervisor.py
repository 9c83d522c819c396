"""Start, command and end the sessions of one server."""

import asyncio
import logging
import shutil
import threading
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Annotated

from sqlalchemy import select
from sqlalchemy.orm import Session

from flexgait.logs import recover
from flexgait_server.api.deps import provided
from flexgait_server.audit import service as audit
from flexgait_server.auth.access import Principal
from flexgait_server.kit.errors import Conflict, DiskFull, Refusal, StoreError, TooMany
from flexgait_server.kit.jsonable import Json
from flexgait_server.kit.settings import Settings
from flexgait_server.kit.tasks import Tasks
from flexgait_server.privacy.screen import Screen
from flexgait_server.runner import events, journal
from flexgait_server.runner.commands import Command
from flexgait_server.runner.folder import SessionFolder
from flexgait_server.runner.inputs import Inputs
from flexgait_server.runner.messages import Order, Request
from flexgait_server.sessions.feed import Feed
from flexgait_server.sessions.hub import Hub
from flexgait_server.sessions.ledger import Ledger, Listeners, note_compacted
from flexgait_server.sessions.occupancy import is_worn, require_free
from flexgait_server.sessions.running import RunningSession
from flexgait_server.sessions.schemas import LiveStatus, SessionView, screen_for, session_view
from flexgait_server.sessions.tables import UNFINISHED, SessionRow, new_key
from flexgait_server.store.database import Store
from flexgait_server.workers.task import in_worker

logger = logging.getLogger(__name__)

Resume = Callable[[Session, SessionRow], Inputs | None]
"""For a session that was left open: the inputs to go on with, or None to close it."""

_SHUT_DOWN_WITHIN_S = 5.0
_DATABASE_AWAY = "The database does not answer. This session goes on, and is being recorded."
_DISK_NEARLY_FULL = "The server's disk is nearly full. Make room, or this session will stop being recorded."


def _compact(recording: Path) -> None:
    recover(recording)  # the open recording that it gives cannot leave the worker


def _admit(db: Session, session: SessionRow) -> None:
    """Give it its row. A stored session is run again with its own goals, even for an archived patient."""
    session.key = new_key()
    db.add(session)
    db.flush()
    if session.patient and session.patient.archived and session.source != "session":
        raise Conflict(f"Patient {session.patient.code} is archived. Restore them to start a session.")
    if session.patient and session.treatment is None:
        session.treatment = session.patient.treatment
    audit.record(db, session.user, "session.start", **session.ids, source=session.source)


class Supervisor:
    """The running sessions. Its plain methods may be called from any thread."""

    def __init__(self, settings: Settings, store: Store, hub: Hub) -> None:
        self._settings, self._store, self._hub = settings, store, hub
        self._loop = asyncio.get_running_loop()
        self._running: dict[int, RunningSession] = {}
        self._places = threading.BoundedSemaphore(settings.max_sessions)
        self._sessions, self._chores, self._ledger = Tasks(), Tasks(), Ledger({})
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

    def has_samples(self, session: SessionRow) -> bool:
        status = self.status(session.id)
        return session.start_s is not None or (status is not None and status.start_s is not None)

    def view(self, session: SessionRow, user: Principal) -> SessionView:
        return session_view(session, user, self.status(session.id))

    def screen(self, session: SessionRow, user: Principal) -> Screen:
        screen = screen_for(session, user)
        return screen.knowing(self.skeleton(session)) if screen.salt else screen

    def pid(self, session_id: int) -> int | None:
        running = self._running.get(session_id)
        return running.pid if running else None

    def start(
        self, db: Session, session: SessionRow, prepare: Callable[[], Inputs], upload: Path | None = None
    ) -> None:
        """Commit the caller's transaction with this new session, and start its process.

        `prepare` is called once the row has its id, and may refuse by raising. The directory `upload` moves
        into the session's folder.
        """
        if (free := shutil.disk_usage(self._settings.data).free) < self._settings.min_free_bytes:
            free_mb = free / 2**20
            raise DiskFull(f"The server's disk has only {free_mb:.0f} MB free. Make room, and try again.")
        if not self._places.acquire(blocking=False):
            limit = self._settings.max_sessions
            raise TooMany(f"This server runs at most {limit} sessions at once. Stop one, and try again.")
        with ExitStack() as undo:
            undo.callback(self._places.release)
            _admit(db, session)
            if is_worn(inputs := prepare()):
                require_free(db, session, self.is_worn)
            running, folder = self._enter(session, inputs), self.folder(session)
            undo.callback(self._running.pop, session.id)
            undo.callback(shutil.rmtree, folder.path, ignore_errors=True)
            folder.path.mkdir(parents=True)
            if upload:
                upload.rename(folder.upload)
            db.commit()
            undo.pop_all()
        self._sessions.start(self._perform(running))

    def is_worn(self, session_id: int) -> bool:
        running = self._running.get(session_id)
        return running is not None and is_worn(running.inputs)

    def _enter(self, session: SessionRow, inputs: Inputs) -> RunningSession:
        order = Order(self.folder(session), inputs)
        self._running[session.id] = RunningSession(session.id, order, self._store, self._hub, self._ledger)
        return self._running[session.id]

    def send(self, session_id: int, command: Command) -> None:
        """Pass a command to the session's process, if it still runs. It answers, if at all, by an event."""
        if running := self._running.get(session_id):
            self._loop.call_soon_threadsafe(running.send, Request(command))

    def ask(self, session_id: int, command: Command, deadline_s: float) -> None:
        """Have the session obey by the deadline, or raise why not. It waits: keep it off the event loop."""
        if (running := self._running.get(session_id)) is None:
            raise Conflict("This session is not running.")
        answer = asyncio.run_coroutine_threadsafe(running.ask(command, deadline_s), self._loop).result()
        if answer.refusal:
            raise Refusal(answer.refusal) if answer.wrong else Conflict(answer.refusal)

    def stop(self, session_id: int) -> None:
        if running := self._running.get(session_id):
            running.feed.status.stopping = True
            self._loop.call_soon_threadsafe(running.stop)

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

    async def open(self, listeners: Listeners, resume: Resume) -> None:
        """Close or resume the sessions that an earlier run of the server left open, then start the chores."""
        self._ledger = Ledger(listeners)
        unfinished = select(SessionRow).where(SessionRow.state.in_(UNFINISHED))
        for session in await self._store.run(lambda db: db.scalars(unfinished).all()):
            if (inputs := await asyncio.to_thread(self._recover, session, resume)) is not None:
                self._sessions.start(self._perform(self._enter(session, inputs)))
        self._compaction_due.set()
        self._chores.start(self._compact_leftovers())
        self._chores.start(self._watch_store())

    def _recover(self, session: SessionRow, resume: Resume) -> Inputs | None:
        """Returns the inputs of a session that is to go on, for which it has taken a place."""
        folder = self.folder(session)
        with suppress(StoreError, OSError), folder.owned(wait_s=10):
            pass  # its process, if it outlived the server, has now written its last
        if not any(entry.holds(events.Ended) for entry in journal.read(folder.journal)):
            inputs = self._store.call(resume, session)
            if inputs is not None and self._places.acquire(blocking=False):
                self._store.call(self._ledger.reconcile, session.id, folder)
                return inputs
        self._store.call(self._ledger.settle, session.id, folder)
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
                    await self._store.persist(note_compacted, session.id)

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
        await self._sessions.close(_SHUT_DOWN_WITHIN_S)
        await self._chores.close()


SupervisorDep = Annotated[Supervisor, provided("sessions")]
