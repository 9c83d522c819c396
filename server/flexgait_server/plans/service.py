"""Keeping a patient's plan, and holding it to their present tuning and size."""

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from flexgait.errors import FlexgaitError
from flexgait.routine import check_allowed, parse_routine, read_motions, starts_seated
from flexgait_server.api.deps import fetch
from flexgait_server.api.schemas import view_of
from flexgait_server.kit.errors import Conflict, NotFound, Refusal
from flexgait_server.motions.limits import hold_legs
from flexgait_server.motions.schemas import tidied
from flexgait_server.patients.tables import PatientRow
from flexgait_server.plans.schemas import NewPlan, Plan, PlanOptions, PlanView
from flexgait_server.plans.tables import PlanRow
from flexgait_server.robots.tables import RobotRow
from flexgait_server.simulator.service import check_choices
from flexgait_server.tuning.lines import current_for

_SIMULATORS_OWN = {"gait", "step_length", "steps", "patient_effort"}
_NO_ROBOT = "This plan has no robot: none was chosen, or it has been removed."
_CHANGED = "Someone else has changed this patient's plan. Look at it again."


def find_plan(db: Session, patient_id: int) -> PlanRow | None:
    return db.scalar(select(PlanRow).filter_by(patient_id=patient_id))


def as_plan(row: PlanRow) -> Plan:
    if row.had_robot and row.robot_id is None:
        raise Refusal(_NO_ROBOT)
    return view_of(Plan, row)


def _completed(options: PlanOptions) -> PlanOptions:
    """With the routine in the grammar's own words. With neither a routine nor a seat, it is a plain walk."""
    if options.routine is None and not options.seated:
        return options.model_copy(update={"seated": None})
    if options.steps is not None:
        raise Refusal("A routine says how far to walk, so leave out the number of steps.")
    text = options.routine or ""
    seated = starts_seated(parse_routine(text, options.seated)) or bool(options.seated)
    return options.model_copy(update={"routine": tidied(text), "seated": seated})


def check_plan(db: Session, patient: PatientRow, plan: Plan) -> None:
    options = plan.options.model_dump(mode="json")
    robot = fetch(db, RobotRow, plan.robot_id, "robot") if plan.robot_id else None
    if plan.source == "simulator":
        return check_choices(db, patient, options, robot)
    if robot is None:
        raise Refusal(_NO_ROBOT)
    if given := plan.options.model_dump(include=_SIMULATORS_OWN, exclude_defaults=True):
        raise Refusal(f"A real robot cannot be given these from here: {', '.join(given)}.")
    tuning = current_for(db, patient.id, robot).values
    if plan.options.mode == "active":
        hold_legs("assistance", options["assistance"], tuning)
        hold_legs("resistance", options["resistance"], tuning)
    check_allowed(read_motions(options["routine"] or ""), tuning)
    return None


def checked_plan(db: Session, patient: PatientRow, plan_id: int | None) -> Plan:
    """The plan that is about to be followed. `plan_id` is the one that the clinician saw."""
    if (row := find_plan(db, patient.id)) is None:
        raise NotFound(f"Patient {patient.code} has no plan.")
    if plan_id not in (None, row.id):
        raise Conflict(_CHANGED)
    check_plan(db, patient, plan := as_plan(row))
    return plan


def save_plan(db: Session, patient: PatientRow, new: NewPlan, author_id: int) -> PlanRow:
    plan = Plan(source=new.source, robot_id=new.robot_id, options=_completed(new.options))
    check_plan(db, patient, plan)
    earlier = delete(PlanRow).filter_by(patient_id=patient.id).returning(PlanRow.id)
    if db.scalar(earlier) != new.replaces and "replaces" in new.model_fields_set:
        raise Conflict(_CHANGED)
    columns = plan.model_dump(mode="json") | {"had_robot": plan.robot_id is not None}
    db.add(row := PlanRow(patient_id=patient.id, author_id=author_id, **columns))
    db.flush()
    db.refresh(row)
    return row


def plan_view(db: Session, patient: PatientRow, row: PlanRow) -> PlanView:
    obstacle = None
    try:
        check_plan(db, patient, as_plan(row))
    except FlexgaitError as error:
        obstacle = str(error)
    robot = row.robot.name if row.robot else None
    return view_of(PlanView, row, robot=robot, author=row.author.name, obstacle=obstacle)
