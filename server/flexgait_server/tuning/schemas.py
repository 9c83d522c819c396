"""A patient's tuning in replies."""

from datetime import datetime
from typing import Annotated, Literal

from pydantic import BaseModel, Field

from flexgait_server.kit.jsonable import Json

Safety = Literal["shown", "rehearsing", "unproven"]


class TunableView(BaseModel):
    key: str
    group: str
    group_title: str
    joint: str | None
    name: str
    unit: str
    low: float
    high: float
    default: float
    effect: str = Field(description="What raising it does.")


class Change(BaseModel):
    key: str
    before: float
    after: float


class Person(BaseModel, from_attributes=True):
    id: int
    name: str


class RobotName(BaseModel, from_attributes=True):
    id: int
    name: str


class VersionView(BaseModel):
    version: int
    robot_id: int | None
    robot: str | None = Field(
        description="The robot that it is for. Null for the built-in exoskeleton and the robots like it."
    )
    current: bool = Field(description="It is the newest for that robot.")
    parent: int | None
    author: Person | None
    reason: str
    created_at: datetime
    values: dict[str, float]
    suspended: str | None = Field(description="Why no session may start on these values as they stand.")


class CoreView(BaseModel, from_attributes=True):
    """What a session's core last reported."""

    session_id: int
    simulated: bool = False
    controller: str
    first_version: int
    version: int | None = Field(description="The one that governs; null until the core has reported.")
    first_step: int | None = Field(None, description="From which `version` governs; null until it lands.")
    suspended: bool = Field(False, description="The values of `version` are suspended.")
    waiting: int | None = Field(description="A version that waits until both feet are down.")
    ramping: bool
    good_version: int | None = Field(description="Differs from `version` while that is on trial.")
    differs: bool = Field(description="The values read back from the core are not those of `version`.")
    current: bool = Field(False, description="`version` has the values of the patient's current version.")
    moved: bool = Field(False, description="The session was moved, so these are its first patient's numbers.")


class SuspensionView(BaseModel, from_attributes=True):
    id: int
    version: int
    created_at: datetime
    message: str
    session_id: int | None


class SuspensionDetails(SuspensionView):
    rehearsal: Json | None = Field(description="As a proposal's. Null after a fall.")


class TuningView(VersionView):
    rehearsed_on: RobotName | None = Field(description="The stored robot that was meant. Null if built in.")
    obstacle: str | None = Field(
        description="Why that robot cannot be simulated. It then gets no gains, and proposals are refused."
    )
    carries_patient: bool = Field(description="The patient's body is part of that robot's model.")
    left_aside: int | None = Field(
        description="If nobody has tuned the patient for this robot: the last version that somebody made "
        "for another. Its gains do not count here."
    )
    safety: Safety = Field(
        description="For the patient's present measurements and robot. Unless it is `shown`, a session "
        "rehearses this version before it walks."
    )
    suspension: SuspensionView | None = Field(description="The latest, until a later change is approved.")
    sessions: list[CoreView] = Field(description="Those that run. An approved change goes to the first.")


class FileValues(BaseModel):
    values: dict[str, float]
    missing: Annotated[list[str], Field(description="The keys that the file does not give.")]
