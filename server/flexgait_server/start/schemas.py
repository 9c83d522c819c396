"""What a session can be started from."""

from typing import Literal

from pydantic import BaseModel, Field

from flexgait_server.api.schemas import Id, Input
from flexgait_server.motions.schemas import RoutineOptions
from flexgait_server.plans.schemas import PlanChoice
from flexgait_server.simulator.schemas import SimulatorOptions


class Fit(BaseModel):
    """What would refuse this patient a start. Both are null if nothing would."""

    misfit: str | None = Field(description="The measurement that refuses a start, and the robot's range.")
    session_id: int | None = Field(description="The session that the patient is in already.")


class FromSimulator(Input):
    """A simulated patient walks in real time."""

    source: Literal["simulator"]
    patient_id: Id
    options: SimulatorOptions = SimulatorOptions()
    gait_id: Id | None = Field(default=None, description="An approved gait, in place of a built-in one.")
    robot_id: Id | None = Field(
        default=None, description="A stored robot. By default the gait's, or else the built-in exoskeleton."
    )


class FromSession(Input):
    """A stored session's sensors run through the core again, in real time."""

    source: Literal["session"]
    session_id: Id


class FromDevice(Input):
    """The session waits for a stored robot to connect, and records what it streams."""

    source: Literal["device"]
    robot_id: Id
    patient_id: Id
    options: RoutineOptions = Field(
        default=RoutineOptions(), description="The bedside offers the routine. It never begins by itself."
    )


class FromPlan(PlanChoice):
    """The patient's plan. The simulator carries it out. With a real robot, the bedside offers it."""

    source: Literal["plan"]
    patient_id: Id
