"""Which joint controllers sessions walked with, and in which walks each is safe."""

import math
from itertools import groupby

from sqlalchemy import select
from sqlalchemy.orm import Session

from flexgait.errors import SettingError
from flexgait.training import Training
from flexgait_server.kit.jsonable import Json
from flexgait_server.runner.inputs import Values
from flexgait_server.sessions.tables import EventRow, SessionRow
from flexgait_server.tuning.tables import CoreRow

LONGEST_RIGID_STEP = 0.2  # m: in longer ones a heavy patient's toe scuffs the floor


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


def check_controller(controller: str, options: Json, tuning: Values) -> None:
    """Hold a session with these options to the walks in which its controller is safe."""
    gait, mode = options.get("gait", Training.gait), options.get("mode", Training.mode)
    length = tuning["gait.step_length"] if options.get("step_length") is None else options["step_length"]
    gentle = (gait, mode) == ("flat-foot", "passive") and length <= LONGEST_RIGID_STEP
    if controller == "rigid" and (options.get("gait_id") or "routine" in options or not gentle):
        raise SettingError(
            "The rigid PID is only for passive walks on flat feet, straight ahead, "
            f"in steps of up to {LONGEST_RIGID_STEP} m, since it can fall in the others. "
            "Choose such a walk, or the compensated controller."
        )
