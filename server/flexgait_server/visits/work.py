"""What the patient did, and was given, over a number of steps."""

from collections.abc import Iterable, Sequence
from statistics import fmean

from pydantic import BaseModel, Field

from flexgait.analysis.gait import Step


class LegWork(BaseModel, frozen=True):
    """Means over one leg's swings."""

    steps: int = Field(default=0, description="Those in which the effort was measured.")
    share: float | None = Field(default=None, description="The patient's, of the work: 0 to 1.")
    effort_nm: float | None = None
    assistance_nm: float | None = Field(default=None, description="As it was really given.")
    shared_steps: int = Field(default=0, exclude=True)


class Work(BaseModel, frozen=True):
    steps: int
    left: LegWork
    right: LegWork


def weighted_mean(pairs: Iterable[tuple[float | None, float]]) -> float | None:
    """Of values with their weights, over those that are known."""
    known = [(value, weight) for value, weight in pairs if value is not None and weight > 0]
    if len(known) < 2:
        return known[0][0] if known else None
    return fmean(*zip(*known, strict=True))


def _leg_work(steps: Sequence[Step]) -> LegWork:
    return LegWork(
        steps=sum(step.patient_effort_nm is not None for step in steps),
        shared_steps=sum(step.patient_share is not None for step in steps),
        share=weighted_mean((step.patient_share, 1) for step in steps),
        effort_nm=weighted_mean((step.patient_effort_nm, 1) for step in steps),
        assistance_nm=weighted_mean((step.assistance_nm, 1) for step in steps),
    )


def work_of(steps: Sequence[Step]) -> Work:
    left, right = (_leg_work([step for step in steps if step.side == side]) for side in ("left", "right"))
    return Work(steps=len(steps), left=left, right=right)


def _joined_legs(legs: Sequence[LegWork]) -> LegWork:
    return LegWork(
        steps=sum(leg.steps for leg in legs),
        shared_steps=sum(leg.shared_steps for leg in legs),
        share=weighted_mean((leg.share, leg.shared_steps) for leg in legs),
        effort_nm=weighted_mean((leg.effort_nm, leg.steps) for leg in legs),
        assistance_nm=weighted_mean((leg.assistance_nm, leg.steps) for leg in legs),
    )


def joined(parts: Sequence[Work]) -> Work:
    """The same as `work_of` all their steps."""
    left, right = _joined_legs([each.left for each in parts]), _joined_legs([each.right for each in parts])
    return Work(steps=sum(each.steps for each in parts), left=left, right=right)
