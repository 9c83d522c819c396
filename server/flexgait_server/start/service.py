"""What each kind of session is given when it starts, and a robot's when it goes on after a restart."""

from functools import partial

from sqlalchemy.orm import Session

from flexgait.errors import SettingError
from flexgait.routine import parse_routine, starts_seated
from flexgait_server.api.deps import fetch
from flexgait_server.auth.access import Principal
from flexgait_server.auth.roles import Role
from flexgait_server.gaits.service import robot_of_gait
from flexgait_server.kit.errors import Conflict, Forbidden
from flexgait_server.kit.jsonable import Json
from flexgait_server.motions.schemas import RoutineOptions, tidied
from flexgait_server.patients.checks import require_fit
from flexgait_server.patients.service import lock_patient
from flexgait_server.patients.tables import PatientRow
from flexgait_server.plans.service import checked_plan
from flexgait_server.robots.examination import obstacle
from flexgait_server.robots.runs import reserve
from flexgait_server.robots.service import files_of
from flexgait_server.robots.tables import RobotRow, RunRow
from flexgait_server.runner.inputs import DeviceInputs, StoredInputs, Values
from flexgait_server.sessions.family import inheritance
from flexgait_server.sessions.supervisor import Supervisor
from flexgait_server.sessions.tables import UNFINISHED, SessionRow
from flexgait_server.simulator.service import CHOICES, start_walk
from flexgait_server.start.schemas import FromDevice, FromPlan, FromSession, FromSimulator
from flexgait_server.tuning import cores, versions
from flexgait_server.tuning.lines import current_for
from flexgait_server.tuning.standing import owed_by
from flexgait_server.tuning.tables import CoreRow


def _routine_of(options: RoutineOptions, user: Principal) -> Json:
    """The options `routine` and `seated`, checked and completed. With neither, it is a plain walk."""
    if options.routine is None and not options.seated:
        return {}
    if user.role == Role.ENGINEER:
        raise Forbidden("Only a clinician may move a patient. Try a routine with `flexgait simulate`.")
    motions = parse_routine(options.routine or "", options.seated)
    return {"routine": tidied(options.routine or ""), "seated": options.seated or starts_seated(motions)}


def _wearer(db: Session, patient_id: int) -> PatientRow:
    patient = fetch(db, PatientRow, patient_id, "patient")
    require_fit(patient.measurements)
    return patient


def on_simulator(db: Session, sessions: Supervisor, body: FromSimulator, user: Principal) -> SessionRow:
    patient = _wearer(db, body.patient_id)
    routine = _routine_of(body.options, user)
    options = body.options.model_dump(mode="json", exclude={"routine", "seated"}) | routine
    if routine and body.options.steps is not None:
        raise SettingError("A routine says how far to walk, so leave out the number of steps.")
    if body.gait_id:
        given = body.options.model_dump(include={*CHOICES, "steps"}, exclude_defaults=True)
        if chosen := ", ".join(given | routine):
            raise SettingError(f"A planned gait is walked passively, as planned. Leave out: {chosen}.")
        options["gait_id"] = body.gait_id
    robot = fetch(db, RobotRow, body.robot_id, "robot") if body.robot_id else None
    if body.gait_id:
        robot = robot_of_gait(db, patient.id, body.gait_id, robot)
    return start_walk(db, sessions, patient, options, robot, user_id=user.id)


def _without_gains(values: Values) -> Values:
    """For a robot on which nothing can be rehearsed. The observer's values move no motor by themselves."""
    return {key: value for key, value in values.items() if key.startswith("observer.")}


def on_robot(db: Session, sessions: Supervisor, body: FromDevice, user: Principal) -> SessionRow:
    patient = _wearer(db, body.patient_id)
    session = SessionRow(source="device", user_id=user.id, patient=patient, measurements=patient.measurements)
    session.options = _routine_of(body.options, user)
    seated = session.options.get("seated", False)

    def prepare() -> DeviceInputs:
        robot = reserve(db, session, body.robot_id)
        lock_patient(db, patient.id)
        version = current_for(db, patient.id, robot)
        given = partial(DeviceInputs, session.id, files_of(robot), session.measurements, seated=seated)
        if obstacle(robot):
            return given(_without_gains(version.values))
        cores.enrol(db, session, version)
        return given(version.values, version.number, owed_by(db, session, version, robot))

    sessions.start(db, session, prepare)
    return session


def on_plan(db: Session, sessions: Supervisor, body: FromPlan, user: Principal) -> SessionRow:
    """A real robot is told only how the patient begins. All else waits for a tap at the bedside."""
    if not user.sees_names:
        raise Forbidden("Only a clinician may start a session from a plan.")
    plan = checked_plan(db, _wearer(db, body.patient_id), body.plan_id)
    start: Json = {"source": plan.source, "patient_id": body.patient_id, "robot_id": plan.robot_id}
    if plan.source == "simulator":
        start["options"] = plan.options.model_dump()
        return on_simulator(db, sessions, FromSimulator(**start), user)
    start["options"] = {"seated": plan.options.seated}
    return on_robot(db, sessions, FromDevice(**start), user)


def resume_on_robot(db: Session, session: SessionRow) -> DeviceInputs | None:
    """A session that no robot has joined is closed: by now someone else may be wearing it."""
    run, core = db.get(RunRow, session.id), db.get(CoreRow, session.id)
    if run is None or run.run is None:
        return None
    robot, seated = db.get_one(RobotRow, run.robot_id), session.options.get("seated", False)
    given = partial(DeviceInputs, session.id, files_of(robot), session.measurements, seated=seated)
    if core:
        first = versions.find_version(db, core.patient_id, core.first_version)
        return given(first.values, first.number)
    if session.patient_id is None:
        return given()
    return given(_without_gains(current_for(db, session.patient_id, robot).values))


def on_stored_session(db: Session, sessions: Supervisor, body: FromSession, user_id: int) -> SessionRow:
    stored = fetch(db, SessionRow, body.session_id, "session")
    if stored.state in UNFINISHED:
        raise Conflict(f"Session {stored.id} is still running. Stop it first.")
    if stored.end_s is None:
        raise Conflict(f"Session {stored.id} has no samples.")
    inherited = inheritance(db, stored)
    tunings = versions.values_of_session(db, stored)
    session = SessionRow(
        source="session",
        user_id=user_id,
        source_session_id=stored.id,
        simulated=stored.simulated,
        **inherited,
    )
    sessions.start(db, session, lambda: StoredInputs(sessions.folder(stored).recording, tunings))
    return session
