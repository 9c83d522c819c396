"""What routes ask for of visits."""

from typing import Annotated

from fastapi import Depends

from flexgait_server.api.deps import StoreDep
from flexgait_server.sessions.supervisor import SupervisorDep
from flexgait_server.sessions.tables import SessionRow
from flexgait_server.steps.recovery import AnalysedSession, complete_analyses


async def _with_its_visit(session: AnalysedSession, store: StoreDep, sessions: SupervisorDep) -> SessionRow:
    if session.patient_id:
        await complete_analyses(store, sessions, session.patient_id)
    return session


SessionOfVisit = Annotated[SessionRow, Depends(_with_its_visit)]
"""As `AnalysedSession`, for a route that also reads the figures of the patient's other sessions."""
