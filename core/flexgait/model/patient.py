"""A patient's measurements, and the body segments that follow from them (Winter 2009, chapter 4)."""

from dataclasses import dataclass
from typing import Literal

from flexgait.errors import PatientError

SegmentName = Literal["trunk", "thigh", "shank", "foot"]
Triple = tuple[float, float, float]

HEIGHT_RANGE_M = (1.50, 1.90)
MASS_RANGE_KG = (40.0, 110.0)
SEGMENT_RANGE_M = (0.32, 0.52)


@dataclass(frozen=True)
class Segment:
    """A body segment as a rigid body, in a frame at its proximal joint with x forward and z up."""

    mass: float
    com: Triple
    gyration: Triple  # radii about the centre of mass


@dataclass(frozen=True)
class Patient:
    """Who wears the robot. Segment lengths that are not given follow from the height."""

    height_m: float = 1.72
    mass_kg: float = 65.0
    thigh_m: float | None = None
    shank_m: float | None = None

    def __post_init__(self) -> None:
        for what, value, (low, high), unit in (
            ("height", self.height_m, HEIGHT_RANGE_M, "m"),
            ("mass", self.mass_kg, MASS_RANGE_KG, "kg"),
            ("thigh length", self.thigh_m, SEGMENT_RANGE_M, "m"),
            ("shank length", self.shank_m, SEGMENT_RANGE_M, "m"),
        ):
            if value is not None and not low <= value <= high:
                raise PatientError(
                    f"The patient's {what} is {value:g} {unit}; the robot fits {low:g} to {high:g} {unit}."
                )

    @property
    def thigh_length(self) -> float:
        """Hip to knee, m."""
        return self.thigh_m or 0.245 * self.height_m

    @property
    def shank_length(self) -> float:
        """Knee to ankle, m."""
        return self.shank_m or 0.246 * self.height_m

    def segment(self, name: SegmentName) -> Segment:
        """One segment. The trunk includes head and arms, and its frame lies midway between the hips."""
        mass, height = self.mass_kg, self.height_m
        thigh, shank = self.thigh_length, self.shank_length
        trunk, foot = 0.288 * height, 0.152 * height
        return {
            "trunk": Segment(
                0.678 * mass, (0.0, 0.0, 0.626 * trunk), (0.496 * trunk, 0.496 * trunk, 0.24 * trunk)
            ),
            "thigh": Segment(
                0.100 * mass, (0.0, 0.0, -0.433 * thigh), (0.323 * thigh, 0.323 * thigh, 0.143 * thigh)
            ),
            "shank": Segment(
                0.0465 * mass, (0.0, 0.0, -0.433 * shank), (0.302 * shank, 0.302 * shank, 0.095 * shank)
            ),
            "foot": Segment(
                0.0145 * mass, (0.23 * foot, 0.0, -0.19 * foot), (0.115 * foot, 0.27 * foot, 0.27 * foot)
            ),
        }[name]
