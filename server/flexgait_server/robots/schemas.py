"""Stored robots in requests and replies."""

from datetime import datetime
from typing import Literal

from pydantic import BaseModel, Field

from flexgait_server.api.schemas import Id, Input
from flexgait_server.kit.jsonable import Json
from flexgait_server.workers.schemas import JobView

Origin = Literal["built-in", "scaled", "search", "none"]

BASE_VERSION = "The `version` that you saw. If another edit came since, nothing changes."


class Lacks(BaseModel):
    """For each use, sentences on what the robot's files lack. It is ready for a use that has none."""

    estimating: list[str]
    simulating: list[str]
    controlling: list[str]


class DefaultTuning(BaseModel):
    """What a patient starts from in this robot, until they are tuned for it."""

    origin: Origin = Field(
        description="The `built-in` exoskeleton's, `scaled` from its model, or found by a `search`. "
        "`none` if it cannot be simulated."
    )
    outdated: bool = Field(description="A search found one for other files, and that is no longer used.")
    reasons: list[str] = Field(description="Why what the search found fails a rehearsal, if it does.")
    found_at: datetime | None
    author: str | None
    search: JobView | None = Field(description="The latest, unless it was called off.")


class RobotView(BaseModel):
    id: int
    name: str
    built_in: bool
    created_at: datetime
    version: int = Field(description="It counts the edits of its files and its mapping.")
    token_issued_at: datetime | None
    session_id: int | None = Field(description="The session that it is in, or that waits for it.")
    lacks: Lacks
    carries_patient: bool = Field(description="A patient's body is added to its model.")


class RobotDetails(RobotView):
    profile: str | None
    mapping: str | None
    skeleton: Json
    default_tuning: DefaultTuning


class NewMapping(Input):
    mapping: str | None = Field(description="The text of a mapping file, or null to forget it.")
    base_version: Id | None = Field(None, description=BASE_VERSION)


class RobotToken(BaseModel):
    token: str = Field(description="Shown this once.")
