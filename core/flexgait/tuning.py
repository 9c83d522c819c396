"""Every tunable value, declared once. The API, the tuning form and the docs derive from this.

A tuning is a mapping from dotted keys to numbers in SI units. Bounds only keep out nonsense: values that
are each within bounds can be unstable together, which a rehearsal finds.
"""

import difflib
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from types import MappingProxyType

from flexgait.errors import SettingError

__all__ = ["ROLES", "SCHEMA", "Tunable", "complete_tuning"]

ROLES = ("frontal_hip", "transverse_hip", "sagittal_hip", "knee", "sagittal_ankle", "henke_ankle")
"""What the joints of a leg do. A robot may have them in another order. Both legs share their gains."""


@dataclass(frozen=True)
class Tunable:
    """One value that can be tuned. `effect` says what raising it does."""

    key: str
    unit: str
    low: float
    high: float
    default: float
    effect: str

    @property
    def group(self) -> str:
        return self.key.partition(".")[0]

    def check(self, value: float) -> float:
        """The value as a float. Raises SettingError unless it is a finite number within the bounds."""
        if isinstance(value, bool) or not isinstance(value, Real) or not -math.inf < value < math.inf:
            raise SettingError(f"{self.key} must be a finite number, not {value!r}.")
        if not self.low <= value <= self.high:
            bounds = f"{self.low:g} to {self.high:g} {self.unit}".strip()
            raise SettingError(f"{self.key} is {value}; it must lie within {bounds}.")
        return float(value)


# fmt: off
_OBSERVER = [
    ("alpha", "1/s", 0.1, 20, 1.5, "Damps the tilt estimates more, and slows their settling."),
    ("beta", "1/m", 0.005, 5, 0.229, "Corrects tilt drift sooner, and lets in more error from foot slip."),
    ("stance_alpha", "1/s", 0.1, 20, 0.75, "Damps the stance foot's tilt estimate more."),
    ("stance_beta", "1/m", 0.005, 5, 0.057, "Corrects the stance foot's tilt drift sooner."),
    ("bias_gain", "", 0, 0.5, 0.02, "Follows gyro drift sooner, and makes the tilt estimates ring longer."),
    ("twist_leak", "1/s", 0.1, 50, 0.5, "Forgets twist about the vertical sooner, and its drift."),
    ("stance_delay", "s", 0, 0.2, 0.02, "Waits longer before the more loaded foot becomes the stance foot."),
    ("com_cutoff", "Hz", 0, 0.4, 0, "Corrects the CoM from the soles sooner. 0 is off; above 0.1 it sways."),
]
_STABILIZER = [
    ("dcm_gain_x", "", 0, 15, 2.7, "Moves the CoP further to catch a forward or backward fall."),
    ("dcm_gain_y", "", 0, 15, 3.5, "Moves the CoP further to catch a sideways fall."),
    ("dcm_filter", "s", 0.002, 0.3, 0.03, "Smooths the DCM error: less ankle vibration, later reactions."),
    ("admittance", "1/s^2", 0, 400, 100, "Moves the body harder to bring the CoP where it is wanted."),
    ("standing_share", "", 0, 1, 0.2, "Keeps more of the admittance when standing, where it can shake."),
    ("damping_x", "1/s", 1, 60, 13, "Slows the body's forward and backward corrections."),
    ("damping_y", "1/s", 1, 60, 8, "Slows the body's sideways corrections."),
    ("stiffness_x", "1/s^2", 0.5, 300, 5, "Returns the body sooner to its planned place along the walk."),
    ("stiffness_y", "1/s^2", 0.5, 300, 65, "Returns the body sooner to its planned place across the walk."),
    ("foot_admittance", "rad/(N.m.s)", 0, 2, 0.009, "Lays a rolled foot flat sooner; too much shakes it."),
    ("foot_return", "s", 0.05, 2, 0.25, "Lets a foot keep its corrected roll for longer."),
    ("toe_height_gain", "1/s", 0, 30, 2, "Learns a swing foot's height error sooner; too much shakes."),
    ("early_contact", "", 0, 0.95, 0.85, "Stops a foot that lands later in its swing too; 0 stops none."),
    ("heading_gain", "", 0, 0.5, 0.2, "Corrects more in each step to keep the heading and the course."),
]
_GAIT = [
    ("step_length", "m", 0, 0.4, 0.15, "Makes steps longer. Flat feet manage up to about 0.30 m."),
    ("step_height", "m", 0.02, 0.12, 0.05, "Lifts the swing foot higher."),
    ("step_time", "s", 0.7, 1.5, 1.0, "Makes each step slower."),
    ("transfer_share", "", 0.3, 0.8, 0.55, "Spreads the shift of weight over more of the step."),
    ("longest_step", "m", 0, 0.4, 0.3, "Lets the physiotherapist choose longer steps on flat feet."),
]
_ROLLING = [
    ("step_length", "m", 0, 0.45, 0.4, "Makes steps longer, and rolls the feet further."),
    ("step_height", "m", 0.02, 0.12, 0.065, "Lifts the swing foot higher."),
    ("step_time", "s", 0.8, 1.5, 1.04, "Makes each step slower."),
    ("transfer_share", "", 0.3, 0.7, 0.45, "Spreads the shift of weight over more of the step."),
    ("longest_step", "m", 0, 0.45, 0.4, "Lets the physiotherapist choose longer rolling steps."),
]
_MOTIONS = [
    ("back_step", "m", 0, 0.2, 0.15, "Makes backward steps longer. 0 forbids them."),
    ("side_step", "m", 0, 0.15, 0.1, "Makes sideways steps wider. 0 forbids them."),
    ("turn_step", "rad", 0, 0.4, 0.3, "Turns further with each pair of steps. 0 forbids turning."),
    ("largest_share", "", 0.5, 0.9, 0.9, "Lets a shift put more load on one foot. 0.5 forbids shifts."),
    ("rise_time", "s", 2.5, 6, 3.5, "Makes standing up and sitting down slower."),
]
_TRAINING = [
    ("most_assistance", "N.m", 0, 80, 40, "Lets the physiotherapist give a leg more assistance."),
    ("most_resistance", "N.m", 0, 80, 40, "Lets the physiotherapist give a leg more resistance."),
    ("drag", "N.m", 0, 80, 40, "Makes the nominal pace take more effort, so that a weak swing is slower."),
    ("fastest_pace", "", 1, 2, 1.5, "Lets the patient swing a leg faster; too much saturates the motors."),
    ("quickest_change", "1/s", 0.5, 20, 2.5, "Changes the pace faster; too much twists the stance foot."),
    ("overspeed_damping", "N.m.s/rad", 0, 400, 100, "Makes a pace above the nominal one take more effort."),
    ("cop_reach", "", 0.5, 0.95, 0.8, "Grants a wider band of paces, and leaves balance less margin."),
    ("longest_pause", "s", 0, 10, 3, "Waits longer for the patient before the robot ends the step."),
    ("pace_filter", "s", 0.05, 1, 0.25, "Steadies the balance plan, which then grants a stop later."),
    ("transfer_freedom", "m", 0, 0.1, 0.02, "Moves the CoP further to keep the pace on two flat feet."),
    ("path_hold", "", 0, 1, 0, "Fixes the swing leg's path to the pelvis, and less to the floor."),
]
_JOINT_GAINS = {  # name: unit, upper bound, effect
    "k_motor": ("N.m/rad", 100_000, "Holds the motor closer to the target, and leaves more of the sag."),
    "kd_motor": ("N.m.s/rad", 4000, "Damps the motor; too much amplifies encoder noise."),
    "ki_motor": ("N.m/(rad.s)", 100_000, "Removes the motor's steady error sooner; too much feeds the sway."),
    "k_link": ("N.m/rad", 100_000, "Corrects more of the deformation; too much vibrates."),
    "kd_link": ("N.m.s/rad", 4000, "Damps the link's sway; too much excites the second deformation."),
    "ki_link": ("N.m/(rad.s)", 250_000, "Removes the link's steady error sooner; too much overshoots."),
}
_COMPENSATED_GAINS = ("k_motor", "kd_motor", "k_link", "kd_link", "ki_link")
_WALKING = {
    "frontal_hip":    (3000, 900, 14000, 600, 45000),
    "transverse_hip": (8000, 200, 10000, 100, 5000),
    "sagittal_hip":   (5000, 350, 19000, 400, 15000),
    "knee":           (25000, 450, 0, 0, 12500),
    "sagittal_ankle": (5000, 400, 10000, 200, 15000),
    "henke_ankle":    (3000, 250, 6000, 120, 9000),
}
# Standing, a link integrator only winds up against the floor, and softer ankles with more damping let the
# motors absorb the body's sway.
_STANDING_JOINTS = {role: (*gains[:-1], 0) for role, gains in _WALKING.items()} | {
    "sagittal_ankle": (4000, 600, 2000, 600, 0),
    "henke_ankle":    (2500, 400, 2000, 450, 0),
}
_SWING = {
    "sagittal_ankle": (10000, 280, 1000, 0, 4000),
    "henke_ankle":    (6000, 175, 600, 0, 2400),
}
_RIGID_GAINS = ("k_motor", "kd_motor", "ki_motor")
_RIGID = {
    "frontal_hip":    (30000, 500, 15000),
    "transverse_hip": (10000, 200, 5000),
    "sagittal_hip":   (25000, 450, 12500),
    "knee":           (25000, 450, 12500),
    "sagittal_ankle": (25000, 400, 12500),
    "henke_ankle":    (15000, 250, 7500),
}
_STANDING = [
    ("leak", "1/s", 0.1, 10, 1, "Drains the link integrators sooner, so that they do not fight the floor."),
    ("feedforward", "", 0, 1, 0, "Adds more of the torque that the model says standing takes."),
]
# fmt: on


def _group(name: str, rows: Sequence[tuple[str, str, float, float, float, str]]) -> Iterator[Tunable]:
    for key, unit, low, high, default, effect in rows:
        yield Tunable(f"{name}.{key}", unit, float(low), float(high), float(default), effect)


def _joint_group(name: str, gains: tuple[str, ...], rows: Mapping[str, tuple[int, ...]]) -> Iterator[Tunable]:
    for role, defaults in rows.items():
        for gain, default in zip(gains, defaults, strict=True):
            unit, high, effect = _JOINT_GAINS[gain]
            yield Tunable(f"{name}.{role}.{gain}", unit, 0.0, float(high), float(default), effect)


_TUNABLES = (
    *_group("observer", _OBSERVER),
    *_joint_group("joints", _COMPENSATED_GAINS, _WALKING),
    *_joint_group("swing", _COMPENSATED_GAINS, _SWING),
    *_joint_group("standing", _COMPENSATED_GAINS, _STANDING_JOINTS),
    *_group("standing", _STANDING),
    *_joint_group("rigid", _RIGID_GAINS, _RIGID),
    *_group("stabilizer", _STABILIZER),
    *_group("gait", _GAIT),
    *_group("rolling", _ROLLING),
    *_group("motions", _MOTIONS),
    *_group("training", _TRAINING),
)
SCHEMA: Mapping[str, Tunable] = MappingProxyType({tunable.key: tunable for tunable in _TUNABLES})
"""Every `Tunable`, by key. `joints` holds the walking gains, `swing` those of an unloaded ankle, `rigid` the
rigid PID. `gait` shapes the flat-foot gait, and `rolling` the foot-rolling one."""


def complete_tuning(values: Mapping[str, float] | None = None) -> dict[str, float]:
    """Check some values, and give every other key its default.

    Raises:
        SettingError: a key is unknown, or a value is not a finite number within its bounds.
    """
    tuning = {key: tunable.default for key, tunable in SCHEMA.items()}
    for key, value in (values or {}).items():
        if key not in SCHEMA:
            nearest = ", ".join(difflib.get_close_matches(key, SCHEMA, n=3, cutoff=0.0))
            raise SettingError(f"There is no tuning key {key!r}. The nearest are: {nearest}.")
        tuning[key] = SCHEMA[key].check(value)
    return tuning


def contradictions(tuning: Mapping[str, float]) -> list[str]:
    """Sentences on the values of a complete tuning that disagree with each other."""
    return [
        f"With {feet}, the step length of {usual:g} m is above the longest step of {longest:g} m."
        for group, feet in (("gait", "flat feet"), ("rolling", "rolling feet"))
        if (usual := tuning[f"{group}.step_length"]) > (longest := tuning[f"{group}.longest_step"])
    ]


def group_values(tuning: Mapping[str, float], prefix: str) -> dict[str, float]:
    """The values directly under a prefix, by the last word of their key."""
    return {
        key.rpartition(".")[2]: value for key, value in tuning.items() if key.rpartition(".")[0] == prefix
    }
