"""Suggestions, linear models and springs in requests and replies."""

from typing import Literal

from pydantic import BaseModel, Field

from flexgait_server.api.schemas import Input
from flexgait_server.kit.jsonable import Json
from flexgait_server.proposals.schemas import BaseVersion, Changes
from flexgait_server.tuning.wearer import WhichRobot


class NewSuggestion(Input):
    base_version: BaseVersion
    start: Literal["current", "lqr"] = "current"
    robot_id: WhichRobot = None


class Draft(Input):
    changes: Changes = Field(default_factory=dict)
    robot_id: WhichRobot = None


class Design(BaseModel):
    joints: list[Json] = Field(description="As `flexgait.control.design.JointAnalysis`.")
    lqr: dict[str, float] = Field(description="The values that LQR would change.")


class Identification(BaseModel):
    start_s: float
    end_s: float
    springs: list[Json] = Field(description="As `flexgait.control.design.SpringFit`.")
