"""What the robot did about a failure, by the controller's own report of its mode."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from flexgait.analysis.safety.levels import Level
from flexgait.analysis.safety.stages import Stage
from flexgait.control import Mode
from flexgait.table import Table

_STOPPING, _HALTED, _FALLEN = 1, 2, 3


@dataclass(frozen=True)
class StageChange:
    stage: Stage
    time_s: float


class StopWatch:
    """Any chunks give the same changes.

    Attributes:
        stage: the latest; None while nothing has happened.
    """

    def __init__(self) -> None:
        self.stage: Stage | None = None
        self._level, self._has_walked = Level(), False

    def add(self, rows: Table) -> Iterator[StageChange]:
        mode = rows["mode"]
        kinds = [mode == Mode.SAFE_STOPPING, mode == Mode.HALTED, mode == Mode.FALLEN, np.isfinite(mode)]
        levels = np.select(kinds, [_STOPPING, _HALTED, _FALLEN, 0], np.nan)
        walks = (mode == Mode.WALKING) | (mode == Mode.MOVING)
        for row in self._level.follow(rows["time"], levels):
            self.stage = self._stage(mode[row], self._has_walked or bool(walks[:row].any()))
            yield StageChange(self.stage, float(rows["time"][row]))
        self._has_walked |= bool(walks.any())

    def _stage(self, mode: float, has_walked: bool) -> Stage:
        match mode:
            case Mode.SAFE_STOPPING:
                return "stopping"
            case Mode.HALTED:
                return "halted" if has_walked else "refused"
            case Mode.FALLEN:
                return "fallen"
            case Mode.STOPPING | Mode.RESTING:
                return "ended"
        return "resumed"
