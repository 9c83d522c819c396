"""The route that starts a session."""

from typing import Annotated

from fastapi import APIRouter
from pydantic import Field

from flexgait_server.api.deps import Db
from flexgait_server.auth.access import SignedIn
from flexgait_server.sessions.schemas import SessionView
from flexgait_server.sessions.supervisor import SupervisorDep
from flexgait_server.start.schemas import FromDevice, FromPlan, FromSession, FromSimulator
from flexgait_server.start.service import on_plan, on_robot, on_simulator, on_stored_session

router = APIRouter(prefix="/api/sessions", tags=["sessions"])


@router.post("", status_code=201)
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
