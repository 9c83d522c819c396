"""Proposals in requests and replies."""

from datetime import datetime
from typing import Annotated, Literal

from pydantic import BaseModel, Field

from flexgait_server.api.schemas import Input, Paragraphs
from flexgait_server.kit.jsonable import Json
from flexgait_server.store.base import MAX_ID
from flexgait_server.tuning.schemas import Change, Person
from flexgait_server.tuning.wearer import WhichRobot
from flexgait_server.workers.link import Progress

ProposalState = Literal[
    "checking", "refused", "pending", "approved", "applied", "reverted", "rejected", "expired"
]

Cause = Literal["not_now", "not_needed", "too_large", "talk_first"]


BaseVersion = Annotated[int, Field(ge=0, le=MAX_ID, strict=True, description="The version that you edited.")]
Changes = Annotated[
    dict[str, Annotated[float, Field(strict=True)]],
    Field(
        description="JSON numbers, never text. Other keys keep their values.",
        examples=[{"observer.alpha": 2}],
    ),
]


class NewProposal(Input):
    base_version: BaseVersion
    changes: Changes
    reason: Paragraphs = Field(min_length=1, description="Engineers read it only if an engineer wrote it.")
    robot_id: WhichRobot = None


class Rejection(Input):
    reason: Paragraphs = ""
    cause: Cause | None = None


class ProposalSummary(BaseModel, from_attributes=True):
    id: int
    patient_id: int
    robot: str | None = Field(description="The stored robot that it is rehearsed on. Null if built in.")
    state: ProposalState
    message: str | None = Field(
        description="Why it was refused, rejected or reverted, or has expired. If pending, the caveat."
    )
    cause: Cause | None = Field(description="Of a rejection. Engineers read it, but not the `message`.")
    progress: Progress | None = None
    author: Person
    reason: str
    base_version: int
    changes: list[Change]
    created_at: datetime
    expires_at: datetime | None
    decider: Person | None
    decided_at: datetime | None
    version: int | None = Field(description="Its number, from its approval on.")
    session_id: int | None
    session_start_s: float | None = Field(None, description="On the clock of `applied_s` and `reverted_s`.")
    applied_s: float | None
    first_step: int | None = Field(None, description="The first that it governed, once that has landed.")
    reverted_s: float | None


class ProposalView(ProposalSummary):
    conditions: Json
    rehearsal: Json | None = Field(
        description="Simulated: `passed`, `reasons`, `proposed` and `current`, which are the figures of the "
        "`walk` that failed, or else of the usual one. `robot` names the stored "
        "robot whose model walked, and is null for the built-in one. `caveat` says what that model lacks."
    )
