"""The tuning and the controller that governed a range of a session."""

from collections import Counter

import numpy as np
from pydantic import BaseModel, Field
from sqlalchemy import select
from sqlalchemy.orm import Session

from flexgait_server.review.recordings import Part
from flexgait_server.store.tables.sessions import EventRow, SessionRow
from flexgait_server.store.tables.tuning import CoreRow
from flexgait_server.tuning.versions import Values, todays_values, values_by_number

_VERSION = "tuning.version"


class Governing(BaseModel):
    versions: list[int] = Field(description="The patient's versions that governed, the longest first.")
    values: Values | None = Field(description="Those of the first; null if the session recorded none.")
    controllers: list[str] = Field(description="In order of time.")


def governing(db: Session, session: SessionRow, part: Part) -> Governing:
    """The samples say which version governed, and the recording holds the values that it began with."""
    recording, versions = part.recording, _versions(part)
    began_with = recording.metadata.get("tuning")
    values = None if began_with is None else todays_values(began_with)
    if versions:
        first = next(recording.chunks([_VERSION]))[_VERSION][0]
        if versions[0] != first or values is None:
            stored = values_by_number(db, session.patient_id) if session.patient_id else {}
            values = stored.get(versions[0])
    return Governing(versions=versions, values=values, controllers=_controllers(db, session, part))


def _versions(part: Part) -> list[int]:
    if _VERSION not in part.recording.names:
        return []
    envelope = part.recording.envelope([_VERSION], part.start_s, part.end_s)
    seen = np.concatenate([envelope.low, envelope.high])
    return [version for version, _ in Counter(seen[np.isfinite(seen)].astype(int).tolist()).most_common()]


def _controllers(db: Session, session: SessionRow, part: Part) -> list[str]:
    first = session.options.get("controller", "compensated" if db.get(CoreRow, session.id) else None)
    used = [first] if first else []
    changes = select(EventRow).filter_by(session_id=session.id, kind="controller").order_by(EventRow.id)
    for change in db.scalars(changes):
        if change.time_s is None or change.time_s <= part.start_s:
            used = [change.data["controller"]]
        elif change.time_s < part.end_s:
            used.append(change.data["controller"])
    return list(dict.fromkeys(used))
