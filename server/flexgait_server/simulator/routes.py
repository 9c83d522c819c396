"""Commanding a simulated walk: its joint controller, a push, and staged faults."""

from fastapi import APIRouter
from sqlalchemy.orm import Session

from flexgait_server.actions.expiry import CommandDeadline
from flexgait_server.api.deps import Db, StoreDep, fetch
from flexgait_server.api.schemas import Id
from flexgait_server.audit import service as audit
from flexgait_server.auth.access import SignedIn
from flexgait_server.kit.errors import Conflict
from flexgait_server.patients.deps import PatientById
from flexgait_server.robots.examination import require_simulated
from flexgait_server.robots.service import files_of
from flexgait_server.robots.tables import RobotRow
from flexgait_server.runner import commands
from flexgait_server.runner.robot import RobotFiles
from flexgait_server.sessions.deps import SessionById
from flexgait_server.sessions.supervisor import SupervisorDep
from flexgait_server.simulator.schemas import Push, StagedFault, Switch
from flexgait_server.simulator.service import fitted_steps, measured_steps
from flexgait_server.tuning.controllers import check_controller
from flexgait_server.tuning.lines import current_for
from flexgait_server.tuning.wearer import robot_of
from flexgait_server.workers.task import in_worker

router = APIRouter(prefix="/api/sessions/{session_id}", tags=["sessions"])
fit_router = APIRouter(prefix="/api/patients/{patient_id}", tags=["patients"])


@fit_router.get("/longest-steps")
async def get_longest_steps(
    _: SignedIn, patient: PatientById, store: StoreDep, robot_id: Id | None = None
) -> dict[str, float]:
    """By gait, the longest step in m that fits this patient's size in a stored robot, or the built-in one."""

    def look_up(db: Session, robot_id: int) -> RobotFiles:
        require_simulated(robot := fetch(db, RobotRow, robot_id, "robot"))
        return files_of(robot)

    if robot_id and (files := await store.run(look_up, robot_id)).profile:
        return await in_worker(measured_steps, files, patient.measurements)
    return fitted_steps(patient)


@router.post("/controller", status_code=204)
def switch_controller(
    user: SignedIn,
    session: SessionById,
    body: Switch,
    deadline_s: CommandDeadline,
    db: Db,
    sessions: SupervisorDep,
) -> None:
    """Blend over to the other controller in 1 s. The event `controller` confirms it."""
    if session.source != "simulator" or session.patient_id is None:
        raise Conflict("Only the simulator's controller can be switched from here.")
    tuning = current_for(db, session.patient_id, robot_of(db, session)).values
    check_controller(body.controller, session.options, tuning)
    sessions.ask(session.id, commands.UseController(body.controller), deadline_s)
    audit.record(db, user, "session.controller", **session.ids, controller=body.controller)


@router.post("/push", status_code=204)
def push(
    user: SignedIn,
    session: SessionById,
    body: Push,
    deadline_s: CommandDeadline,
    db: Db,
    sessions: SupervisorDep,
) -> None:
    """Push the simulated robot's pelvis."""
    if session.source != "simulator":
        raise Conflict("Only the simulator can be pushed.")
    sessions.ask(session.id, commands.PushPelvis(body.force_n, body.duration_s), deadline_s)
    audit.record(db, user, "session.push", **session.ids)


@router.post("/faults", status_code=204)
def stage_fault(
    user: SignedIn,
    session: SessionById,
    body: StagedFault,
    deadline_s: CommandDeadline,
    db: Db,
    sessions: SupervisorDep,
) -> None:
    """Make a sensor or a motor of the simulated robot fail. The record says that it was staged."""
    if session.source != "simulator":
        raise Conflict("A fault can be staged only in the simulator.")
    sessions.ask(session.id, commands.StageFault(body.fault), deadline_s)
    audit.record(db, user, "session.stage_fault", **session.ids, fault=body.fault)


@router.delete("/faults", status_code=204)
def mend_faults(
    user: SignedIn, session: SessionById, deadline_s: CommandDeadline, db: Db, sessions: SupervisorDep
) -> None:
    """End every staged fault. A robot that has halted still waits to be resumed."""
    if session.source != "simulator":
        raise Conflict("Only the simulator has staged faults.")
    sessions.ask(session.id, commands.MendFaults(), deadline_s)
    audit.record(db, user, "session.mend_faults", **session.ids)
