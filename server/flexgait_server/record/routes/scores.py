"""A patient's outcome scores."""

from datetime import date, datetime
from typing import Literal
from zoneinfo import ZoneInfo

from fastapi import APIRouter
from pydantic import BaseModel, Field
from sqlalchemy import select

from flexgait_server.api.deps import Db, SettingsDep
from flexgait_server.api.schemas import Input, Paragraphs, PathId, view_of
from flexgait_server.audit import service as audit
from flexgait_server.auth.access import Clinician
from flexgait_server.kit.errors import NotFound, OutOfBounds, Refusal
from flexgait_server.patients.deps import PatientById
from flexgait_server.record.tables import ScoreRow

router = APIRouter(prefix="/api/patients/{patient_id}/scores", tags=["patients"])

Test = Literal["10MWT", "6MWT", "FAC", "Berg"]
_SCALES = {"10MWT": (3, "m/s"), "6MWT": (1000, "m"), "FAC": (5, ""), "Berg": (56, "")}  # the top, the unit
_EARLIEST = date(1970, 1, 1)


class NewScore(Input):
    test: Test
    value: float = Field(description="10MWT: the speed in m/s. 6MWT: m. FAC: 0 to 5. Berg: 0 to 56.")
    in_device: bool = Field(description="Whether the patient wore the exoskeleton.")
    measured_on: date | None = Field(None, description="By default today, in the clinic's time zone.")
    comment: Paragraphs = ""


class ScoreView(BaseModel):
    id: int
    test: Test
    value: float
    in_device: bool
    measured_on: date
    comment: str
    author: str


def _check(score: NewScore, today: date) -> None:
    top, unit = _SCALES[score.test]
    scale = f"from 0 to {top} {unit}" if unit else f"a whole number from 0 to {top}"
    message = f"A {score.test} score is {scale}, not {score.value:g}."
    if not 0 <= score.value <= top:
        raise OutOfBounds(message, "value", {"le": top} if score.value > top else {"ge": 0})
    if not (unit or score.value.is_integer()):
        raise Refusal(message)
    if score.measured_on and not _EARLIEST <= score.measured_on <= today:
        raise Refusal(f"A test's date must lie between {_EARLIEST} and today, {today}.")


@router.get("")
def list_scores(user: Clinician, patient: PatientById, db: Db) -> list[ScoreView]:
    """Oldest first."""
    audit.record(db, user, "scores.read", patient_id=patient.id)
    query = select(ScoreRow).filter_by(patient_id=patient.id).order_by(ScoreRow.measured_on, ScoreRow.id)
    return [view_of(ScoreView, score, author=score.author.name) for score in db.scalars(query)]


@router.post("", status_code=201)
def add_score(
    user: Clinician, patient: PatientById, body: NewScore, db: Db, settings: SettingsDep
) -> ScoreView:
    today = datetime.now(ZoneInfo(settings.time_zone)).date()
    _check(body, today)
    fields = body.model_dump() | {"measured_on": body.measured_on or today}
    score = ScoreRow(patient_id=patient.id, author_id=user.id, **fields)
    db.add(score)
    db.flush()
    audit.record(db, user, "score.add", patient_id=patient.id, score_id=score.id)
    return view_of(ScoreView, score, author=score.author.name)


@router.delete("/{score_id}", status_code=204)
def delete_score(user: Clinician, patient: PatientById, score_id: PathId, db: Db) -> None:
    if not db.query(ScoreRow).filter_by(id=score_id, patient_id=patient.id).delete():
        raise NotFound(f"This patient has no score {score_id}.")
    audit.record(db, user, "score.delete", patient_id=patient.id, score_id=score_id)
