"""Marks and notes as a given user may see them. Nothing else may put a note's text in a reply."""

from datetime import datetime

from pydantic import BaseModel
from sqlalchemy import select
from sqlalchemy.orm import Session

from flexgait_server.api.schemas import view_of
from flexgait_server.auth.access import Principal
from flexgait_server.record.tables import NoteRow


class NoteView(BaseModel):
    """`text` is empty for a mark, and null for a clinical note that an engineer asks for."""

    id: int
    time_s: float
    end_s: float | None
    text: str | None
    clinical: bool
    author: str
    mine: bool
    version: int
    created_at: datetime


def note_view(note: NoteRow, user: Principal) -> NoteView:
    text = note.text if user.sees_names or not note.clinical else None
    return view_of(NoteView, note, text=text, author=note.author.name, mine=note.author_id == user.id)


def notes_of(db: Session, session_id: int, user: Principal) -> list[NoteView]:
    query = select(NoteRow).filter_by(session_id=session_id).order_by(NoteRow.time_s, NoteRow.id)
    return [note_view(note, user) for note in db.scalars(query)]
