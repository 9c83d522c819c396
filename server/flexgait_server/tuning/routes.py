"""The schema, and each patient's versions. Nothing here changes a tuning: only a proposal can."""

from fastapi import APIRouter, Response, UploadFile
from sqlalchemy import select

from flexgait.tuning import SCHEMA
from flexgait_server.api.deps import Db, fetch
from flexgait_server.api.paging import Paging
from flexgait_server.api.schemas import Id, PathId
from flexgait_server.auth.access import SignedIn
from flexgait_server.kit.errors import NotFound
from flexgait_server.patients.deps import PatientById
from flexgait_server.robots.examination import default_of
from flexgait_server.robots.tables import RobotRow
from flexgait_server.runner.inputs import Values
from flexgait_server.sessions.deps import SessionById
from flexgait_server.tuning import files, schemas, versions, views
from flexgait_server.tuning.standing import Standing
from flexgait_server.tuning.tables import CheckRow, CoreRow, VersionRow
from flexgait_server.tuning.wearer import RobotQuery, chosen_robot

router = APIRouter(prefix="/api", tags=["tuning"])


@router.get("/tuning/schema")
def get_schema(_: SignedIn) -> list[schemas.TunableView]:
    """Every value that can be tuned."""
    return views.schema_view()


@router.post("/tuning/read")
def read_file(_: SignedIn, file: UploadFile) -> schemas.FileValues:
    """Check a tuning file. To import it, propose the values that this gives."""
    values = files.read_tuning(file.file.read())
    return schemas.FileValues(values=values, missing=[key for key in SCHEMA if key not in values])


@router.get("/patients/{patient_id}/tuning")
def get_tuning(
    user: SignedIn, patient: PatientById, db: Db, robot_id: RobotQuery = None
) -> schemas.TuningView:
    """The current version for one robot, and what the cores that run on that tuning report."""
    return views.tuning_view(db, patient, chosen_robot(db, patient.id, robot_id), user)


@router.get("/sessions/{session_id}/tuning")
def get_session_tuning(_: SignedIn, session: SessionById, db: Db) -> schemas.CoreView | None:
    """What its core last reported, also once it has ended. Null for a session that runs on no tuning."""
    if (core := db.get(CoreRow, session.id)) is None:
        return None
    if session.moved:
        return views.moved_core_view(db, core)
    current = versions.current_version(db, core.patient_id, versions.line_of(db, core))
    return views.core_view(db, core, current, Standing(db, core.patient_id, current.line))


@router.get("/patients/{patient_id}/tuning/suspensions/{suspension_id}")
def get_suspension(
    _: SignedIn, patient: PatientById, suspension_id: PathId, db: Db
) -> schemas.SuspensionDetails:
    check = db.scalar(select(CheckRow).filter_by(id=suspension_id, patient_id=patient.id, suspends=True))
    if check is None:
        raise NotFound(f"This patient's tuning has no suspension {suspension_id}.")
    return schemas.SuspensionDetails.model_validate(check)


@router.get("/patients/{patient_id}/tuning/versions")
def list_versions(user: SignedIn, patient: PatientById, db: Db, page: Paging) -> list[schemas.VersionView]:
    """For every robot, newest first. The header X-Total-Count says how many there are in all."""
    versions.current_version(db, patient.id)
    query = select(VersionRow).filter_by(patient_id=patient.id).order_by(VersionRow.number.desc())
    return views.version_views(db, list(page.of(query)), user)


@router.get("/patients/{patient_id}/tuning/versions/{version}")
def get_version(user: SignedIn, patient: PatientById, version: PathId, db: Db) -> schemas.VersionView:
    """To roll back, or to copy to another patient, propose its `values`."""
    return views.version_views(db, [versions.find_version(db, patient.id, version)], user)[0]


@router.get("/patients/{patient_id}/tuning/versions/{version}/diff")
def diff_version(
    _: SignedIn, patient: PatientById, version: PathId, db: Db, against: Id | None = None
) -> list[schemas.Change]:
    """What it changes from the version `against`, by default its parent."""
    after = versions.find_version(db, patient.id, version)
    before = versions.find_version(db, patient.id, against or after.parent or version)
    return [schemas.Change(**change) for change in versions.difference(before.tuning, after.tuning)]


@router.get("/patients/{patient_id}/tuning/versions/{version}/export")
def export_version(_: SignedIn, patient: PatientById, version: PathId, db: Db) -> Response:
    values = versions.find_version(db, patient.id, version).values
    return _download(values, f"tuning-patient-{patient.id}-version-{version}.json")


@router.get("/robots/{robot_id}/tuning/export")
def export_robot_tuning(_: SignedIn, robot_id: PathId, db: Db) -> Response:
    """Its default tuning, as a tuning file. 422 if it cannot be simulated, and so has none."""
    return _download(default_of(fetch(db, RobotRow, robot_id, "robot")), f"tuning-robot-{robot_id}.json")


def _download(values: Values, name: str) -> Response:
    headers = {"Content-Disposition": f'attachment; filename="{name}"'}
    return Response(files.write_tuning(values), media_type="application/json", headers=headers)
