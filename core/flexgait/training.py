"""What a physiotherapist chooses for a walk, within the tuning's limits, and how simulated patients act."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, fields
from numbers import Real
from types import MappingProxyType
from typing import Any, TypeVar

from flexgait.errors import SettingError

__all__ = ["GAITS", "PATIENTS", "PaceProfile", "PatientEffort", "Training"]

T = TypeVar("T")
Assistance = float | Mapping[str, float]
Effort = float | str | Mapping[str, float]

GAITS = {"flat-foot": "gait", "foot-rolling": "rolling"}
"""Each built-in gait, and its group of tuning keys."""

MODES, SIDES = ("passive", "active"), ("left", "right")
DEFAULT_ASSISTANCE = 15.0  # N.m: with less, a leg that does nothing can stall
MOST_STEPS = 100_000  # that a walk may be asked for
_STRONGEST = 150.0  # N.m
_FITTED = "the longest step for a patient of this size in this robot"


@dataclass(frozen=True)
class Training:
    """The keywords of `Controller` and `Simulation` that describe the exercise.

    Attributes:
        gait: "flat-foot", or "foot-rolling" with heel strike and toe off.
        step_length: m, up to the gait's `longest_step` and to what fits the patient's size. None takes the
            tuning's `step_length`, shortened to that size if need be.
        mode: in "passive" the robot walks the patient; in "active" the patient sets the pace.
        assistance: in the active mode, N.m along the swing leg's path, up to `training.most_assistance`.
            One number, or {"left": ..., "right": ...}; a side that is left out gets none.
        balance: "planner", or "rescaling", which has no safety filter and is only there to compare with.
        resistance: as `assistance`, but against the leg, up to `training.most_resistance`.
        assist_as_needed: lower each leg's help while it keeps the pace, and raise it again, up to
            `assistance`, when it falls behind.
    """

    gait: str = "flat-foot"
    step_length: float | None = None
    mode: str = "passive"
    assistance: Assistance = DEFAULT_ASSISTANCE
    balance: str = "planner"
    resistance: Assistance = 0.0
    assist_as_needed: bool = False

    def check(self, tuning: Mapping[str, float], longest: float = math.inf) -> None:
        """Raise a SettingError for a choice that is unknown, or beyond the limits of this complete tuning.

        `longest` is the longest step that fits the patient's size in the robot.
        """
        check_choice("gait", self.gait, GAITS)
        if self.step_length is not None:
            key = f"{GAITS[self.gait]}.longest_step"
            why = f"the limit that {key} sets" if tuning[key] <= longest else _FITTED
            check_amount("The step length", self.step_length, 0, min(tuning[key], longest), f"m, {why}")
        check_choice("mode", self.mode, MODES)
        check_choice("balance", self.balance, ("planner", "rescaling"))
        if self.mode == "active":
            torque_by_side("assistance", self.assistance, tuning)
        torque_by_side("resistance", self.resistance, tuning)
        check_switch("assist_as_needed", self.assist_as_needed)


def within_limits(options: Mapping[str, Any], tuning: Mapping[str, float]) -> dict[str, Any]:
    """Keywords as a running walk would follow them, once this tuning had brought its limits."""
    held = dict(options)
    if held.get("step_length") is not None and (group := GAITS.get(held.get("gait", Training.gait))):
        held["step_length"] = min(held["step_length"], tuning[f"{group}.longest_step"])
    if held.get("mode") == "active":
        held.setdefault("assistance", DEFAULT_ASSISTANCE)
    for name in held.keys() & {"assistance", "resistance"}:
        most = tuning[f"training.most_{name}"]
        held[name] = {side: min(torque, most) for side, torque in by_side(held[name]).items()}
    return held


def by_side(assistance: Assistance) -> Mapping[str, float]:
    return assistance if isinstance(assistance, Mapping) else dict.fromkeys(SIDES, assistance)


def torque_by_side(name: str, torque: Assistance, tuning: Mapping[str, float]) -> dict[str, float]:
    """An "assistance" or a "resistance", checked against its limit."""
    given, key = by_side(torque), f"training.most_{name}"
    for side in given:
        check_choice("side", side, SIDES)
    most, unit = tuning[key], f"N.m, the limit that {key} sets"
    return {side: check_amount(f"The {side} leg's {name}", given[side], 0, most, unit) for side in given}


def check_switch(what: str, value: object) -> None:
    if value not in (True, False):
        raise SettingError(f"{what} must be True or False, not {value!r}.")


def check_choice(what: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise SettingError(f"There is no {what} {value!r}. Choose {' or '.join(choices)}.")


def check_amount(what: str, value: object, low: float, high: float, unit: str) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(amount := float(value)):
        raise SettingError(f"{what} must be a finite number, not {value!r}.")
    if not low <= amount <= high:
        raise SettingError(f"{what} is {amount:g}; it must lie within {low:g} to {high:g} {unit}.")
    return amount


@dataclass(frozen=True)
class PatientEffort:
    """What a simulated patient does with the hips and knees.

    Attributes:
        left, right: N.m along the path while that leg swings. A negative one holds the leg back.
        tires_in_s: the effort halves with each such time spent pushing; 0 for never.
        spasm: N.m with which a knee straightens for 0.3 s, on a leg and at times that the seed draws.
        spasm_every_s: the mean time between two spasms.
    """

    left: float = 0.0
    right: float = 0.0
    tires_in_s: float = 0.0
    spasm: float = 0.0
    spasm_every_s: float = 3.0

    def __post_init__(self) -> None:
        for side in SIDES:
            check_amount(f"The {side} leg's effort", getattr(self, side), -_STRONGEST, _STRONGEST, "N.m")
        check_amount("A spasm", self.spasm, 0, _STRONGEST, "N.m")
        check_amount("The time between spasms", self.spasm_every_s, 0, 3600, "s")
        if self.tires_in_s != 0:
            check_amount("The time to tire", self.tires_in_s, 0.1, 3600, "s")


PATIENTS: Mapping[str, PatientEffort] = MappingProxyType(
    {
        "strong": PatientEffort(60, 60),
        "weak": PatientEffort(8, 8),
        "one-sided": PatientEffort(left=0, right=40),
        "tiring": PatientEffort(50, 50, tires_in_s=5),
        "spasms": PatientEffort(15, 15, spasm=50),
    }
)
"""The kinds of simulated patient that can be chosen by name, each as a `PatientEffort`."""


@dataclass(frozen=True)
class PaceProfile:
    """In every step the wanted pace is `factor` for `duration_s`, from `start_s` after lift-off; else 1."""

    factor: float = 1.0
    start_s: float = 0.0
    duration_s: float = 0.0

    def __post_init__(self) -> None:
        check_amount("The profile's factor", self.factor, 0, 2, "times the nominal pace")
        check_amount("The profile's start", self.start_s, 0, 10, "s")
        check_amount("The profile's duration", self.duration_s, 0, 60, "s")


def from_fields(kind: type[T], values: Mapping[str, Any]) -> T:
    for name in values:
        check_choice("field", name, [field.name for field in fields(kind)])  # type: ignore[arg-type]
    return kind(**values)


def find_effort(effort: Effort) -> PatientEffort:
    if isinstance(effort, str):
        check_choice("simulated patient", effort, PATIENTS)
        return PATIENTS[effort]
    if isinstance(effort, Mapping):
        return from_fields(PatientEffort, effort)
    return PatientEffort(effort, effort)
