"""Planned gaits in requests and replies."""

from datetime import datetime
from typing import Literal

from pydantic import BaseModel, Field

from flexgait_server.api.schemas import Input
from flexgait_server.kit.jsonable import Json
from flexgait_server.tuning.schemas import RobotName
from flexgait_server.tuning.wearer import WhichRobot
from flexgait_server.workers.link import Progress


class GaitParameters(Input):
    """As for `flexgait plan`. What is null takes the robot's default for level ground or for stairs."""

    steps: int = Field(default=6, ge=1, le=40, strict=True, description="On stairs, their number.")
    step_length_m: float | None = Field(default=None, ge=0, le=1, strict=True)
    step_height_m: float = Field(
        default=0.0, ge=-0.3, le=0.3, strict=True, description="The rise of a stair."
    )
    swing_s: float | None = Field(default=None, ge=0.3, le=5, strict=True)
    transfer_s: float | None = Field(default=None, ge=0.2, le=5, strict=True)
    clearance_m: float | None = Field(default=None, ge=0, le=0.5, strict=True)
    cop_margin_m: float | None = Field(default=None, ge=0, le=0.5, strict=True)
    robot_id: WhichRobot = None


class GaitSummary(BaseModel):
    id: int
    patient_id: int
    created_at: datetime
    author_id: int
    author_name: str
    parameters: Json
    robot: RobotName | None = Field(description="The stored robot that it is for. Null if built in.")
    tuning_version: int
    state: Literal["checking", "refused", "pending", "approved", "rejected"]
    message: str | None
    outdated: str | None = Field(description="Why it can no longer be approved or walked.")
    progress: Progress | None
    decider_name: str | None
    decided_at: datetime | None


class GaitView(GaitSummary):
    preview: Json | None = Field(
        description="Its paths, its check's `findings`, its `rehearsal`, any `caveat`."
    )
