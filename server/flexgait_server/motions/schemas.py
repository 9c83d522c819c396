"""What a clinician asks of a robot, as requests carry it."""

from typing import Annotated, Literal

from pydantic import Field

from flexgait.routine import read_motions
from flexgait_server.api.schemas import Input, Paragraphs

Torque = Annotated[float, Field(ge=0, strict=True)]


def tidied(routine: str) -> str:
    """In the grammar's own words, so that nothing else that was typed is stored."""
    return ", ".join(map(str, read_motions(routine)))


class RoutineOptions(Input):
    routine: Paragraphs | None = Field(
        default=None,
        description="Motions, such as `stand-up, forward 2, sit-down`. With an empty one, the robot waits.",
    )
    seated: bool | None = Field(
        default=None, description="The patient begins seated. By default, if the routine begins with a rise."
    )


class Motions(Input):
    routine: Paragraphs = Field(description="To be done after those that the robot has left.")


class ModeChange(Input):
    mode: Literal["passive", "active"]


class AsNeeded(Input):
    on: bool = Field(strict=True)


class Legs(Input):
    """N.m along each leg's path, up to the tuning's limit."""

    left: Torque | None = None
    right: Torque | None = None


class LegChange(Legs):
    base: Legs | None = Field(
        default=None, description="What you saw. If a leg that you change has another value, it is refused."
    )
