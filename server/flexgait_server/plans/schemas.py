"""Plans in requests and replies."""

from datetime import datetime
from typing import Literal

from pydantic import BaseModel, Field

from flexgait.training import MOST_STEPS
from flexgait_server.api.schemas import Id, Input
from flexgait_server.motions.schemas import RoutineOptions
from flexgait_server.simulator.schemas import TrainingOptions

Source = Literal["simulator", "device"]


class PlanOptions(TrainingOptions, RoutineOptions):
    """As a session's. A real robot's own program chooses its gait and its step length."""

    steps: int | None = Field(default=None, ge=1, le=MOST_STEPS, description="Of a walk with no routine.")


class Plan(Input):
    source: Source
    robot_id: Id | None = Field(
        default=None, description="Without one, the simulator walks the built-in exoskeleton."
    )
    options: PlanOptions = PlanOptions()


class NewPlan(Plan):
    replaces: Id | None = Field(
        default=None,
        description="The `id` of the plan that you saw, or null for none. If you give it, and the patient "
        "has another plan by now, nothing changes.",
    )


class PlanView(BaseModel):
    id: int = Field(description="It changes whenever the plan does.")
    source: Source
    robot_id: int | None
    robot: str | None
    options: PlanOptions
    created_at: datetime
    author: str
    obstacle: str | None = Field(description="Why it could not start as it is, such as a narrower tuning.")


class PlanChoice(Input):
    plan_id: Id | None = Field(
        default=None, description="The plan that you saw. If the patient has another by now, it is refused."
    )
