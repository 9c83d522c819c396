"""When in its session a reading was taken, and how the patient was placed then."""

from datetime import datetime, timedelta

from sqlalchemy import select
from sqlalchemy.orm import Session

from flexgait_server.kit.errors import Refusal
from flexgait_server.sessions.schemas import SessionView
from flexgait_server.sessions.tables import UNFINISHED, events_of
from flexgait_server.steps.tables import PostureRow
from flexgait_server.store.base import now
from flexgait_server.vitals.schemas import Posture

_CLOCKS_DIFFER = timedelta(minutes=2)
_EARLIEST = timedelta(hours=12)
_WORN = ("simulator", "device")
_BY_SENSORS: dict[str, Posture] = {"sitting": "seated", "standing": "standing"}


def checked_time(session: SessionView, taken_at: datetime | None) -> datetime:
    """A log may be uploaded long after its walk, so its readings may be much older than its session."""
    if taken_at is None:
        return now()
    if taken_at > now() + _CLOCKS_DIFFER:
        raise Refusal("The time of a reading cannot be in the future.")
    if taken_at < session.created_at - (_EARLIEST if session.source in _WORN else timedelta(days=3650)):
        raise Refusal("That time is too long before this session. Check the day.")
    return min(taken_at, now())


def on_session_clock(session: SessionView, taken_at: datetime) -> float | None:
    """Counted back from the newest sample. None outside the samples, and if they did not come live."""
    if session.source not in _WORN or session.start_s is None or session.end_s is None:
        return None
    newest_at = session.ended_at or now() - timedelta(seconds=session.age_s or 0.0)
    time_s = session.end_s + (taken_at - newest_at).total_seconds()
    if session.state in UNFINISHED:
        time_s = min(time_s, session.end_s)
    return round(time_s, 3) if session.start_s <= time_s <= session.end_s else None


def reported_posture(db: Session, session: SessionView, time_s: float | None) -> Posture | None:
    """By the robot's own report, or else by its sensors. Before its first sample, as the session began."""
    if time_s is None:
        is_waiting = session.state in UNFINISHED and session.start_s is None
        return "seated" if is_waiting and session.options.get("seated") else None
    postures = select(PostureRow.data).filter_by(session_id=session.id).order_by(PostureRow.number)
    sensed = [each["kind"] for each in db.scalars(postures) if each["time_s"] <= time_s]
    reports = db.scalars(events_of(session.id).filter_by(kind="motions"))
    seated = [each.data["seated"] for each in reports if (each.time_s or 0.0) <= time_s]
    if seated and sensed[-1:] != ["fallen"]:
        return "seated" if seated[-1] else "standing"
    return _BY_SENSORS.get(sensed[-1]) if sensed else None
