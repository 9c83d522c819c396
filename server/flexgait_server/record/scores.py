"""A patient's outcome scores, checked against their scales and put into words."""

from datetime import date
from typing import Literal

from pydantic import BaseModel, Field
from sqlalchemy import select
from sqlalchemy.orm import Session

from flexgait_server.api.schemas import Input, Paragraphs, view_of
from flexgait_server.kit.errors import OutOfBounds, Refusal
from flexgait_server.record.scales import GRADES, SCALES, Grade, Muscle, Test
from flexgait_server.record.tables import ScoreRow

Side = Literal["left", "right"]
_EARLIEST = date(1970, 1, 1)


class NewScore(Input):
    """The Modified Ashworth scale (MAS) takes `grade`, `muscle` and `side`, and every other test `value`."""

    test: Test
    value: float | None = Field(
        None, description="10MWT: the speed in m/s. 6MWT: m. TUG: s. FAC: 0 to 5. Berg: 0 to 56."
    )
    grade: Grade | None = None
    muscle: Muscle | None = None
    side: Side | None = None
    in_device: bool = Field(description="Whether the patient wore the exoskeleton.")
    measured_on: date | None = Field(None, description="By default today, in the clinic's time zone.")
    comment: Paragraphs = ""


class ScoreView(BaseModel):
    id: int
    test: Test
    title: str = Field(description="The test, with any muscle group and side. Compare scores of one title.")
    text: str = Field(description="The result, with its unit.")
    value: float | None = Field(description="Null for a grade, which is no number.")
    grade: Grade | None
    muscle: Muscle | None
    side: Side | None
    higher_is_better: bool
    in_device: bool
    measured_on: date
    comment: str
    author: str


def _check_result(score: NewScore) -> None:
    scale, graded = SCALES[score.test], (score.grade, score.muscle, score.side)
    if score.test == "MAS":
        if score.value is not None or None in graded:
            grades = ", ".join(GRADES)
            raise Refusal(f"A MAS score has a muscle group, a side and a grade ({grades}), and no value.")
        return
    if score.value is None or any(graded):
        raise Refusal(f"A {score.test} score has a value, {scale.range}, and no grade, muscle group or side.")
    message = f"A {score.test} score is {scale.range}, not {score.value:g}."
    if not scale.least <= score.value <= scale.most:
        bound = {"le": scale.most} if score.value > scale.most else {"ge": scale.least}
        raise OutOfBounds(message, "value", bound)
    if not (scale.unit or score.value.is_integer()):
        raise Refusal(message)


def check_score(score: NewScore, today: date) -> None:
    _check_result(score)
    if score.measured_on and not _EARLIEST <= score.measured_on <= today:
        raise Refusal(f"A test's date must lie between {_EARLIEST} and today, {today}.")


def score_view(row: ScoreRow) -> ScoreView:
    scale = SCALES[row.test]
    return view_of(
        ScoreView,
        row,
        title=f"{scale.title}, {row.side} {row.muscle.replace('_', ' ')}" if row.muscle else scale.title,
        text=f"Grade {row.grade}" if row.value is None else scale.text(row.value),
        higher_is_better=scale.higher_is_better,
        author=row.author.name,
    )


def scores_of(db: Session, patient_id: int) -> list[ScoreView]:
    """Oldest first. They are clinical, so the caller checks the role."""
    query = select(ScoreRow).filter_by(patient_id=patient_id).order_by(ScoreRow.measured_on, ScoreRow.id)
    return [score_view(row) for row in db.scalars(query)]
