"""The replies of a review."""

from pydantic import BaseModel, Field


class _OfChannels(BaseModel):
    spoilt: dict[str, str] = Field(default={}, description="Why a channel cannot be trusted, by its name.")


class CycleView(BaseModel):
    channel: str
    strides: int
    share: list[float]
    mean: list[float | None]
    deviation: list[float | None]
    lift_off_share: float | None


class CyclesView(_OfChannels):
    left: CycleView
    right: CycleView


class SpectrumView(_OfChannels):
    frequency_hz: list[float]
    density: list[float | None]
    segments: int
    segment_s: float
    coverage: float


Numbers = list[float | None]


class Channel(BaseModel):
    name: str
    unit: str = Field(description="SI. Empty for a pure number, or if it is not known.")
    labels: tuple[str, ...] | None = Field(description="The words that its numbers index.")


class ChannelsView(_OfChannels):
    start_s: float | None = None
    end_s: float | None = None
    step_s: float | None = Field(default=None, description="The usual time between samples.")
    indexed_s: float | None = Field(default=None, description="An envelope of wider buckets is quick.")
    has_robot: bool = False
    channels: list[Channel] = []


class EnvelopeView(_OfChannels):
    time_s: list[float]
    low: dict[str, Numbers]
    high: dict[str, Numbers]
    damage: tuple[str, ...] = Field(description="What was found damaged, and so is missing.")


class SamplesView(_OfChannels):
    time_s: list[float]
    values: dict[str, Numbers]
