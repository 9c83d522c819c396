"""A session's failures and safe stops, from its stored events."""

from dataclasses import dataclass

from sqlalchemy.orm import Session

from flexgait_server.runner import events
from flexgait_server.runner.safety import IN_FAULT
from flexgait_server.sessions.tables import EventRow, events_of


@dataclass
class Failure:
    """`sound_s` is None for a sensor that was never sound again."""

    what: str
    staged: bool
    time_s: float
    sound_s: float | None = None


def _rows(db: Session, session_id: int, kind: type[events.Event]) -> list[EventRow]:
    return list(db.scalars(events_of(session_id).filter_by(kind=events.KINDS[kind])))


def failures_of(db: Session, session_id: int) -> list[Failure]:
    failures, latest = [], dict[str, Failure]()
    for row in _rows(db, session_id, events.SensorHealth):
        health = events.SensorHealth(**row.data)
        if health.condition != "sound":
            latest[health.sensor] = Failure(health.what, health.staged, row.time_s or 0.0)
            failures.append(latest[health.sensor])
        elif health.sensor in latest:
            latest[health.sensor].sound_s = row.time_s
    return failures


def stops_of(db: Session, session_id: int) -> list[tuple[float, events.SafeStop]]:
    """Each with its time."""
    return [
        (row.time_s or 0.0, events.SafeStop(**row.data)) for row in _rows(db, session_id, events.SafeStop)
    ]


def is_in_fault(db: Session, session_id: int) -> bool:
    """Whether the robot has last reported a failed sensor, or a stop that was not resumed."""
    is_stopped = any(stop.stage in IN_FAULT for _, stop in stops_of(db, session_id)[-1:])
    return is_stopped or any(failure.sound_s is None for failure in failures_of(db, session_id))
