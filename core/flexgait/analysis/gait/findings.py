"""What the analysis of a walk finds. A figure that cannot be known is None.

These are stored as JSON, so a field that is added needs a default and no migration.
"""

import math
from dataclasses import dataclass
from typing import Literal

Side = Literal["left", "right"]
Direction = Literal["forward", "back", "left", "right", "turn_left", "turn_right", "in_place"]
PostureKind = Literal["sitting", "rising", "standing", "sitting_down", "lifted", "fallen", "unknown"]
ActivityKind = Literal[PostureKind, "walking", "turning"]


@dataclass(frozen=True, kw_only=True)
class Doubt:
    """Why some figures are withheld, or are given though they may be wrong.

    Attributes:
        reason: a sentence for any reader. It quotes no name from a file.
        start_s, end_s: the time that it concerns, on the log's clock. None leaves that end open.
        withheld, uncertain: fields of `Step`, `SideMetrics` and `GaitMetrics`. The first are None for that
            time, and so left out of means. The second are given, and belong in no trend.
        alerts: the kinds that may be false.
        signals: the results that cannot be trusted, by how their names begin: `toe`, or `tilt.head`.
    """

    reason: str
    start_s: float | None = None
    end_s: float | None = None
    withheld: tuple[str, ...] = ()
    uncertain: tuple[str, ...] = ()
    alerts: tuple[str, ...] = ()
    signals: tuple[str, ...] = ()

    @property
    def span_s(self) -> tuple[float, float]:
        """With an infinity for an open end."""
        start_s, end_s = self.start_s, self.end_s
        return -math.inf if start_s is None else start_s, math.inf if end_s is None else end_s

    def overlaps(self, start_s: float, end_s: float) -> bool:
        """Whether it concerns any of this time."""
        return self.span_s[0] <= end_s and start_s <= self.span_s[1]

    def spoils(self, column: str) -> bool:
        """Whether this result is among its `signals`."""
        return any(f"{column}.".startswith(f"{signal}.") for signal in self.signals)


@dataclass(frozen=True, kw_only=True)
class Step:
    """One swing of a foot, and its landing. Times are on the log's clock.

    Attributes:
        number: counts up from 1.
        direction: where the foot went. A turn is on the spot; along a curve, a step is `forward`.
        straight: it went forward, and neither turned nor veered.
        travel_m: what it adds to the path. It is negative if the foot stopped short of the other.
        turn_rad: what it adds to the robot's heading, which is the mean of the feet's. Left is positive.
        step_time_s: since the contact before; None for the first step after a pause or a hole.
        length_m, width_m, rise_m: the new footprint ahead of, beside and above the other foot's.
        double_support_share: of the step time, with both feet down.
        clearance_m: the toe's least height above the floor in the middle half of the swing.
        scuffs: how often the foot touched the floor and left it again.
        early_contact_share: of the planned swing, what was left at contact.
        toe_error_m: the rms distance of the toe from where the gait asks for it, over the swing.
        peak_deformation_rad: of any flexibility, during the step.
        dcm_error_m: the largest distance of the DCM from its plan, during the step.
        margin_of_stability_m: the least distance of the DCM inside the stance foot, over the swing
            (Hof 2005). It is normally negative in stepping.
        patient_share: of the work that drove the swing, 0 to 1.
        patient_effort_nm, assistance_nm: the mean hip and knee torques along the leg's path.
        override_share: of the time in which the patient set the pace, how long the safety filter stepped in.
        coverage: the share of the step that has an estimate.
        withheld: why figures that it would have are None, if they rest on a faulty sensor.
    """

    number: int
    side: Side
    lift_off_time_s: float | None = None
    contact_time_s: float
    step_time_s: float | None = None
    swing_time_s: float | None = None
    length_m: float | None
    width_m: float | None
    rise_m: float | None = 0.0
    double_support_share: float | None = None
    clearance_m: float | None = None
    scuffs: int = 0
    early_contact_share: float | None = None
    toe_error_m: float | None = None
    peak_deformation_rad: float | None = None
    dcm_error_m: float | None = None
    margin_of_stability_m: float | None = None
    patient_share: float | None = None
    patient_effort_nm: float | None = None
    assistance_nm: float | None = None
    override_share: float | None = None
    tuning_version: int | None = None
    coverage: float = 1.0
    withheld: str | None = None
    direction: Direction | None = None
    straight: bool | None = None
    travel_m: float | None = None
    turn_rad: float | None = None

    @property
    def start_s(self) -> float:
        """The contact before, or else its lift-off. If neither is known, its own contact."""
        return self.contact_time_s - (self.step_time_s or self.swing_time_s or 0.0)


@dataclass(frozen=True, kw_only=True)
class Posture:
    """How the body is carried, from `time_s` until the next posture. A robot that steps is `standing`.

    Attributes:
        number: counts up from 1.
    """

    number: int
    kind: PostureKind
    time_s: float


@dataclass(frozen=True, kw_only=True)
class Activity:
    """One thing that the robot did. A session's activities follow one another with no gap.

    Attributes:
        kind: a posture's, or `walking` or `turning`.
        direction, steps, distance_m, turn_rad: those of its steps.
        doubt: why it is unknown or may be wrong, if it rests on a faulty sensor.
    """

    kind: ActivityKind
    start_s: float
    end_s: float
    direction: Direction | None = None
    steps: int = 0
    distance_m: float | None = None
    turn_rad: float | None = None
    doubt: str | None = None


@dataclass(frozen=True, kw_only=True)
class SideMetrics:
    """Means over one foot's steps.

    Length, width and time come from straight forward steps. Length and time also leave out those that open
    and close each walk.
    """

    steps: int = 0
    length_m: float | None = None
    width_m: float | None = None
    step_time_s: float | None = None
    double_support_share: float | None = None
    clearance_m: float | None = None
    lowest_clearance_m: float | None = None
    scuffs: int = 0
    toe_error_m: float | None = None
    patient_share: float | None = None
    patient_effort_nm: float | None = None
    assistance_nm: float | None = None
    override_share: float | None = None


@dataclass(frozen=True, kw_only=True)
class GaitMetrics:
    """A session, or a part of one, in figures. Durations come from the samples' times.

    Attributes:
        upright_s: on its feet, from leaving a seat to reaching one. It includes `walking_s`.
        walking_s: stepping, in any direction or on the spot.
        distance_m: the length of the path.
        speed_m_s: of the forward steps, if there are any.
        rises, turns: from a seat to standing, and on the spot.
        length_symmetry, time_symmetry: the lesser side over the greater; 1 is even.
        coverage: the share of the duration that has an estimate.
        assistance: "full" if the robot imposes the gait, so that symmetry describes the robot and not the
            patient; "partial" if the patient drives the swing; None if the log does not say.
        doubts: why figures are withheld or uncertain. Show each one's `reason` with them.
    """

    steps: int = 0
    duration_s: float = 0.0
    upright_s: float | None = None
    walking_s: float | None = 0.0
    sitting_s: float | None = None
    distance_m: float | None = 0.0
    rises: int | None = None
    turns: int | None = None
    speed_m_s: float | None = None
    cadence_per_min: float | None = None
    length_symmetry: float | None = None
    time_symmetry: float | None = None
    coverage: float | None = None
    scuffs: int = 0
    fell: bool = False
    assistance: str | None = None
    tuning_versions: tuple[int, ...] = ()
    left: SideMetrics = SideMetrics()
    right: SideMetrics = SideMetrics()
    doubts: tuple[Doubt, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Alert:
    """Something that the physiotherapist should know, said once for as long as it lasts.

    Attributes:
        number: counts up from 1.
        kind: low_clearance, balance, foot_tilt, vibration, fall, sensor_fault or lost_data.
        doubt: why it may be false, if it rests on a faulty sensor.
    """

    number: int = 0
    kind: str
    time_s: float
    side: Side | None = None
    urgent: bool = False
    message: str
    doubt: str | None = None
