"""A patient's outcome scores."""

from fastapi import APIRouter

from flexgait_server.api.deps import Db, SettingsDep
from flexgait_server.api.schemas import PathId
from flexgait_server.audit import service as audit
from flexgait_server.auth.access import Clinician
from flexgait_server.kit.errors import NotFound
from flexgait_server.patients.deps import PatientById
from flexgait_server.record.scores import NewScore, ScoreView, check_score, score_view, scores_of
from flexgait_server.record.tables import ScoreRow

router = APIRouter(prefix="/api/patients/{patient_id}/scores", tags=["patients"])


@router.get("")
def list_scores(user: Clinician, patient: PatientById, db: Db) -> list[ScoreView]:
    """Oldest first."""
    audit.record(db, user, "scores.read", patient_id=patient.id)
    return scores_of(db, patient.id)


@router.post("", status_code=201)
def add_score(
    user: Clinician, patient: PatientById, body: NewScore, db: Db, settings: SettingsDep
) -> ScoreView:
    today = settings.today()
    check_score(body, today)
    fields = body.model_dump() | {"measured_on": body.measured_on or today}
    score = ScoreRow(patient_id=patient.id, author_id=user.id, **fields)
    db.add(score)
    db.flush()
    audit.record(db, user, "score.add", patient_id=patient.id, score_id=score.id)
    return score_view(score)


@router.delete("/{score_id}", status_code=204)
def delete_score(user: Clinician, patient: PatientById, score_id: PathId, db: Db) -> None:
    if not db.query(ScoreRow).filter_by(id=score_id, patient_id=patient.id).delete():
        raise NotFound(f"This patient has no score {score_id}.")
    audit.record(db, user, "score.delete", patient_id=patient.id, score_id=score_id)
