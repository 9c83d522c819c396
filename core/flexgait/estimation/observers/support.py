"""Where a log is not in single support on a flat foot (Vigne 2021, assumption 2)."""

from dataclasses import dataclass

import numpy as np

from flexgait.compiled.vectors import GRAVITY
from flexgait.model.robot import Robot
from flexgait.table import Floats, Table

_TOUCHING = 0.05  # of the weight
_TILTED = 0.025  # rad: more than an IMU's usual mounting error
_BRIDGED = 0.1  # s: spans closer than this are told as one
_LISTED = 4


@dataclass
class _Breach:
    what: str
    spans: list[list[float]]
    rows: int = 0

    def add(self, times: Floats) -> None:
        self.rows += len(times)
        for time in times.tolist():
            if self.spans and abs(time - self.spans[-1][1]) <= _BRIDGED:
                self.spans[-1][1] = time
            else:
                self.spans.append([time, time])

    def sentence(self, of_rows: int) -> str:
        listed = ", ".join(f"{start:.2f} to {end:.2f} s" for start, end in self.spans[:_LISTED])
        more = f" and {len(self.spans) - _LISTED} more times" if len(self.spans) > _LISTED else ""
        share = f"{100 * self.rows / of_rows:.0f}" if self.rows > 0.01 * of_rows else "under 1"
        return (
            f"The dynamic observer assumes single support on a flat foot, but {self.what} in {share} % of "
            f"this log: {listed}{more}. Do not trust it there."
        )


class SupportWatch:
    """Reads the cascade's results, and tells in sentences where they break the assumption."""

    def __init__(self, robot: Robot) -> None:
        self._loads = [f"load.{foot.name}" for foot in robot.feet]
        self._touching = _TOUCHING * GRAVITY * robot.mass
        self._rows = 0
        self._both = _Breach("both feet carry weight", [])
        self._neither = _Breach("neither foot carries weight", [])
        self._tilted = _Breach("the stance foot is tilted", [])

    def add(self, cascade: Table) -> None:
        usable = np.isfinite(cascade["stance"])
        time, carrying = cascade["time"], (cascade.select(self._loads).values > self._touching).sum(axis=1)
        self._rows += int(usable.sum())
        self._both.add(time[carrying == 2])
        self._neither.add(time[usable & (carrying == 0)])
        self._tilted.add(time[np.hypot(*cascade.vector("stance_tilt", "xy").T) > _TILTED])

    def notes(self) -> list[str]:
        return [each.sentence(self._rows) for each in (self._both, self._neither, self._tilted) if each.rows]
