"""Start a simulated walk."""

import math

from sqlalchemy.orm import Session

from flexgait.gait.fit import built_in_build, longest_step
from flexgait.routine import check_allowed, read_motions
from flexgait.training import GAITS, Training, find_effort
from flexgait_server.audit import service as audit
from flexgait_server.gaits.service import approved_file
from flexgait_server.kit.errors import OutOfBounds
from flexgait_server.kit.jsonable import Json
from flexgait_server.motions.limits import hold_legs, hold_to_limit
from flexgait_server.patients.service import lock_patient
from flexgait_server.patients.tables import PatientRow
from flexgait_server.robots.examination import require_simulated
from flexgait_server.robots.service import files_of
from flexgait_server.robots.tables import RobotRow
from flexgait_server.runner.inputs import SimulatorInputs
from flexgait_server.runner.robot import RobotFiles
from flexgait_server.sessions.supervisor import Supervisor
from flexgait_server.sessions.tables import SessionRow
from flexgait_server.tuning.controllers import check_controller
from flexgait_server.tuning.cores import enrol
from flexgait_server.tuning.lines import current_for
from flexgait_server.tuning.standing import owed_by
from flexgait_server.tuning.wearer import robot_facts

CHOICES = ("mode", "gait", "step_length", "assistance", "resistance", "assist_as_needed")


def fitted_steps(patient: PatientRow) -> dict[str, float]:
    """By gait, the longest step that the patient's size allows in the built-in exoskeleton."""
    return {gait: longest_step(built_in_build(**patient.measurements), gait) for gait in GAITS}


def measured_steps(files: RobotFiles, measurements: Json) -> dict[str, float]:
    """In a worker: the same, from the model of any robot."""
    from flexgait.gait.stature import measure_stature

    build = measure_stature(files.build(measurements)).build
    return {gait: longest_step(build, gait) for gait in GAITS}


def _choices_in(options: Json) -> Json:
    return {name: options[name] for name in CHOICES if name in options}


def check_choices(db: Session, patient: PatientRow, options: Json, robot: RobotRow | None) -> None:
    """Hold a session's options, or a plan's, to the patient's tuning and size.

    Only its model knows the size of another robot, so there the controller refuses a step that is too long.
    """
    require_simulated(robot)
    training = Training(**_choices_in(options))
    tuning, longest = current_for(db, patient.id, robot).values, f"{GAITS[training.gait]}.longest_step"
    length = training.step_length or 0.0
    fitted = math.inf if robot_facts(robot) else fitted_steps(patient)[training.gait]
    if fitted < min(length, tuning[longest]):
        message = f"The step length is {length:g}; this patient's size allows 0 to {fitted:g} m."
        raise OutOfBounds(message, "step_length", {"ge": 0, "le": fitted})
    hold_to_limit("step_length", "The step length", training.step_length, tuning, longest)
    if training.mode == "active":
        hold_legs("assistance", training.assistance, tuning)
        hold_legs("resistance", training.resistance, tuning)
    training.check(tuning)
    check_controller(options.get("controller", "compensated"), options, tuning)
    find_effort(options.get("patient_effort", 0.0))
    check_allowed(read_motions(options.get("routine") or ""), tuning)


def _audit_choices(db: Session, session: SessionRow) -> None:
    choices = _choices_in(session.options)
    if routine := session.options.get("routine"):
        audit.record(db, session.user, "session.motions", **session.ids, routine=routine)
    if Training(**choices) != Training():
        chosen = {name: value for name, value in choices.items() if value}
        audit.record(db, session.user, "session.training", **session.ids, **chosen)


def _prepare(
    db: Session, session: SessionRow, patient: PatientRow, robot: RobotRow | None, real_time: bool
) -> SimulatorInputs:
    options = {name: value for name, value in session.options.items() if name != "robot_id"}
    gait_id = options.pop("gait_id", None)
    lock_patient(db, patient.id)
    gait_file = approved_file(db, patient.id, gait_id) if gait_id else None
    check_choices(db, patient, session.options, robot)
    _audit_choices(db, session)
    enrol(db, session, version := current_for(db, patient.id, robot))
    options |= {"tuning": version.values, "version": version.number}
    owed = owed_by(db, session, version, robot) if real_time else None
    files = files_of(robot) if robot else RobotFiles()
    return SimulatorInputs(patient.measurements, options, gait_file, owed, real_time, files)


def start_walk(
    db: Session,
    sessions: Supervisor,
    patient: PatientRow,
    options: Json,
    robot: RobotRow | None = None,
    real_time: bool = True,
    **columns: object,
) -> SessionRow:
    """Commit, and start it on the patient's current tuning for this robot, by default the built-in one.

    Without `real_time` it walks at full speed, and unrehearsed: that only makes up the demo's past.
    """
    session = SessionRow(
        source="simulator",
        simulated=True,
        patient=patient,
        measurements=patient.measurements,
        options=options | ({"robot_id": robot.id} if robot else {}),
        stored_robot=robot and robot.name,
        **columns,
    )
    sessions.start(db, session, lambda: _prepare(db, session, patient, robot, real_time))
    return session
