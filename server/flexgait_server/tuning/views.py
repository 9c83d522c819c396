"""A patient's tuning, as a given user may see it."""

from sqlalchemy import select
from sqlalchemy.orm import Session

from flexgait.tuning import SCHEMA
from flexgait_server.api.schemas import view_of
from flexgait_server.auth.access import Principal
from flexgait_server.auth.tables import User
from flexgait_server.patients.tables import PatientRow
from flexgait_server.robots import examination
from flexgait_server.robots.tables import RobotRow
from flexgait_server.tuning import schemas, versions, wording
from flexgait_server.tuning.cores import cores_of_line, first_step_in_force
from flexgait_server.tuning.lines import current_for
from flexgait_server.tuning.standing import Standing
from flexgait_server.tuning.tables import CoreRow, VersionRow
from flexgait_server.tuning.wearer import conditions_of


def reason_for(user: Principal, reason: str, author: User | None) -> str:
    """What someone typed about a tuning, as this user may read it."""
    is_open = user.sees_names or author is None or author.id == user.id or not author.was_clinician
    return reason if is_open else "A clinician's words, which engineers do not see."


def schema_view() -> list[schemas.TunableView]:
    return [
        schemas.TunableView(
            **vars(tunable),
            group=tunable.group,
            group_title=wording.group_title(tunable.group),
            joint=wording.joint_of(tunable.key),
            name=wording.name_of(tunable.key),
        )
        for tunable in sorted(SCHEMA.values(), key=lambda tunable: wording.group_order(tunable.group))
    ]


def version_views(db: Session, rows: list[VersionRow], user: Principal) -> list[schemas.VersionView]:
    lines = {(row.patient_id, row.line) for row in rows}
    known = {line: (Standing(db, *line), versions.current_version(db, *line)) for line in lines}
    return [_version_view(row, *known[row.patient_id, row.line], user) for row in rows]


def _version_view(
    row: VersionRow, standing: Standing, current: VersionRow, user: Principal
) -> schemas.VersionView:
    suspension, reason = standing.suspension(row.values), reason_for(user, row.reason, row.author)
    known = {"suspended": suspension.message if suspension else None, "current": row.id == current.id}
    return view_of(schemas.VersionView, row, version=row.number, robot_id=row.line, reason=reason, **known)


def core_view(db: Session, core: CoreRow, current: VersionRow, standing: Standing) -> schemas.CoreView:
    view = schemas.CoreView.model_validate(core)
    view.simulated, view.first_step = core.session.simulated, first_step_in_force(db, core)
    if core.version is not None and (governing := standing.values.get(core.version)):
        view.current = not versions.difference(governing, current.tuning)
        view.suspended = standing.suspension(governing) is not None
    return view


def moved_core_view(db: Session, core: CoreRow) -> schemas.CoreView:
    """Its numbers are the first patient's, so they are compared with nothing of the present one's."""
    view = schemas.CoreView.model_validate(core)
    view.simulated, view.first_step, view.moved = core.session.simulated, first_step_in_force(db, core), True
    return view


def _left_aside(db: Session, current: VersionRow) -> int | None:
    made = select(VersionRow.line, VersionRow.number).filter_by(patient_id=current.patient_id)
    last = dict(db.execute(made.where(VersionRow.author_id.is_not(None)).order_by(VersionRow.number)).all())
    return None if current.line in last else max(last.values(), default=None)


def tuning_view(
    db: Session, patient: PatientRow, robot: RobotRow | None, user: Principal
) -> schemas.TuningView:
    current = current_for(db, patient.id, robot)
    standing, conditions = Standing(db, patient.id, current.line), conditions_of(patient.measurements, robot)
    version = _version_view(current, standing, current, user)
    cores = cores_of_line(db, patient.id, current.line)
    check = standing.latest(version.values, conditions)
    unproven: schemas.Safety = "rehearsing" if check and check.state == "checking" else "unproven"
    last = next((each for each in standing.checks if each.suspends), None)
    lasting = last and standing.suspension(standing.values[last.version]) is last
    moved_on = last and current.author_id is not None and current.created_at > last.created_at
    return schemas.TuningView(
        **dict(version),
        rehearsed_on=conditions["robot"],
        obstacle=examination.obstacle(robot),
        carries_patient=examination.findings(robot)["carries_patient"],
        left_aside=_left_aside(db, current),
        safety="shown" if standing.shown_safe(version.values, conditions) else unproven,
        suspension=schemas.SuspensionView.model_validate(last) if lasting and not moved_on else None,
        sessions=[core_view(db, core, current, standing) for core in cores],
    )
