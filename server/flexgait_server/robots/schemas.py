"""Stored robots in requests and replies."""

from datetime import datetime

from pydantic import BaseModel, Field

from flexgait_server.api.schemas import Id, Input
from flexgait_server.kit.jsonable import Json

BASE_VERSION = "The `version` that you saw. If another edit came since, nothing changes."


class RobotView(BaseModel):
    id: int
    name: str
    built_in: bool
    created_at: datetime
    version: int = Field(description="It counts the edits of its files and its mapping.")
    token_issued_at: datetime | None
    session_id: int | None = Field(description="The session that it is in, or that waits for it.")


class RobotDetails(RobotView):
    profile: str | None
    mapping: str | None
    skeleton: Json


class NewMapping(Input):
    mapping: str | None = Field(description="The text of a mapping file, or null to forget it.")
    base_version: Id | None = Field(None, description=BASE_VERSION)


class RobotToken(BaseModel):
    token: str = Field(description="Shown this once.")
