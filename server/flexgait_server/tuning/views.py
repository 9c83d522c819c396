"""A patient's tuning, as a given user may see it."""

from sqlalchemy.orm import Session

from flexgait.tuning import SCHEMA
from flexgait_server.api.schemas import view_of
from flexgait_server.auth.access import Principal
from flexgait_server.auth.tables import User
from flexgait_server.patients.tables import PatientRow
from flexgait_server.tuning import schemas, versions, wording
from flexgait_server.tuning.cores import first_step_in_force, running_cores
from flexgait_server.tuning.standing import Standing
from flexgait_server.tuning.tables import CoreRow, VersionRow
from flexgait_server.tuning.wearer import present_wearer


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


def version_view(row: VersionRow, standing: Standing, user: Principal) -> schemas.VersionView:
    suspension, reason = standing.suspension(row.values), reason_for(user, row.reason, row.author)
    suspended = suspension.message if suspension else None
    return view_of(schemas.VersionView, row, version=row.number, reason=reason, suspended=suspended)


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


def tuning_view(db: Session, patient: PatientRow, user: Principal) -> schemas.TuningView:
    current = versions.current_version(db, patient.id)
    standing, conditions = Standing(db, patient.id), present_wearer(db, patient)
    version = version_view(current, standing, user)
    check = standing.latest(version.values, conditions)
    unproven: schemas.Safety = "rehearsing" if check and check.state == "checking" else "unproven"
    last = next((each for each in standing.checks if each.suspends), None)
    lasting = last and standing.suspension(standing.values[last.version]) is last
    moved_on = last and current.author_id is not None and current.created_at > last.created_at
    return schemas.TuningView(
        **dict(version),
        safety="shown" if standing.shown_safe(version.values, conditions) else unproven,
        suspension=schemas.SuspensionView.model_validate(last) if lasting and not moved_on else None,
        sessions=[core_view(db, core, current, standing) for core in running_cores(db, patient.id)],
    )
