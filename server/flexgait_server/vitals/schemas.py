"""Vitals in requests and replies."""

from datetime import datetime
from typing import Literal, Self

from pydantic import AwareDatetime, BaseModel, Field, model_validator

from flexgait_server.api.schemas import Input
from flexgait_server.patients.limits import Diastolic, Exertion, Pain, Pulse, Saturation, Systolic

Posture = Literal["lying", "seated", "standing"]


class Values(BaseModel):
    """Null means not measured."""

    systolic: Systolic | None = None
    diastolic: Diastolic | None = None
    pulse: Pulse | None = None
    spo2: Saturation | None = None
    exertion: Exertion | None = None
    pain: Pain | None = None


class NewVitals(Input, Values):
    """Any of the values, and at least one."""

    posture: Posture | None = Field(
        None, description="If it is left out, what the robot reported at that time. Null means not known."
    )
    taken_at: AwareDatetime | None = Field(None, description="With its offset from UTC. By default, now.")

    @model_validator(mode="after")
    def _plausible(self) -> Self:
        if all(getattr(self, name) is None for name in Values.model_fields):
            raise ValueError("give at least one value")
        if self.systolic and self.diastolic and self.systolic <= self.diastolic:
            raise ValueError("the systolic pressure must be above the diastolic")
        return self


class VitalsView(Values):
    id: int
    session_id: int
    taken_at: datetime
    time_s: float | None = Field(description="On the session's clock; null before or after its samples.")
    posture: Posture | None
    flags: list[str] = Field(description="Each is a sentence: a limit passed, or a fall on standing.")
    flagged: list[str] = Field(description="The names of the values that the flags are about.")
    author: str
    struck_at: datetime | None
    struck_by: str | None
