"""Which sessions have notes, alerts or adverse events, for lists."""

from collections.abc import Collection

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from flexgait_server.auth.access import Principal
from flexgait_server.record.observations import observations_of
from flexgait_server.record.tables import NoteRow
from flexgait_server.sessions.schemas import Marks
from flexgait_server.steps.tables import AlertRow


def marks_of(db: Session, session_ids: Collection[int], user: Principal) -> dict[int, Marks]:
    """By session, in three queries however many there are."""
    marks = {each: Marks(adverse_events=0 if user.sees_names else None) for each in session_ids}
    alerts = select(AlertRow.session_id, func.count()).where(AlertRow.session_id.in_(marks))
    for session_id, count in db.execute(alerts.group_by(AlertRow.session_id)):
        marks[session_id].alerts = count
    notes = select(NoteRow.session_id, func.count()).where(NoteRow.session_id.in_(marks), NoteRow.text != "")
    readable = notes if user.sees_names else notes.where(~NoteRow.clinical)
    for session_id, count in db.execute(readable.group_by(NoteRow.session_id)):
        marks[session_id].notes = count
    if user.sees_names:
        for row in observations_of(db, marks).values():
            marks[row.session_id].notes += bool(row.comment)
            marks[row.session_id].adverse_events = len(row.adverse_events)
    return marks
