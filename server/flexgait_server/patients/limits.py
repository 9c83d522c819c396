"""The limits beyond which a patient's vitals are flagged."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from flexgait_server.api.schemas import Input

# What a reading, and so a limit, can plausibly be.
Systolic = Annotated[int, Field(ge=40, le=300, description="mmHg")]
Diastolic = Annotated[int, Field(ge=20, le=200, description="mmHg")]
Pulse = Annotated[int, Field(ge=20, le=250, description="1/min")]
Saturation = Annotated[int, Field(ge=50, le=100, description="Oxygen saturation, %")]
Exertion = Annotated[int, Field(ge=6, le=20, description="Borg's rating of perceived exertion.")]
Pain = Annotated[int, Field(ge=0, le=10, description="From none to the worst imaginable.")]

_RANGES = {"systolic": "systolic pressure", "diastolic": "diastolic pressure", "pulse": "pulse"}


class VitalLimits(Input):
    """A reading at a limit is within it. One that is left out has its default."""

    systolic_low: Systolic = 90
    systolic_high: Systolic = 180
    diastolic_low: Diastolic = 50
    diastolic_high: Diastolic = 110
    pulse_low: Pulse = 50
    pulse_high: Pulse = 130
    spo2_low: Saturation = 92
    exertion_high: Exertion = 16
    pain_high: Pain = 6

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        for name, words in _RANGES.items():
            low, high = getattr(self, f"{name}_low"), getattr(self, f"{name}_high")
            if low >= high:
                raise ValueError(f"the lowest {words}, {low}, must be below the highest, {high}")
        return self
