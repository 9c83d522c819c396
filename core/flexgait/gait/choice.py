"""The `gait` that a library user or the command line may give: a built-in one, or a planned one."""

import os
from pathlib import Path

from flexgait.errors import SettingError
from flexgait.gait.planned import PlannedGait, load_gait
from flexgait.training import GAITS

GaitChoice = str | os.PathLike[str] | PlannedGait


def find_gait(gait: GaitChoice, step_length: float | None = None, mode: str = "passive") -> str | PlannedGait:
    """The name of a built-in gait, or the planned gait, read from its file if need be."""
    if isinstance(gait, str) and gait in GAITS:
        return gait
    if not isinstance(gait, PlannedGait):
        if not isinstance(gait, str | os.PathLike) or not Path(gait).exists():
            raise SettingError(
                f"There is no gait {str(gait)!r}. Choose {' or '.join(GAITS)}, or a gait file."
            )
        gait = load_gait(gait)
    if step_length is not None:
        raise SettingError("A planned gait has its own step length. Plan it again to change that.")
    if mode == "active":
        raise SettingError("A planned gait is walked in the passive mode only.")
    return gait
