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
        trunk, foot = 0.288 * self.height_m, 0.152 * self.height_m
        length, share, com, gyration = {  # m; of the body's mass; the last two of that length
            "trunk": (trunk, 0.678, (0.0, 0.0, 0.626), (0.496, 0.496, 0.24)),
            "thigh": (self.thigh_length, 0.100, (0.0, 0.0, -0.433), (0.323, 0.323, 0.143)),
            "shank": (self.shank_length, 0.0465, (0.0, 0.0, -0.433), (0.302, 0.302, 0.095)),
            "foot": (foot, 0.0145, (0.23, 0.0, -0.19), (0.115, 0.27, 0.27)),
        }[name]
        com, gyration = ((x * length, y * length, z * length) for x, y, z in (com, gyration))
        return Segment(share * self.mass_kg, com, gyration)
