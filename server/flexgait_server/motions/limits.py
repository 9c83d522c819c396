"""Hold a clinician's choices to what is safe for the patient."""

from typing import Literal

from flexgait.training import Assistance, by_side
from flexgait.tuning import SCHEMA
from flexgait_server.kit.errors import OutOfBounds
from flexgait_server.runner.inputs import Values


def hold_to_limit(field: str, what: str, value: float | None, tuning: Values, key: str) -> None:
    """As the library does, but so that a form can tell the limit beside its own label."""
    if value is not None and not 0 <= value <= tuning[key]:
        allowed = f"0 to {tuning[key]:g} {SCHEMA[key].unit}"
        message = f"{what} is {value:g}; this patient's tuning allows {allowed}."
        raise OutOfBounds(message, field, {"ge": 0, "le": tuning[key]}, limit=key)


def hold_legs(what: Literal["assistance", "resistance"], torques: Assistance, tuning: Values) -> None:
    for side, torque in by_side(torques).items():
        field = side if what == "assistance" else f"{what}_{side}"
        hold_to_limit(field, f"The {side} leg's {what}", torque, tuning, f"training.most_{what}")
