"""Asking for a suggestion, for linear models, and for the springs of a walk."""

from fastapi import APIRouter
from pydantic import FiniteFloat
from sqlalchemy import select
from sqlalchemy.orm import Session

from flexgait.tuning import complete_tuning
from flexgait_server.api.deps import Db, StoreDep, fetch
from flexgait_server.api.schemas import PathId
from flexgait_server.auth.access import SignedIn
from flexgait_server.design import work
from flexgait_server.design.schemas import Design, Draft, Identification, NewSuggestion
from flexgait_server.design.service import SUGGESTION
from flexgait_server.kit.errors import Conflict
from flexgait_server.kit.jsonable import Json, plain
from flexgait_server.patients.deps import PatientById
from flexgait_server.patients.service import lock_patient
from flexgait_server.patients.tables import PatientRow
from flexgait_server.proposals.conditions import present_conditions, with_files
from flexgait_server.robots.examination import require_simulated
from flexgait_server.runner.inputs import Values
from flexgait_server.sessions.deps import SessionById, SessionScreen
from flexgait_server.sessions.supervisor import SupervisorDep
from flexgait_server.steps.doubts import doubts_of
from flexgait_server.tuning import versions
from flexgait_server.tuning.cores import receiving_core
from flexgait_server.tuning.lines import current_for
from flexgait_server.tuning.wearer import chosen_robot
from flexgait_server.workers.jobs import JobsDep
from flexgait_server.workers.schemas import JobView, job_view
from flexgait_server.workers.tables import JobRow
from flexgait_server.workers.task import in_worker

router = APIRouter(prefix="/api", tags=["tuning"])

_IDENTIFIED_S = 60.0


def _unfinished(db: Session, patient_id: int, user_id: int) -> list[JobRow]:
    query = select(JobRow).filter_by(kind=SUGGESTION, patient_id=patient_id, user_id=user_id)
    return list(db.scalars(query.where(JobRow.state.in_(("queued", "running")))))


@router.post("/patients/{patient_id}/tuning/suggestions", status_code=202)
def suggest(user: SignedIn, patient: PatientById, body: NewSuggestion, db: Db, jobs: JobsDep) -> JobView:
    """Search for better gains. The job's `result` has a `proposal_id`, or its `message` says why not."""
    lock_patient(db, patient.id)
    require_simulated(robot := chosen_robot(db, patient.id, body.robot_id))
    current = versions.require_current(db, current_for(db, patient.id, robot), body.base_version)
    if _unfinished(db, patient.id, user.id):
        raise Conflict("You have a search for this patient under way already.")
    job = JobRow(kind=SUGGESTION, user_id=user.id, patient_id=patient.id)
    conditions = with_files(db, present_conditions(db, patient, robot))
    if (core := receiving_core(db, patient.id, current.line)) and core.controller == "rigid":
        conditions["controller"] = core.controller
    jobs.submit(
        db,
        job,
        work.suggest,
        conditions,
        current.values,
        body.start,
        body.base_version,
        robot.id if robot else 0,
    )
    return job_view(job, jobs)


@router.get("/patients/{patient_id}/tuning/suggestions")
def list_suggestions(user: SignedIn, patient: PatientById, db: Db, jobs: JobsDep) -> list[JobView]:
    """Your searches for this patient that have not ended."""
    return [job_view(job, jobs) for job in _unfinished(db, patient.id, user.id)]


@router.post("/patients/{patient_id}/tuning/design")
async def design(_: SignedIn, patient_id: PathId, body: Draft, store: StoreDep) -> Design:
    """Linear models of the patient's robot, under their tuning with these changes. Nothing is stored."""

    def look_up(db: Session) -> tuple[Json, Values]:
        patient = fetch(db, PatientRow, patient_id, "patient")
        robot = chosen_robot(db, patient.id, body.robot_id)
        conditions = with_files(db, present_conditions(db, patient, robot))
        return conditions, current_for(db, patient.id, robot).values

    conditions, current = await store.run(look_up)
    values = complete_tuning({**current, **body.changes})
    return Design(**plain(await in_worker(work.design, conditions, values)))


@router.get("/sessions/{session_id}/identification")
async def identify(
    _: SignedIn,
    session: SessionById,
    screen: SessionScreen,
    sessions: SupervisorDep,
    store: StoreDep,
    start_s: FiniteFloat | None = None,
) -> Identification:
    """Each spring's stiffness and damping, fitted on the minute from `start_s`, by default the first."""
    if session.start_s is None:
        raise Conflict("This session has no samples.")
    start_s = session.start_s if start_s is None else max(start_s, session.start_s)
    for doubt in await store.run(doubts_of, session.id):
        if doubt.spoils("deform") and doubt.overlaps(start_s, start_s + _IDENTIFIED_S):
            raise Conflict(f"The springs cannot be identified on this minute. {doubt.reason}")
    folder = sessions.folder(session).recording
    with screen.refusals():
        fitted = await in_worker(work.identify_springs, folder, start_s, start_s + _IDENTIFIED_S)
    return Identification(**screen.aliased(plain(fitted)))
