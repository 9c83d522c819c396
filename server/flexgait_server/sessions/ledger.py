"""Bring a session's row up to date with its events."""

import logging
from collections.abc import Callable, Iterable, Mapping, Sequence

from sqlalchemy.orm import Session

from flexgait.errors import LogError
from flexgait.logs import Recording
from flexgait_server.runner import events, journal
from flexgait_server.runner.folder import SessionFolder
from flexgait_server.runner.journal import Entry
from flexgait_server.sessions.tables import INTERRUPTIONS, UNFINISHED, EventRow, SessionRow, events_of
from flexgait_server.store.base import now
from flexgait_server.store.database import AWAY

logger = logging.getLogger(__name__)

Listener = Callable[[Session, SessionRow, events.Event, float | None], None]
"""Hears an event and its time in the transaction that stores it: once, in order, even across a crash."""
Listeners = Mapping[Listener, Sequence[type[events.Event]]]
"""Each with the events that it hears. The others cost it no savepoint."""


def _measure(session: SessionRow, folder: SessionFolder) -> str | None:
    """Take the session's times from its recording, and say what is wrong with that, if anything."""

    session.start_s = session.end_s = None
    if not folder.recording.exists():
        return None
    try:
        recording = Recording(folder.recording)
        if recording.rows:
            session.start_s, session.end_s = recording.start_s, recording.end_s
        session.needs_compaction = not recording.finished
    except LogError as error:
        return str(error)
    return " ".join(recording.damage[:3]) or None


class Ledger:
    """Each method runs in a thread, in one transaction."""

    def __init__(self, listeners: Listeners) -> None:
        self._listeners = listeners

    def store(self, db: Session, session_id: int, entries: Iterable[Entry]) -> None:
        """Those that are stored already are passed over. The end waits for `settle`."""
        if (session := db.get(SessionRow, session_id)) is None:
            return
        for entry in entries:
            if entry.id <= session.journal_position or entry.holds(events.Ended):
                continue
            session.journal_position = entry.id
            if entry.holds(events.Started):
                session.state, session.start_s = "running", entry.time_s
                session.skeleton = entry.data["skeleton"]
                session.robot = session.skeleton["name"] if session.skeleton else None
            else:
                db.add(EventRow(session_id=session.id, **vars(entry)))
            self._notify(db, session, entry)

    def _notify(self, db: Session, session: SessionRow, entry: Entry) -> None:
        """A listener that fails loses its own changes only."""
        for listener, kinds in self._listeners.items():
            if not entry.holds(*kinds):
                continue
            try:
                with db.begin_nested():
                    listener(db, session, entry.event, entry.time_s)
            except AWAY:
                raise
            except Exception:
                logger.exception("Session %d: a listener failed on a %s event.", session.id, entry.kind)

    def reconcile(self, db: Session, session_id: int, folder: SessionFolder) -> None:
        """Before a session is resumed, give the database and the journal each what only the other holds.

        After a power cut or a full disk the journal lags. The new process numbers its events on from the
        journal's last, and they would pass for those that are stored already.
        """
        entries = journal.read(folder.journal)
        self.store(db, session_id, entries)
        written = {entry.id for entry in entries}
        for row in db.scalars(events_of(session_id)):
            if row.id not in written:
                journal.append(folder.journal, Entry(row.id, row.kind, row.time_s, row.data))

    def settle(
        self, db: Session, session_id: int, folder: SessionFolder, heard: events.Ended | None = None
    ) -> None:
        """Close the row of a session whose process has gone, however it went."""
        session = db.get(SessionRow, session_id)
        if session is None or session.state not in UNFINISHED:
            return
        entries = journal.read(folder.journal)
        self.store(db, session_id, entries)
        written = events.Ended(**entries[-1].data) if entries and entries[-1].holds(events.Ended) else None
        ended, damage = heard or written or events.Ended(outcome="crash"), _measure(session, folder)
        session.outcome, session.scores = ended.outcome, ended.scores
        cause = ended.message or INTERRUPTIONS.get(ended.outcome)
        session.message = " ".join(filter(None, (cause, damage))) or None
        session.state = "interrupted" if ended.outcome in INTERRUPTIONS else "finished"
        session.ended_at = now() if heard else max(folder.last_written() or now(), session.created_at)
        db.flush()
        self._notify(db, session, Entry.of(ended, 0, session.end_s))


def note_compacted(db: Session, session_id: int) -> None:
    db.query(SessionRow).filter_by(id=session_id).update({"needs_compaction": False})
