"""The choices for a simulated walk and its commands, as requests carry them."""

from typing import Annotated, Literal

from pydantic import Field

from flexgait.training import DEFAULT_ASSISTANCE, MOST_STEPS
from flexgait_server.api.schemas import Input, Line
from flexgait_server.motions.schemas import RoutineOptions, Torque


class LegAssistance(Input):
    """N.m along each leg's path, up to the tuning's limit."""

    left: Torque
    right: Torque


class TrainingOptions(Input):
    mode: Literal["passive", "active"] = Field(
        default="passive", description="In the active mode the patient sets the pace."
    )
    gait: Literal["flat-foot", "foot-rolling"] = "flat-foot"
    step_length: float | None = Field(
        default=None,
        ge=0,
        strict=True,
        description="m, up to the gait's `longest_step`. By default the tuning's.",
    )
    assistance: LegAssistance | float = Field(
        default=DEFAULT_ASSISTANCE, description="N.m, in the active mode. A number is for both legs."
    )
    resistance: LegAssistance | float = Field(
        default=0.0, description="N.m against the leg, in the active mode. A number is for both legs."
    )
    assist_as_needed: bool = Field(
        default=False, description="In the active mode, the help falls while the patient keeps the pace."
    )
    patient_effort: Literal["strong", "weak", "one-sided", "tiring", "spasms"] | float = Field(
        default=0.0, description="What the simulated patient does: N.m with each leg, or a kind of patient."
    )


class SimulatorOptions(TrainingOptions, RoutineOptions):
    """The keyword arguments of `flexgait.simulation.Simulation`."""

    steps: int | None = Field(
        default=None,
        ge=1,
        le=MOST_STEPS,
        description="Without it or a routine, it walks until stopped.",
    )
    seed: int = Field(default=0, ge=0, lt=2**31, description="Of the sensors' noise.")
    controller: Literal["compensated", "rigid"] = "compensated"
    imperfections: Literal["none", "mismatched", "harsh"] = Field(
        default="none", description="How the simulated robot differs from what the controller believes."
    )


class Switch(Input):
    controller: Literal["compensated", "rigid"]


Newtons = Annotated[float, Field(ge=-2000, le=2000)]


class StagedFault(Input):
    fault: Line = Field(description="As `flexgait simulate --fault` takes it, such as imu.pelvis:frozen.")


class Push(Input):
    force_n: tuple[Newtons, Newtons, Newtons] = Field(description="Forward, left and up.")
    duration_s: float = Field(0.1, ge=0.001, le=5)
