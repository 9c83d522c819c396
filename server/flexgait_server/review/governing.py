"""The tuning and the controller that governed a range of a session."""

from collections import Counter

import numpy as np
from pydantic import BaseModel, Field
from sqlalchemy.orm import Session

from flexgait_server.review.recordings import Part
from flexgait_server.runner.inputs import Values
from flexgait_server.sessions.tables import SessionRow
from flexgait_server.tuning.controllers import controllers_of
from flexgait_server.tuning.tables import todays_values
from flexgait_server.tuning.versions import values_of_session

_VERSION = "tuning.version"


class Governing(BaseModel):
    versions: list[int] = Field(description="The patient's versions that governed, the longest first.")
    moved: bool = Field(description="The session was moved, so those are the numbers of its first patient.")
    values: Values | None = Field(description="Those of the first; null if the session recorded none.")
    controllers: list[str] = Field(description="In order of time.")


def governing(db: Session, session: SessionRow, part: Part) -> Governing:
    """The samples say which version governed, and the recording holds the values that it began with."""
    recording, versions = part.recording.whole, _versions(part)
    began_with = recording.metadata.get("tuning")
    values = None if began_with is None else todays_values(began_with)
    if versions:
        first = next(recording.chunks([_VERSION]))[_VERSION][0]
        if versions[0] != first or values is None:
            values = values_of_session(db, session).get(versions[0])
    controllers = controllers_of(db, [session], part.start_s, part.end_s)[session.id]
    return Governing(
        versions=versions, moved=session.moved, values=values, controllers=list(dict.fromkeys(controllers))
    )


def _versions(part: Part) -> list[int]:
    if _VERSION not in part.recording.names:
        return []
    envelope = part.recording.envelope([_VERSION], part.start_s, part.end_s)
    seen = np.concatenate([envelope.low, envelope.high])
    return [version for version, _ in Counter(seen[np.isfinite(seen)].astype(int).tolist()).most_common()]
