"""Keep the current version safe: rehearse it when what it was shown safe for changes, or suspend it."""

from sqlalchemy import select
from sqlalchemy.orm import Session

from flexgait_server import audit
from flexgait_server.hooks import services_of
from flexgait_server.jsonable import Json, plain
from flexgait_server.store.tables.jobs import JobRow
from flexgait_server.store.tables.patients import PatientRow
from flexgait_server.store.tables.robots import RobotRow, RunRow
from flexgait_server.store.tables.sessions import SessionRow
from flexgait_server.store.tables.tuning import CheckRow
from flexgait_server.tuning import proposals, versions
from flexgait_server.tuning.conditions import present_conditions, robot_facts, wearer, with_files
from flexgait_server.tuning.standing import Standing, last_that_walked
from flexgait_server.tuning.work import rehearse_proposal

RECHECK = "recheck"  # a kind of job

_DEFAULTS = versions.todays_values({})
_SHORTENED = _DEFAULTS | {"gait.longest_step": 0.2, "rolling.step_length": 0.3, "rolling.longest_step": 0.3}


def _present(db: Session, patient_id: int) -> Json:
    return wearer(present_conditions(db, db.get_one(PatientRow, patient_id, populate_existing=True)))


def request(db: Session, patient_id: int) -> None:
    """Have the current version rehearsed for the present measurements and robot, unless it has been."""
    versions.lock(db, patient_id)
    current, conditions = versions.current_version(db, patient_id), _present(db, patient_id)
    standing, values = Standing(db, patient_id), versions.todays_values(current.tuning)
    if not standing.latest(values, conditions) and not standing.shown_safe(values, conditions):
        db.add(CheckRow(patient_id=patient_id, version=current.number, conditions=conditions))
        proposals.announce(db, patient_id)


def request_for_wearers(db: Session, robot_id: int) -> None:
    """The same for each patient who has walked in this robot."""
    wearers = select(PatientRow.id).filter_by(archived=False).join(SessionRow).join(RunRow)
    for patient_id in sorted(set(db.scalars(wearers.where(RunRow.robot_id == robot_id)))):
        request(db, patient_id)


def start_requested(db: Session) -> None:
    """Give each requested rehearsal its job. One whose conditions have changed again is dropped."""
    waiting = select(CheckRow).filter_by(state="checking", job_id=None, session_id=None)
    for check in db.scalars(waiting).all():
        versions.lock(db, check.patient_id)
        if check.conditions != (conditions := _present(db, check.patient_id)):
            db.delete(check)
            db.commit()
            continue
        job = JobRow(kind=RECHECK, patient_id=check.patient_id)
        db.add(job)
        db.flush()
        check.job_id = job.id
        values = versions.values_by_number(db, check.patient_id)[check.version]
        services_of(db).jobs.submit(db, job, rehearse_proposal, with_files(db, conditions), values, None)


def owed_by(db: Session, session: SessionRow, robot: RobotRow | None = None) -> Json | None:
    """The rehearsal that a starting session must make before anything moves, if its version needs one."""
    if session.patient_id is None:
        return None
    current = versions.current_version(db, session.patient_id)
    values = versions.todays_values(current.tuning)
    conditions = {"measurements": session.measurements, "robot": robot_facts(robot)}
    if Standing(db, session.patient_id).shown_safe(values, conditions):
        return None
    where = {"patient_id": session.patient_id, "session_id": session.id}
    db.add(CheckRow(**where, version=current.number, conditions=conditions))
    owed = {"conditions": with_files(db, conditions), "values": values, "version": current.number}
    return owed | {"untuned": values in (_DEFAULTS, _SHORTENED)}


def conclude(db: Session, check: CheckRow, verdict: Json) -> None:
    """A failure suspends the version, unless it was for other measurements or a robot that is not theirs."""
    if verdict["passed"]:
        check.state, check.message = "passed", verdict.get("caveat")
    else:
        check.state, check.rehearsal = "failed", plain(verdict)
        causes = " ".join(filter(None, [*verdict["reasons"], verdict.get("caveat")]))
        check.message = f"It failed its rehearsal for the patient's measurements and robot. {causes}"
    where = {"patient_id": check.patient_id, "session_id": check.session_id}
    audit.record(db, None, "tuning.rehearsed", **where, version=check.version, passed=verdict["passed"])
    if check.state == "failed" and check.conditions == _present(db, check.patient_id):
        suspend(db, check)
    proposals.announce(db, check.patient_id)


def suspend(db: Session, check: CheckRow) -> None:
    """If its values are current, others take their place."""
    check.suspends, patient_id = True, check.patient_id
    db.add(check)
    db.flush()
    where = {"patient_id": patient_id, "session_id": check.session_id}
    audit.record(db, None, "tuning.suspended", **where, version=check.version, cause=check.message)
    standing = Standing(db, patient_id)
    if standing.values[check.version] == standing.values[versions.current_version(db, patient_id).number]:
        _replace(db, standing, check)
    request(db, patient_id)


def _replace(db: Session, standing: Standing, check: CheckRow) -> None:
    """By the last version that walked, or else the defaults. If those failed, by them with short steps."""
    why = check.message if check.state == "fell" else "It failed a rehearsal."
    cause, values = f"Version {check.version} is suspended. {why}", standing.values[check.version]
    back = last_that_walked(db, check.patient_id) or 1
    if (barred := standing.suspension(standing.values[back])) and barred.state == "failed":
        if values != _SHORTENED:
            proposals.replace_current(
                db, check.patient_id, _SHORTENED, f"The defaults, with shorter steps. {cause}"
            )
    elif values != standing.values[back]:
        proposals.return_to(db, check.patient_id, back, cause)
