"""When each sensor failed, and when it was sound again, by the controller's own report."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from flexgait.analysis.safety.levels import Level
from flexgait.analysis.safety.wording import NOUNS, Wording
from flexgait.health.conditions import Condition
from flexgait.table import Table

if TYPE_CHECKING:
    from flexgait.model import Robot

_PREFIXES = tuple(f"health.{kind}." for kind in NOUNS)
_CONDITIONS: dict[float, str] = {condition: condition.name.lower() for condition in Condition}


def health_columns(names: Iterable[str]) -> list[str]:
    return [name for name in names if name.startswith(_PREFIXES)]


@dataclass(frozen=True)
class HealthChange:
    """A sensor has failed, or is sound again.

    Attributes:
        sensor: as the controller names it, such as `imu.pelvis`.
        condition: a `Condition` in lower case, or `failed` for one that this release does not know.
        name, what: the sensor in plain words, and a sentence on what became of it.
        urgent: an encoder or a motor has failed, so the robot may not be able to stay up.
    """

    sensor: str
    condition: str
    name: str
    what: str
    urgent: bool
    time_s: float


class SensorWatch:
    """Any chunks give the same changes. A sensor that is in doubt, or bridged, has not failed."""

    def __init__(self, robot: "Robot | None", columns: Iterable[str]) -> None:
        self._columns = health_columns(columns)
        self._wording = Wording(robot if self._columns else None)
        self._sensors = [name.removeprefix("health.") for name in self._columns]
        self._levels = [Level() for _ in self._columns]

    @property
    def failed(self) -> list[str]:
        """In plain words, the sensors that have failed and are not yet sound again."""
        pairs = zip(self._sensors, self._levels, strict=True)
        return [self._wording.name(sensor) for sensor, level in pairs if level.value]

    def are_unsound(self, rows: Table) -> NDArray[np.bool_]:
        """The rows in which the controller left out a sensor, if only for a moment."""
        return np.asarray((abs(rows.values[:, rows.positions(self._columns)]) > Condition.SOUND).any(axis=1))

    def add(self, rows: Table) -> list[tuple[int, HealthChange]]:
        """Each change comes with its row, in order."""
        conditions = rows.values[:, rows.positions(self._columns)]
        stirred = np.asarray((conditions > Condition.BRIDGED).any(axis=0))
        changes = []
        for index, level in enumerate(self._levels):
            if stirred[index] or level.value:
                sensor, column = self._sensors[index], conditions[:, index]
                failed = np.select([column > Condition.BRIDGED, column == Condition.SOUND], [1, 0], np.nan)
                for row in level.follow(rows["time"], failed):
                    changes.append((row, self._change(sensor, column[row], float(rows["time"][row]))))
        return sorted(changes, key=lambda change: change[0])

    def _change(self, sensor: str, condition: float, time_s: float) -> HealthChange:
        return HealthChange(
            sensor=sensor,
            condition=_CONDITIONS.get(condition, "failed"),
            name=self._wording.name(sensor),
            what=self._wording.sentence(sensor, condition),
            urgent=bool(condition != Condition.SOUND) and sensor.startswith(("q.", "motor.")),
            time_s=time_s,
        )
