"""The replies of the tuning routes."""

from datetime import datetime
from typing import Literal

from pydantic import BaseModel, Field
from sqlalchemy.orm import Session

from flexgait.tuning import SCHEMA
from flexgait_server.hooks import services_of
from flexgait_server.jsonable import Json
from flexgait_server.store.tables.tuning import CoreRow, ProposalRow, VersionRow
from flexgait_server.tuning import versions, wording
from flexgait_server.workers.link import Progress

ProposalState = Literal[
    "checking", "refused", "pending", "approved", "applied", "reverted", "rejected", "expired"
]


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


class VersionView(BaseModel):
    version: int
    parent: int | None
    author: Person | None
    reason: str
    created_at: datetime
    values: dict[str, float]


class CoreView(BaseModel, from_attributes=True):
    """What a session's core last reported."""

    session_id: int
    simulated: bool = False
    controller: str
    first_version: int
    version: int | None = Field(description="The one that governs; null until the core has reported.")
    waiting: int | None = Field(description="A version that waits until both feet are down.")
    ramping: bool
    good_version: int | None = Field(description="Differs from `version` while that is on trial.")
    differs: bool = Field(description="The values read back from the core are not those of `version`.")
    current: bool = Field(False, description="`version` has the values of the patient's current version.")


class TuningView(VersionView):
    sessions: list[CoreView] = Field(description="Those that run. An approved change goes to the first.")


class ProposalSummary(BaseModel, from_attributes=True):
    id: int
    patient_id: int
    state: ProposalState
    message: str | None = Field(
        description="Why it was refused, rejected or reverted, or has expired. If pending, the caveat."
    )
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
    applied_s: float | None
    reverted_s: float | None


class ProposalView(ProposalSummary):
    conditions: Json
    rehearsal: Json | None = Field(
        description="Simulated: `passed`, `reasons`, `proposed` and `current`. `robot` names the stored "
        "robot whose model walked, and is null for the built-in one. `caveat` says what that model lacks."
    )


def schema_view() -> list[TunableView]:
    return [
        TunableView(
            **vars(tunable),
            group=tunable.group,
            group_title=wording.group_title(tunable.group),
            joint=wording.joint_of(tunable.key),
            name=wording.name_of(tunable.key),
        )
        for tunable in sorted(SCHEMA.values(), key=lambda tunable: wording.group_order(tunable.group))
    ]


def version_view(row: VersionRow) -> VersionView:
    return VersionView(
        version=row.number,
        parent=row.parent,
        author=Person.model_validate(row.author) if row.author else None,
        reason=row.reason,
        created_at=row.created_at,
        values=versions.todays_values(row.tuning),
    )


def core_view(db: Session, core: CoreRow, current: VersionRow) -> CoreView:
    view = CoreView.model_validate(core)
    view.simulated = core.session.simulated
    governing = db.query(VersionRow).filter_by(patient_id=current.patient_id, number=core.version).first()
    view.current = governing is not None and not versions.difference(governing.tuning, current.tuning)
    return view


def proposal_summary(db: Session, row: ProposalRow) -> ProposalSummary:
    view = ProposalSummary.model_validate(row)
    if row.state == "checking" and row.job_id:
        view.progress = services_of(db).jobs.progress(row.job_id)
    return view


def proposal_view(db: Session, row: ProposalRow) -> ProposalView:
    db.flush()
    db.refresh(row)
    return ProposalView(**dict(proposal_summary(db, row)), conditions=row.conditions, rehearsal=row.rehearsal)
