"""What a physiotherapist chooses for a walk, and the limits that the tuning sets on it."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from numbers import Real

from flexgait.errors import SettingError

__all__ = ["GAITS", "Training"]

GAITS = {"flat-foot": "gait", "foot-rolling": "rolling"}
"""Each built-in gait, and its group of tuning keys."""


@dataclass(frozen=True)
class Training:
    """The keywords of `Controller` and `Simulation` that describe the exercise.

    Attributes:
        gait: "flat-foot", or "foot-rolling" with heel strike and toe off.
        step_length: m, up to the gait's `longest_step`. None takes the tuning's `step_length`.
    """

    gait: str = "flat-foot"
    step_length: float | None = None

    def check(self, tuning: Mapping[str, float]) -> None:
        """Raise a SettingError for a choice that is unknown, or beyond the limits of this complete tuning."""
        check_choice("gait", self.gait, GAITS)
        if self.step_length is not None:
            key = f"{GAITS[self.gait]}.longest_step"
            check_amount("The step length", self.step_length, 0, tuning[key], f"m, the limit that {key} sets")


def check_choice(what: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise SettingError(f"There is no {what} {value!r}. Choose {' or '.join(choices)}.")


def check_amount(what: str, value: object, low: float, high: float, unit: str) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(amount := float(value)):
        raise SettingError(f"{what} must be a finite number, not {value!r}.")
    if not low <= amount <= high:
        raise SettingError(f"{what} is {amount:g}; it must lie within {low:g} to {high:g} {unit}.")
    return amount
