"""The errors that bad input raises. Each message names the cause and can be shown as it is."""

from collections.abc import Sequence


class FlexgaitError(Exception):
    """Base of every error that a user can put right."""


class ProfileError(FlexgaitError, ValueError):
    """A robot profile or its URDF is wrong."""


class PatientError(FlexgaitError, ValueError):
    """A patient's measurements lie outside what the robot fits."""


class LogError(FlexgaitError, ValueError):
    """A log or a recording cannot be read or written, or does not suit the robot."""


class MissingColumns(LogError):
    """A table lacks columns that are needed."""

    def __init__(self, names: Sequence[str], needed_by: str = "") -> None:
        shown = ", ".join(names[:6]) + (f" and {len(names) - 6} more" if len(names) > 6 else "")
        noun = "column" if len(names) == 1 else "columns"
        reason = f", which {needed_by} needs" if needed_by else ""
        super().__init__(f"The log has no {noun} {shown}{reason}.")
        self.names = tuple(names)


class SettingError(FlexgaitError, ValueError):
    """A tuning value or an option is unknown, not finite or out of bounds."""


class GaitError(FlexgaitError, ValueError):
    """A gait file or a contact sequence is wrong, or does not suit the robot."""


class InfeasibleGait(GaitError):
    """No gait was found that meets the request. `constraints` names what could not be met."""

    def __init__(self, constraints: Sequence[str], cause: str) -> None:
        super().__init__(f"This gait cannot be planned. {cause}")
        self.constraints = tuple(constraints)
