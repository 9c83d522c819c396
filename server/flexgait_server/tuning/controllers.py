"""Which joint controllers sessions walked with."""

import math
from itertools import groupby

from sqlalchemy import select
from sqlalchemy.orm import Session

from flexgait_server.sessions.tables import EventRow, SessionRow
from flexgait_server.tuning.tables import CoreRow


def controllers_of(
    db: Session, sessions: list[SessionRow], start_s: float = -math.inf, end_s: float = math.inf
) -> dict[int, list[str]]:
    """By session, in order of time. A session that only estimated, as a log does, has none."""
    cores = select(CoreRow.session_id).where(CoreRow.session_id.in_([session.id for session in sessions]))
    controlled = set(db.scalars(cores))
    used = {
        session.id: [session.options.get("controller", "compensated" if session.id in controlled else None)]
        for session in sessions
    }
    # Only the simulator can switch, and a real walk has thousands of events to pass over.
    switchable = [session.id for session in sessions if session.source == "simulator"]
    changes = select(EventRow).filter_by(kind="controller").where(EventRow.session_id.in_(switchable))
    for change in db.scalars(changes.order_by(EventRow.session_id, EventRow.id)):
        if change.time_s is None or change.time_s <= start_s:
            used[change.session_id] = [change.data["controller"]]
        elif change.time_s < end_s:
            used[change.session_id].append(change.data["controller"])
    return {session_id: [name for name, _ in groupby(names) if name] for session_id, names in used.items()}
