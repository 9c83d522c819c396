"""Bring a session's row up to date with its events. Each function runs in a thread, in one transaction."""

import logging
from collections.abc import Iterable
from dataclasses import replace

from sqlalchemy import select
from sqlalchemy.orm import Session

from flexgait.errors import LogError
from flexgait_server.hooks import session_event
from flexgait_server.runner import journal
from flexgait_server.runner.folder import SessionFolder
from flexgait_server.runner.journal import ENDED, STARTED, Event
from flexgait_server.store.base import now
from flexgait_server.store.database import AWAY
from flexgait_server.store.tables.sessions import INTERRUPTIONS, UNFINISHED, EventRow, SessionRow

logger = logging.getLogger(__name__)


def _notify(db: Session, session: SessionRow, event: Event) -> None:
    """A handler that fails loses its own changes only."""
    for handler in session_event.handlers(event.kind):
        try:
            with db.begin_nested():
                handler(db, session, event)
        except AWAY:
            raise
        except Exception:
            logger.exception("Session %d: a handler of %s events failed.", session.id, event.kind)


def _apply(db: Session, session: SessionRow, events: Iterable[Event]) -> None:
    for event in events:
        if event.id <= session.journal_position or event.kind == ENDED:
            continue
        session.journal_position = event.id
        if event.kind == STARTED:
            session.state, session.start_s = "running", event.time_s
            session.skeleton = event.data["skeleton"]
            session.robot = session.skeleton["name"] if session.skeleton else None
        else:
            db.add(EventRow(session_id=session.id, **vars(event)))
        _notify(db, session, event)


def store_events(db: Session, session_id: int, events: Iterable[Event]) -> None:
    if session := db.get(SessionRow, session_id):
        _apply(db, session, events)


def reconcile(db: Session, session_id: int, folder: SessionFolder) -> None:
    """Before a session is resumed, give the database and the journal each what only the other holds.

    After a power cut or a full disk the journal lags. The new process numbers its events on from the
    journal's last, and they would pass for those that are stored already.
    """
    events = journal.read(folder.journal)
    store_events(db, session_id, events)
    written = {event.id for event in events}
    for row in db.scalars(select(EventRow).filter_by(session_id=session_id).order_by(EventRow.id)):
        if row.id not in written:
            journal.append(folder.journal, Event(row.id, row.kind, row.time_s, row.data))


def _measure(session: SessionRow, folder: SessionFolder) -> str | None:
    """Take the session's times from its recording, and say what is wrong with that, if anything."""
    from flexgait.logs import Recording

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


def settle(db: Session, session_id: int, folder: SessionFolder, ended: Event | None = None) -> None:
    """Close the row of a session whose process has gone, however it went."""
    session = db.get(SessionRow, session_id)
    if session is None or session.state not in UNFINISHED:
        return
    events, heard_the_end = journal.read(folder.journal), ended is not None
    _apply(db, session, events)
    if ended is None and events and events[-1].kind == ENDED:
        ended = events[-1]
    ended = ended or Event(0, ENDED, None, {"outcome": "crash"})
    damage = _measure(session, folder)
    session.outcome, session.scores = ended.data["outcome"], ended.data.get("scores")
    cause = ended.data.get("message") or INTERRUPTIONS.get(session.outcome or "")
    session.message = " ".join(filter(None, (cause, damage))) or None
    session.state = "interrupted" if session.outcome in INTERRUPTIONS else "finished"
    session.ended_at = now() if heard_the_end else max(folder.last_written() or now(), session.created_at)
    db.flush()
    _notify(db, session, replace(ended, time_s=session.end_s))


def note_compacted(db: Session, session_id: int) -> None:
    db.query(SessionRow).filter_by(id=session_id).update({"needs_compaction": False})
