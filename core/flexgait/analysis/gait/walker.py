"""What the analysis knows of the robot, from its model and from a log's first rows."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

import numpy as np

from flexgait.analysis.gait.findings import Side
from flexgait.analysis.gait.footprints import Sole
from flexgait.analysis.gait.runs import Flags
from flexgait.logs.base.timing import hole_threshold, usual_step
from flexgait.table import Floats, Table

if TYPE_CHECKING:
    from flexgait.model import Robot

_GRAVITY = 9.81
_FALL_TILT = 0.3  # rad, from the trunk's tilt at the start
_FALL_HEIGHT = 0.72  # of the CoM's height at the start


def trunk_tilt(robot: "Robot") -> str:
    """The prefix of the columns that hold the tilt of the root's part."""
    return f"tilt.{next(imu.name for imu in robot.imus if robot.bodies[imu.body].part == 0)}"


@dataclass(frozen=True)
class Walker:
    """`hole_s` is the longest interval between two samples that is no hole."""

    weight: float
    loads: tuple[str, ...]
    soles: tuple[Sole, ...]
    sides: tuple[Side, Side]
    trunk: str
    upright: Floats
    com_height: float
    hole_s: float

    @classmethod
    def of(cls, robot: "Robot", first: Table) -> Self:
        """`first` has usable rows only. A foot's side is told by where it stands, not by its name."""
        second_is_left = np.median(np.where(first["stance"] == 0, 1, -1) * first["swing.y"]) > 0
        upright = np.median(first.vector(trunk_tilt(robot)), axis=0)
        return cls(
            weight=robot.mass * _GRAVITY,
            loads=tuple(f"load.{foot.name}" for foot in robot.feet),
            soles=tuple(Sole.of(foot) for foot in robot.feet),
            sides=("right", "left") if second_is_left else ("left", "right"),
            trunk=trunk_tilt(robot),
            upright=upright / np.linalg.norm(upright),
            com_height=float(np.median(first["com.z"])),
            hole_s=hole_threshold(usual_step(first["time"])),
        )

    def shares(self, rows: Table) -> Floats:
        """Each foot's load over the weight."""
        return rows.values[:, rows.positions(self.loads)] / self.weight

    def is_down(self, rows: Table) -> Flags:
        """Tipped over, or sunk."""
        tipped = (rows.vector(self.trunk) * self.upright).sum(axis=1) < np.cos(_FALL_TILT)
        return np.asarray(tipped | (rows["com.z"] < _FALL_HEIGHT * self.com_height))
