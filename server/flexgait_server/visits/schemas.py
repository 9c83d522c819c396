"""Visits, and single sessions, in figures."""

from datetime import date, datetime
from typing import Literal

from pydantic import BaseModel, Field

from flexgait.analysis.gait.findings import SideMetrics
from flexgait_server.patients.schemas import Treatment
from flexgait_server.sessions.schemas import Marks
from flexgait_server.visits.work import Work


class Walk(Work, frozen=True):
    """All the steps of one mode and gait that the patient could drive, so no turns or side steps."""

    title: str
    mode: str | None


class Rest(BaseModel):
    """`seated_s` is the part of it that a session saw on the seat."""

    duration_s: float
    seated_s: float


class Bout(BaseModel):
    """Steps in any direction, with no pause of 3 s or more. `start_s` is on its session's clock."""

    session_id: int
    started_at: datetime
    start_s: float
    duration_s: float
    steps: int
    distance_m: float | None
    work: Work | None = Field(description="Of its active steps.")
    rest_after: Rest | None = Field(description="Null after the last bout, and between two uploaded logs.")


class SettingsGiven(BaseModel):
    """The settings with which a session began, or a change of them."""

    session_id: int
    at: datetime
    time_s: float
    text: str


class SettingChange(BaseModel):
    """A setting that differs from what the patient last walked with."""

    title: str
    text: str
    midway: bool = Field(description="It came after the first steps.")
    tuning_version: int | None = None


class Summary(BaseModel):
    """The figures of a visit, or of one session. A figure that is not known is null."""

    session_ids: list[int] = Field(description="Those that count, oldest first.")
    started_at: datetime
    ended_at: datetime
    simulated: bool
    running: bool
    steps: int
    walking_s: float | None
    upright_s: float | None
    distance_m: float | None
    rises: int | None
    turns: int | None
    walks: list[Walk] = Field(description="The active ones first, and then by their number of steps.")
    bouts: list[Bout]
    resting_s: float = Field(description="Between the bouts.")
    settings: list[SettingsGiven]
    changes: list[SettingChange] = []
    left: SideMetrics = Field(description="The share, effort and assistance are those of the first walk.")
    right: SideMetrics
    speed_m_s: float | None = Field(description="The robot's settings decide it, and the next three.")
    cadence_per_min: float | None
    length_symmetry: float | None
    time_symmetry: float | None
    uncertain: list[str] = Field(description="Figures that may be wrong or incomplete, by name.")
    cautions: list[str] = Field(description="Why, and what else a reader must know, in sentences.")
    fell: bool


class VisitView(Summary):
    """A patient's sessions on one clinic day, with gaps of under two hours."""

    number: int = Field(description="From 1. Simulated visits are counted apart from real ones.")
    day: date
    uncounted_session_ids: list[int] = Field(description="Left out, corrected since, or without samples.")
    treatment: Treatment = Field(description="As its last session began.")
    exertion: int | None = Field(description="The highest that was recorded, as is the pain.")
    pain: int | None
    skin: str | None = Field(description="The worst that was found.")
    marks: Marks
    flagged_vitals: int


Way = Literal["improving", "declining", "mixed", "steady", "unknown"]


class Direction(BaseModel):
    """Which way the patient's own effort is going."""

    way: Way
    sentence: str
    has_dropped: bool = Field(
        default=False, description="The sentence tells of a late, sharp fall in effort."
    )
