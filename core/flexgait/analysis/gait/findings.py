"""What the analysis of a walk finds. A figure that cannot be known is None.

These are stored as JSON, so a field that is added needs a default and no migration.
"""

from dataclasses import dataclass
from typing import Literal

Side = Literal["left", "right"]


@dataclass(frozen=True, kw_only=True)
class Step:
    """One swing of a foot, and its landing. Times are on the log's clock.

    Attributes:
        number: counts up from 1.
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
    """

    number: int
    side: Side
    lift_off_time_s: float | None = None
    contact_time_s: float
    step_time_s: float | None = None
    swing_time_s: float | None = None
    length_m: float
    width_m: float
    rise_m: float = 0.0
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


@dataclass(frozen=True, kw_only=True)
class SideMetrics:
    """Means over one foot's steps. Length and time leave out the steps that open and close each walk."""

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
        length_symmetry, time_symmetry: the lesser side over the greater; 1 is even.
        coverage: the share of the duration that has an estimate.
        assistance: "full" if the robot imposes the gait, so that symmetry describes the robot and not the
            patient; "partial" if the patient drives the swing; None if the log does not say.
    """

    steps: int = 0
    duration_s: float = 0.0
    upright_s: float | None = None
    walking_s: float = 0.0
    distance_m: float = 0.0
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


@dataclass(frozen=True, kw_only=True)
class Alert:
    """Something that the physiotherapist should know, said once for as long as it lasts.

    Attributes:
        number: counts up from 1.
        kind: low_clearance, balance, foot_tilt, vibration, fall, sensor_fault or lost_data.
    """

    number: int = 0
    kind: str
    time_s: float
    side: Side | None = None
    urgent: bool = False
    message: str
