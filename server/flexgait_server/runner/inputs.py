"""What a session's process is given to run: one class for each source."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from flexgait_server.kit.jsonable import Json
from flexgait_server.runner.robot import RobotFiles

Values = dict[str, float]


@dataclass(frozen=True)
class OwedRehearsal:
    """A version that must pass before anything moves. An `untuned` one holds no value that a person chose."""

    conditions: Json
    values: Values
    version: int
    untuned: bool


@dataclass(frozen=True)
class SimulatorInputs:
    """The keywords of `Patient` and of `Simulation`, and the text of a planned gait if one is walked."""

    measurements: Json
    options: Json
    gait_file: str | None
    owed: OwedRehearsal | None
    real_time: bool
    robot: RobotFiles


@dataclass(frozen=True)
class DeviceInputs:
    """The robot is told all but `robot` and `owed` when it connects."""

    session_id: int
    robot: RobotFiles
    measurements: Json | None
    tuning: Values | None = None
    tuning_version: int = 0
    owed: OwedRehearsal | None = None
    seated: bool = False


@dataclass(frozen=True)
class LogInputs:
    """With no `robot` the log gets tilt only. `mapping` is the text of a mapping file.

    `file` is the log's name in the upload folder. With `keep_words`, columns of words are recorded.
    """

    robot: RobotFiles | None
    mapping: str | None
    file: str = ""
    measurements: Json | None = None
    align: bool = False
    keep_words: bool = False


@dataclass(frozen=True)
class StoredInputs:
    """A stored session's recording, and the values of each version that may have governed it."""

    recording: Path
    tunings: Mapping[Any, Values]


Inputs = SimulatorInputs | DeviceInputs | LogInputs | StoredInputs
