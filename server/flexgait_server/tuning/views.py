"""The replies of the tuning routes."""

from datetime import datetime
from typing import Literal

from pydantic import BaseModel, Field
from sqlalchemy.orm import Session

from flexgait.tuning import SCHEMA
from flexgait_server.access import Principal
from flexgait_server.hooks import services_of
from flexgait_server.jsonable import Json
from flexgait_server.store.tables.patients import PatientRow
from flexgait_server.store.tables.sessions import SessionRow
from flexgait_server.store.tables.tuning import CoreRow, ProposalRow, VersionRow
from flexgait_server.tuning import versions, wording
from flexgait_server.tuning.conditions import present_conditions
from flexgait_server.tuning.cores import first_step_after, first_step_in_force, running_cores
from flexgait_server.tuning.standing import Standing
from flexgait_server.views import reason_for
from flexgait_server.workers.link import Progress

ProposalState = Literal[
    "checking", "refused", "pending", "approved", "applied", "reverted", "rejected", "expired"
]
Safety = Literal["shown", "rehearsing", "unproven"]
Cause = Literal["not_now", "not_needed", "too_large", "talk_first"]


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


class SuspensionView(BaseModel, from_attributes=True):
    id: int
    version: int
    created_at: datetime
    message: str
    session_id: int | None


class SuspensionDetails(SuspensionView):
    rehearsal: Json | None = Field(description="As a proposal's. Null after a fall.")


class TuningView(VersionView):
    safety: Safety = Field(
        description="For the patient's present measurements and robot. Unless it is `shown`, a session "
        "rehearses this version before it walks."
    )
    suspension: SuspensionView | None = Field(description="The latest, until a later change is approved.")
    sessions: list[CoreView] = Field(description="Those that run. An approved change goes to the first.")


class ProposalSummary(BaseModel, from_attributes=True):
    id: int
    patient_id: int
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


def version_view(row: VersionRow, standing: Standing, user: Principal) -> VersionView:
    values = versions.todays_values(row.tuning)
    suspension = standing.suspension(values)
    return VersionView(
        version=row.number,
        parent=row.parent,
        author=Person.model_validate(row.author) if row.author else None,
        reason=reason_for(user, row.reason, row.author),
        created_at=row.created_at,
        values=values,
        suspended=suspension.message if suspension else None,
    )


def core_view(db: Session, core: CoreRow, current: VersionRow, standing: Standing) -> CoreView:
    view = CoreView.model_validate(core)
    view.simulated, view.first_step = core.session.simulated, first_step_in_force(db, core)
    if core.version is not None and (governing := standing.values.get(core.version)):
        view.current = not versions.difference(governing, current.tuning)
        view.suspended = standing.suspension(governing) is not None
    return view


def tuning_view(db: Session, patient: PatientRow, user: Principal) -> TuningView:
    current = versions.current_version(db, patient.id)
    standing, conditions = Standing(db, patient.id), present_conditions(db, patient)
    version = version_view(current, standing, user)
    check = standing.latest(version.values, conditions)
    unproven: Safety = "rehearsing" if check and check.state == "checking" else "unproven"
    last = next((each for each in standing.checks if each.suspends), None)
    lasting = last and standing.suspension(standing.values[last.version]) is last
    moved_on = last and current.author_id is not None and current.created_at > last.created_at
    return TuningView(
        **dict(version),
        safety="shown" if standing.shown_safe(version.values, conditions) else unproven,
        suspension=SuspensionView.model_validate(last) if lasting and not moved_on else None,
        sessions=[core_view(db, core, current, standing) for core in running_cores(db, patient.id)],
    )


def proposal_summary(db: Session, row: ProposalRow, user: Principal) -> ProposalSummary:
    view = ProposalSummary.model_validate(row)
    view.reason = reason_for(user, row.reason, row.author)
    if row.state == "rejected" and row.message:
        view.message = reason_for(user, row.message, row.decider)
    if row.state == "checking" and row.job_id:
        view.progress = services_of(db).jobs.progress(row.job_id)
    if row.session_id and row.applied_s is not None:
        view.first_step = first_step_after(db, row.session_id, row.applied_s)
        view.session_start_s = db.get_one(SessionRow, row.session_id).start_s
    return view


def proposal_view(db: Session, row: ProposalRow, user: Principal) -> ProposalView:
    db.flush()
    db.refresh(row)
    return ProposalView(
        **dict(proposal_summary(db, row, user)), conditions=row.conditions, rehearsal=row.rehearsal
    )
