"""Marks and notes on a session's timeline."""

from fastapi import APIRouter
from pydantic import Field, field_validator
from sqlalchemy.orm import Session

from flexgait_server.api.deps import Db
from flexgait_server.api.schemas import Id, Input, Paragraphs, PathId, check_range
from flexgait_server.audit import service as audit
from flexgait_server.auth.access import Principal, SignedIn
from flexgait_server.auth.roles import Role
from flexgait_server.kit.errors import Conflict, Forbidden, NotFound, OutOfBounds
from flexgait_server.record.notes import NoteView, note_view, notes_of
from flexgait_server.record.tables import NoteRow
from flexgait_server.sessions.deps import SessionById
from flexgait_server.sessions.hub import Hub, HubDep
from flexgait_server.sessions.schemas import SessionView
from flexgait_server.sessions.supervisor import SupervisorDep
from flexgait_server.sessions.tables import UNFINISHED, SessionRow
from flexgait_server.sessions.wire import Refetch
from flexgait_server.store.edits import save_edit
from flexgait_server.store.transactions import after_commit

router = APIRouter(prefix="/api/sessions/{session_id}/notes", tags=["notes"])

_SLACK_S = 1.0  # a viewer may hold samples that are newer than the session's status
_LONGEST_BACKLOG_S = 900.0  # of a robot whose link is down


class NewNote(Input):
    text: Paragraphs = Field("", description="With none, it is a mark.")
    time_s: float | None = Field(None, description="By default, the newest sample's.")
    end_s: float | None = Field(None, description="For a note on a range.")
    live: bool = Field(
        False,
        description="`time_s` is a tap's, reckoned while no samples came. It may lie past the newest one; "
        "if the session has ended before it, the mark goes at the end.",
    )

    @field_validator("text", mode="before")
    @classmethod
    def _not_blank(cls, text: object) -> object:
        if isinstance(text, str) and text.isspace():
            raise ValueError("must not be blank")
        return text


class NoteEdit(Input):
    base_version: Id
    text: Paragraphs = Field(min_length=1)


def _changed(db: Session, hub: Hub, user: Principal, action: str, session: SessionRow, note: NoteRow) -> None:
    audit.record(db, user, action, **session.ids, note_id=note.id)
    after_commit(db, lambda: hub.publish(session.id, Refetch(type="notes")))


def _find(db: Session, session: SessionRow, note_id: int) -> NoteRow:
    note = db.get(NoteRow, note_id)
    if note is None or note.session_id != session.id:
        raise NotFound(f"Session {session.id} has no note {note_id}.")
    return note


def _place(note: NewNote, session: SessionView) -> float:
    first_s = session.start_s or 0.0
    last_s = first_s if session.end_s is None else session.end_s
    time_s = last_s if note.time_s is None else note.time_s
    if note.live:
        last_s += _LONGEST_BACKLOG_S if session.state in UNFINISHED else 0.0
        time_s = min(time_s, last_s)
    check_range(time_s, note.end_s)
    for field, at_s in (("time_s", time_s), ("end_s", note.end_s)):
        if at_s is not None and not first_s - _SLACK_S <= at_s <= last_s + _SLACK_S:
            message = f"A note must lie within the session, from {first_s:.3f} to {last_s:.3f} s."
            raise OutOfBounds(message, field, {"ge": first_s, "le": last_s})
    return time_s


@router.get("")
def list_notes(user: SignedIn, session: SessionById, db: Db) -> list[NoteView]:
    notes = notes_of(db, session.id, user)
    if any(note.clinical and note.text for note in notes):
        audit.record(db, user, "notes.read", **session.ids)
    return notes


@router.post("", status_code=201)
def add_note(
    user: SignedIn, session: SessionById, body: NewNote, db: Db, hub: HubDep, sessions: SupervisorDep
) -> NoteView:
    """What a physiotherapist or an admin writes is clinical. An engineer's note is for all to read."""
    time_s = _place(body, sessions.view(session, user))
    note = NoteRow(
        session_id=session.id,
        author_id=user.id,
        time_s=time_s,
        end_s=body.end_s,
        text=body.text,
        clinical=user.sees_names,
    )
    db.add(note)
    db.flush()
    _changed(db, hub, user, "note.add", session, note)
    return note_view(note, user)


@router.patch("/{note_id}")
def edit_note(
    user: SignedIn, session: SessionById, note_id: PathId, body: NoteEdit, db: Db, hub: HubDep
) -> NoteView:
    """For its author. A 409 holds the note as it now is, in `current`."""
    note = _find(db, session, note_id)
    if note.author_id != user.id or note.clinical != user.sees_names:
        raise Forbidden("Only its author can change a note. Add one of your own.")
    if not save_edit(db, note, body.base_version, {"text": body.text}):
        raise Conflict("This note has been changed elsewhere.", current=note_view(note, user))
    _changed(db, hub, user, "note.edit", session, note)
    return note_view(note, user)


@router.delete("/{note_id}", status_code=204)
def delete_note(user: SignedIn, session: SessionById, note_id: PathId, db: Db, hub: HubDep) -> None:
    """For its author, or an admin."""
    note = _find(db, session, note_id)
    if note.author_id != user.id and user.role != Role.ADMIN:
        raise Forbidden("Only its author or an admin can delete a note.")
    _changed(db, hub, user, "note.delete", session, note)
    db.delete(note)
