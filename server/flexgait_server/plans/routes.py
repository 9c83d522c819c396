"""A patient's plan. `POST /api/sessions` starts a session from it."""

from typing import Annotated

from fastapi import APIRouter, Depends
from sqlalchemy import delete

from flexgait.device import protocol
from flexgait.training import by_side
from flexgait_server.api.deps import Db
from flexgait_server.audit import service as audit
from flexgait_server.auth.access import Clinician
from flexgait_server.kit.errors import Conflict
from flexgait_server.motions.service import Steering
from flexgait_server.patients.deps import PatientById
from flexgait_server.plans.draft import draft_from
from flexgait_server.plans.schemas import NewPlan, Plan, PlanChoice, PlanView
from flexgait_server.plans.service import checked_plan, find_plan, plan_view, save_plan
from flexgait_server.plans.tables import PlanRow
from flexgait_server.sessions.deps import SessionById

router = APIRouter(prefix="/api", tags=["plans"])


@router.get("/patients/{patient_id}/plan")
def get_plan(user: Clinician, patient: PatientById, db: Db) -> PlanView | None:
    """Null if the patient has none."""
    if (row := find_plan(db, patient.id)) is None:
        return None
    audit.record(db, user, "plan.read", patient_id=patient.id)
    return plan_view(db, patient, row)


@router.put("/patients/{patient_id}/plan")
def put_plan(user: Clinician, patient: PatientById, body: NewPlan, db: Db) -> PlanView:
    """It is held to the patient's tuning and size now, and again at each start."""
    row = save_plan(db, patient, body, user.id)
    audit.record(db, user, "plan.save", patient_id=patient.id, plan_id=row.id)
    return plan_view(db, patient, row)


@router.delete("/patients/{patient_id}/plan", status_code=204)
def delete_plan(user: Clinician, patient: PatientById, db: Db) -> None:
    if plan_id := db.scalar(delete(PlanRow).filter_by(patient_id=patient.id).returning(PlanRow.id)):
        audit.record(db, user, "plan.delete", patient_id=patient.id, plan_id=plan_id)


@router.get("/sessions/{session_id}/plan-draft")
def draft_plan(_: Clinician, session: SessionById, db: Db) -> Plan:
    """The session's motions and its last settings, in the form in which a plan is saved."""
    return draft_from(db, session)


@router.post("/sessions/{session_id}/plan", status_code=204)
def follow_plan(robot: Annotated[Steering, Depends()], body: PlanChoice) -> None:
    """Give a real robot the settings of its patient's plan, and then the routine.

    If it refuses any setting, it is asked for no motion.
    """
    patient = robot.session.patient
    if patient is None or robot.session.source != "device":
        raise Conflict("This is for a patient in a real robot. The simulator is given the plan as it starts.")
    plan = checked_plan(robot.db, patient, body.plan_id)
    if plan.source != "device":
        raise Conflict("This patient's plan is for the simulator.")
    options = plan.options
    wishes: list[protocol.Wish] = [protocol.SetMode(mode=options.mode)]
    if options.mode == "active":
        legs = options.model_dump(include={"assistance", "resistance"})
        wishes += [
            protocol.SetAssistance(legs=dict(by_side(legs["assistance"]))),
            protocol.SetResistance(legs=dict(by_side(legs["resistance"]))),
            protocol.SetAssistAsNeeded(on=options.assist_as_needed),
        ]
    if options.routine:
        wishes.append(protocol.AddMotions(routine=options.routine))
    for wish in wishes:
        robot.ask(wish, **wish.model_dump(exclude={"kind", "base"}))
        robot.db.commit()  # what the robot has taken stays audited, whatever becomes of the next
