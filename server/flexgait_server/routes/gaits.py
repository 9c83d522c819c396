"""Planning a gait for a patient, and deciding on it."""

from datetime import datetime
from functools import partial
from typing import Literal

from fastapi import APIRouter, Response
from pydantic import BaseModel, Field
from sqlalchemy import select
from sqlalchemy.orm import Session

from flexgait_server import audit
from flexgait_server.access import Physiotherapist, SignedIn
from flexgait_server.deps import App, Db, PatientById, fetch
from flexgait_server.errors import Forbidden
from flexgait_server.gaits import decisions
from flexgait_server.gaits.work import plan_and_rehearse
from flexgait_server.hooks import after_commit, services_of
from flexgait_server.jsonable import Json
from flexgait_server.paging import page_of
from flexgait_server.roles import Role
from flexgait_server.schemas import Input, Limit, Offset, PathId
from flexgait_server.store.tables.gaits import GaitRow
from flexgait_server.store.tables.jobs import JobRow
from flexgait_server.tuning import versions
from flexgait_server.workers.link import Progress

router = APIRouter(prefix="/api", tags=["gaits"])


class GaitParameters(Input):
    """As for `flexgait plan`. What is null takes its default for level ground or for stairs."""

    steps: int = Field(default=6, ge=1, le=40, strict=True, description="On stairs, their number.")
    step_length_m: float | None = Field(default=None, ge=0, le=1, strict=True)
    step_height_m: float = Field(
        default=0.0, ge=-0.3, le=0.3, strict=True, description="The rise of a stair."
    )
    swing_s: float | None = Field(default=None, ge=0.3, le=5, strict=True)
    transfer_s: float | None = Field(default=None, ge=0.2, le=5, strict=True)
    clearance_m: float = Field(default=0.035, ge=0, le=0.5, strict=True)
    cop_margin_m: float = Field(default=0.02, ge=0, le=0.5, strict=True)


class GaitSummary(BaseModel):
    id: int
    patient_id: int
    created_at: datetime
    author_id: int
    author_name: str
    parameters: Json
    tuning_version: int
    state: Literal["checking", "refused", "pending", "approved", "rejected"]
    message: str | None
    outdated: str | None = Field(description="Why it can no longer be approved or walked.")
    progress: Progress | None
    decider_name: str | None
    decided_at: datetime | None


class GaitView(GaitSummary):
    preview: Json | None = Field(description="Its paths, its check's `findings` and its `rehearsal`.")


def _summary(db: Session, gait: GaitRow) -> GaitSummary:
    working = gait.job_id if gait.state == "checking" else None
    derived = {
        "author_name": gait.author.name,
        "decider_name": gait.decider.name if gait.decider else None,
        "outdated": decisions.outdated(db, gait) if gait.state in ("pending", "approved") else None,
        "progress": services_of(db).jobs.progress(working) if working else None,
    }
    stored = {name: getattr(gait, name) for name in GaitSummary.model_fields.keys() - derived.keys()}
    return GaitSummary.model_validate(stored | derived)


def _view(db: Session, gait: GaitRow) -> GaitView:
    return GaitView(**dict(_summary(db, gait)), preview=gait.preview)


@router.post("/patients/{patient_id}/gaits", status_code=201)
def plan_gait(user: SignedIn, patient: PatientById, body: GaitParameters, db: Db, services: App) -> GaitView:
    """Plan it, and rehearse it with the current tuning. A refusal names what cannot be met."""
    version = versions.current_version(db, patient.id)
    job = JobRow(kind=decisions.PLANNING, user_id=user.id, patient_id=patient.id)
    db.add(job)
    db.flush()
    gait = GaitRow(
        patient_id=patient.id,
        author_id=user.id,
        parameters=body.model_dump(),
        measurements=patient.measurements,
        tuning_version=version.number,
        job_id=job.id,
    )
    db.add(gait)
    db.flush()
    audit.record(db, user, "gait.plan", patient_id=patient.id, gait_id=gait.id, **gait.parameters)
    tuning = versions.todays_values(version.tuning)
    services.jobs.submit(db, job, plan_and_rehearse, gait.measurements, gait.parameters, tuning)
    return _view(db, gait)


@router.get("/patients/{patient_id}/gaits")
def list_gaits(
    _: SignedIn, patient: PatientById, db: Db, response: Response, limit: Limit = 100, offset: Offset = 0
) -> list[GaitSummary]:
    """Newest first. The header X-Total-Count says how many there are in all."""
    query = select(GaitRow).filter_by(patient_id=patient.id).order_by(GaitRow.id.desc())
    return [_summary(db, gait) for gait in page_of(db, response, query, limit, offset)]


@router.get("/gaits/{gait_id}")
def get_gait(_: SignedIn, gait_id: PathId, db: Db) -> GaitView:
    return _view(db, fetch(db, GaitRow, gait_id, "gait"))


@router.get("/gaits/{gait_id}/file")
def get_gait_file(_: SignedIn, gait_id: PathId, db: Db) -> Response:
    """As `flexgait plan` writes it. Only an approved gait leaves the server, since a robot can walk it."""
    gait = fetch(db, GaitRow, gait_id, "gait")
    decisions.require(db, gait, "approved")
    headers = {"Content-Disposition": f'attachment; filename="gait-{gait.id}.json"'}
    return Response(gait.file, media_type="application/json", headers=headers)


@router.post("/gaits/{gait_id}/approve")
def approve_gait(user: Physiotherapist, gait_id: PathId, db: Db) -> GaitView:
    """For a physiotherapist who is not the author."""
    gait = fetch(db, GaitRow, gait_id, "gait")
    if user.id == gait.author_id:
        raise Forbidden("You planned this gait, so another physiotherapist must approve it.")
    decisions.require(db, gait, "pending", "approved")
    decisions.decide(db, gait, user, "approved", "pending")
    return _view(db, gait)


@router.post("/gaits/{gait_id}/reject")
def reject_gait(user: SignedIn, gait_id: PathId, db: Db, services: App) -> GaitView:
    """A physiotherapist declines it, also after approval, or its author withdraws it."""
    gait = fetch(db, GaitRow, gait_id, "gait")
    if user.role != Role.PHYSIOTHERAPIST and user.id != gait.author_id:
        raise Forbidden("Only a physiotherapist or its author can reject a gait.")
    decisions.decide(db, gait, user, "rejected", "checking", "pending", "approved")
    if gait.job_id:
        after_commit(db, partial(services.jobs.cancel, gait.job_id))
    return _view(db, gait)
