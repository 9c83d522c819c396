"""Hold the choices for a simulated walk to what is safe for the patient."""

from sqlalchemy.orm import Session

from flexgait.errors import SettingError
from flexgait.training import Assistance, Training, by_side
from flexgait.tuning import SCHEMA
from flexgait_server.kit.errors import OutOfBounds
from flexgait_server.kit.jsonable import Json
from flexgait_server.runner.inputs import Values
from flexgait_server.tuning.versions import current_version, todays_values

CHOICES = ("mode", "gait", "step_length", "assistance")
LONGEST_RIGID_STEP = 0.2  # m: in longer ones a heavy patient's toe scuffs the floor


def check_controller(controller: str, options: Json, tuning: Values) -> None:
    """Hold a session with these options to the walks in which its controller is safe."""
    gait, mode = options.get("gait", Training.gait), options.get("mode", Training.mode)
    length = tuning["gait.step_length"] if options.get("step_length") is None else options["step_length"]
    gentle = (gait, mode) == ("flat-foot", "passive") and length <= LONGEST_RIGID_STEP
    if controller == "rigid" and (options.get("gait_id") or not gentle):
        raise SettingError(
            "The rigid PID is only for passive walks on flat feet, "
            f"in steps of up to {LONGEST_RIGID_STEP} m, since it can fall in the others. "
            "Choose such a walk, or the compensated controller."
        )


def hold_to_limit(field: str, what: str, value: float | None, tuning: Values, key: str) -> None:
    """As the library does, but so that a form can tell the limit beside its own label."""
    if value is not None and not 0 <= value <= tuning[key]:
        message = (
            f"{what} is {value:g}; this patient's tuning allows 0 to {tuning[key]:g} {SCHEMA[key].unit}."
        )
        raise OutOfBounds(message, field, {"ge": 0, "le": tuning[key]}, limit=key)


def hold_assistance(assistance: Assistance, tuning: Values) -> None:
    for side, torque in by_side(assistance).items():
        hold_to_limit(side, f"The {side} leg's assistance", torque, tuning, "training.most_assistance")


def patient_limits(db: Session, patient_id: int) -> Values:
    return todays_values(current_version(db, patient_id).tuning)
