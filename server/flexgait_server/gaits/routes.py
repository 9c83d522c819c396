"""Planning a gait for a patient, and deciding on it."""

from functools import partial

from fastapi import APIRouter, Response
from sqlalchemy import select
from sqlalchemy.orm import Session

from flexgait_server.api.deps import Db, fetch
from flexgait_server.api.paging import Paging
from flexgait_server.api.schemas import PathId, view_of
from flexgait_server.audit import service as audit
from flexgait_server.auth.access import Physiotherapist, SignedIn
from flexgait_server.auth.roles import Role
from flexgait_server.gaits import service as gaits
from flexgait_server.gaits.schemas import GaitParameters, GaitSummary, GaitView
from flexgait_server.gaits.tables import GaitRow
from flexgait_server.gaits.work import plan_and_rehearse
from flexgait_server.kit.errors import Forbidden
from flexgait_server.patients.deps import PatientById
from flexgait_server.robots.examination import require_simulated
from flexgait_server.store.transactions import after_commit
from flexgait_server.tuning.lines import current_for
from flexgait_server.tuning.wearer import chosen_robot, conditions_of, with_robot_files
from flexgait_server.workers.jobs import Jobs, JobsDep
from flexgait_server.workers.tables import JobRow

router = APIRouter(prefix="/api", tags=["gaits"])


def _summary(db: Session, jobs: Jobs, gait: GaitRow) -> GaitSummary:
    return view_of(
        GaitSummary,
        gait,
        author_name=gait.author.name,
        decider_name=gait.decider.name if gait.decider else None,
        outdated=gaits.outdated(db, gait) if gait.state in ("pending", "approved") else None,
        progress=jobs.progress(gait.job_id) if gait.job_id and gait.state == "checking" else None,
    )


def _view(db: Session, jobs: Jobs, gait: GaitRow) -> GaitView:
    return GaitView(**dict(_summary(db, jobs, gait)), preview=gait.preview)


@router.post("/patients/{patient_id}/gaits", status_code=201)
def plan_gait(user: SignedIn, patient: PatientById, body: GaitParameters, db: Db, jobs: JobsDep) -> GaitView:
    """Plan it for one robot, and rehearse it with the current tuning. A refusal names what cannot be met."""
    require_simulated(robot := chosen_robot(db, patient.id, body.robot_id))
    version, conditions = current_for(db, patient.id, robot), conditions_of(patient.measurements, robot)
    job = JobRow(kind=gaits.PLANNING, user_id=user.id, patient_id=patient.id)
    parameters, tuning = body.model_dump(exclude={"robot_id"}), version.values
    jobs.submit(db, job, plan_and_rehearse, with_robot_files(db, conditions), parameters, tuning)
    gait = GaitRow(
        patient_id=patient.id,
        author_id=user.id,
        parameters=parameters,
        measurements=patient.measurements,
        robot=conditions["robot"],
        tuning_version=version.number,
        job_id=job.id,
    )
    db.add(gait)
    db.flush()
    audit.record(db, user, "gait.plan", patient_id=patient.id, gait_id=gait.id, **parameters)
    return _view(db, jobs, gait)


@router.get("/patients/{patient_id}/gaits")
def list_gaits(_: SignedIn, patient: PatientById, db: Db, jobs: JobsDep, page: Paging) -> list[GaitSummary]:
    """Newest first. The header X-Total-Count says how many there are in all."""
    query = select(GaitRow).filter_by(patient_id=patient.id).order_by(GaitRow.id.desc())
    return [_summary(db, jobs, gait) for gait in page.of(query)]


@router.get("/gaits/{gait_id}")
def get_gait(_: SignedIn, gait_id: PathId, db: Db, jobs: JobsDep) -> GaitView:
    return _view(db, jobs, fetch(db, GaitRow, gait_id, "gait"))


@router.get("/gaits/{gait_id}/file")
def get_gait_file(_: SignedIn, gait_id: PathId, db: Db) -> Response:
    """As `flexgait plan` writes it. Only an approved gait leaves the server, since a robot can walk it."""
    gait = fetch(db, GaitRow, gait_id, "gait")
    gaits.require(db, gait, "approved")
    headers = {"Content-Disposition": f'attachment; filename="gait-{gait.id}.json"'}
    return Response(gait.file, media_type="application/json", headers=headers)


@router.post("/gaits/{gait_id}/approve")
def approve_gait(user: Physiotherapist, gait_id: PathId, db: Db, jobs: JobsDep) -> GaitView:
    """For a physiotherapist who is not the author."""
    gait = fetch(db, GaitRow, gait_id, "gait")
    if user.id == gait.author_id:
        raise Forbidden("You planned this gait, so another physiotherapist must approve it.")
    gaits.require(db, gait, "pending", "approved")
    gaits.decide(db, gait, user, "approved", "pending")
    return _view(db, jobs, gait)


@router.post("/gaits/{gait_id}/reject")
def reject_gait(user: SignedIn, gait_id: PathId, db: Db, jobs: JobsDep) -> GaitView:
    """A physiotherapist declines it, also after approval, or its author withdraws it."""
    gait = fetch(db, GaitRow, gait_id, "gait")
    if user.role != Role.PHYSIOTHERAPIST and user.id != gait.author_id:
        raise Forbidden("Only a physiotherapist or its author can reject a gait.")
    gaits.decide(db, gait, user, "rejected", "checking", "pending", "approved")
    if gait.job_id:
        after_commit(db, partial(jobs.cancel, gait.job_id))
    return _view(db, jobs, gait)
