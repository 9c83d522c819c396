"""Observers and their gains in requests and replies."""

from typing import Annotated

from pydantic import BaseModel, Field, StrictFloat

from flexgait_server.api.schemas import Input, Line

MOST_TRIALS = 5


class GainView(BaseModel):
    key: str
    unit: str
    low: float
    high: float
    default: float = Field(description="For a tuned observer, the value with which the session began.")
    effect: str = Field(description="What raising it does.")


class ObserverView(BaseModel):
    name: str
    summary: str
    gains: list[GainView]
    tuned: bool = Field(description="Its gains are the keys `observer.KEY` of a patient's tuning.")


class NewTrial(Input):
    observer: Line
    gains: dict[Line, StrictFloat] = Field(default={}, description="Those that differ from the defaults.")


class NewReanalysis(Input):
    trials: Annotated[list[NewTrial], Field(min_length=1, max_length=MOST_TRIALS)]
    start_s: float | None = Field(
        default=None, description="Score and plot from this time on the log's clock."
    )
    end_s: float | None = None
