"""Starting a session, and what would refuse it."""

from typing import Annotated

from fastapi import APIRouter
from pydantic import Field

from flexgait_server.api.deps import Db
from flexgait_server.auth.access import SignedIn
from flexgait_server.patients.checks import misfit
from flexgait_server.patients.deps import PatientById
from flexgait_server.sessions.occupancy import worn_sessions
from flexgait_server.sessions.schemas import SessionView
from flexgait_server.sessions.supervisor import SupervisorDep
from flexgait_server.start.schemas import Fit, FromDevice, FromPlan, FromSession, FromSimulator
from flexgait_server.start.service import on_plan, on_robot, on_simulator, on_stored_session

router = APIRouter(prefix="/api", tags=["sessions"])


@router.post("/sessions", status_code=201)
def start_session(
    user: SignedIn,
    body: Annotated[FromSimulator | FromSession | FromDevice | FromPlan, Field(discriminator="source")],
    db: Db,
    sessions: SupervisorDep,
) -> SessionView:
    """Only a clinician may give it a routine, or start it from a plan.

    The simulator and a robot refuse a patient whom the robot does not fit, or who is in a session already.
    """
    match body:
        case FromSimulator():
            session = on_simulator(db, sessions, body, user)
        case FromDevice():
            session = on_robot(db, sessions, body, user)
        case FromPlan():
            session = on_plan(db, sessions, body, user)
        case FromSession():
            session = on_stored_session(db, sessions, body, user.id)
    return sessions.view(session, user)


@router.get("/patients/{patient_id}/fit")
def get_fit(_: SignedIn, patient: PatientById, db: Db, sessions: SupervisorDep) -> Fit:
    """What would refuse a start: a measurement outside the robot's range, or a session that runs."""
    session_id = next(worn_sessions(db, patient.id, sessions.is_worn), None)
    return Fit(misfit=misfit(patient.measurements), session_id=session_id)
