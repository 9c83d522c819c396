"""Start a simulated walk."""

from sqlalchemy.orm import Session

from flexgait.gait.fit import built_in_build, longest_step
from flexgait.routine import check_allowed, read_motions
from flexgait.training import GAITS, Training, find_effort
from flexgait_server.audit import service as audit
from flexgait_server.gaits.service import approved_file
from flexgait_server.kit.errors import OutOfBounds
from flexgait_server.kit.jsonable import Json
from flexgait_server.motions.limits import hold_legs, hold_to_limit
from flexgait_server.patients.tables import PatientRow
from flexgait_server.runner.inputs import SimulatorInputs
from flexgait_server.sessions.supervisor import Supervisor
from flexgait_server.sessions.tables import SessionRow
from flexgait_server.tuning.controllers import check_controller
from flexgait_server.tuning.cores import enrol
from flexgait_server.tuning.standing import owed_by
from flexgait_server.tuning.versions import current_version

CHOICES = ("mode", "gait", "step_length", "assistance", "resistance", "assist_as_needed")


def fitted_steps(patient: PatientRow) -> dict[str, float]:
    """By gait, the longest step that the patient's size allows in the simulated robot."""
    return {gait: longest_step(built_in_build(**patient.measurements), gait) for gait in GAITS}


def _choices_in(options: Json) -> Json:
    return {name: options[name] for name in CHOICES if name in options}


def check_choices(db: Session, patient: PatientRow, options: Json) -> None:
    """Hold a session's options, or a plan's, to the patient's tuning and size."""
    training = Training(**_choices_in(options))
    tuning, longest = current_version(db, patient.id).values, f"{GAITS[training.gait]}.longest_step"
    length, fitted = training.step_length or 0.0, fitted_steps(patient)[training.gait]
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


def _prepare(db: Session, session: SessionRow, patient: PatientRow, real_time: bool) -> SimulatorInputs:
    options = dict(session.options)
    gait_id = options.pop("gait_id", None)
    gait_file = approved_file(db, patient.id, gait_id) if gait_id else None
    check_choices(db, patient, session.options)
    _audit_choices(db, session)
    options["tuning"], options["version"] = enrol(db, session)
    owed = owed_by(db, session) if real_time else None
    return SimulatorInputs(patient.measurements, options, gait_file, owed, real_time)


def start_walk(
    db: Session,
    sessions: Supervisor,
    patient: PatientRow,
    options: Json,
    real_time: bool = True,
    **columns: object,
) -> SessionRow:
    """Commit, and start it on the patient's current tuning.

    Without `real_time` it walks at full speed, and unrehearsed: that only makes up the demo's past.
    """
    session = SessionRow(
        source="simulator",
        simulated=True,
        patient=patient,
        measurements=patient.measurements,
        options=options,
        **columns,
    )
    sessions.start(db, session, lambda: _prepare(db, session, patient, real_time))
    return session
