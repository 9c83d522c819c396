"""What the analysis knows of the robot, from its model and from a log's first rows."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

import numpy as np

from flexgait.analysis.gait.findings import Side
from flexgait.analysis.gait.footprints import Sole
from flexgait.analysis.gait.loads import GRAVITY
from flexgait.analysis.gait.runs import Flags
from flexgait.logs.base.timing import hole_threshold, usual_step
from flexgait.table import Floats, Table

if TYPE_CHECKING:
    from flexgait.model import Robot

_BORNE = 0.3  # of the weight, on both feet together
_FALL_TILT = 0.3  # rad, from the trunk's tilt at the start
_FALL_FOOT_TILT = 0.6  # rad: of the stance foot, which tells when the trunk's tilt is not known
_UNPOSED_S = 3.0  # an observer that starts without a leg's encoder starts from a wrong pose
_FALL_HEIGHT = 0.72  # of the CoM's height at the start


def trunk_tilt(robot: "Robot") -> str:
    """The prefix of the columns that hold the tilt of the root's part."""
    return f"tilt.{next(imu.name for imu in robot.imus if robot.bodies[imu.body].part == 0)}"


@dataclass
class Walker:
    """`hole_s` is the longest interval between two samples that is no hole.

    `upright` and `com_height` are NaN until a row has given them, which none does before `settled_s`.
    """

    weight: float
    loads: tuple[str, ...]
    soles: tuple[Sole, ...]
    sides: tuple[Side, Side]
    trunk: str
    upright: Floats
    com_height: float
    hole_s: float
    settled_s: float

    @classmethod
    def of(cls, robot: "Robot", first: Table) -> Self:
        """`first` has usable rows only. A foot's side is told by where it stands, not by its name."""
        towards_second = np.where(first["stance"] == 0, 1, -1)
        offsets = (_median(towards_second * first[name]) for name in ("swing.y", "toe_rigid.y"))
        second_is_left = next(filter(np.isfinite, offsets), None) or _second_foot_leftward(robot)
        is_posed = np.isfinite(first["toe_rigid.x"]).any()
        upright = _median(first.vector(trunk_tilt(robot))) if is_posed else np.full(3, np.nan)
        return cls(
            weight=robot.mass * GRAVITY,
            loads=tuple(f"load.{foot.name}" for foot in robot.feet),
            soles=tuple(Sole.of(foot) for foot in robot.feet),
            sides=("right", "left") if second_is_left > 0 else ("left", "right"),
            trunk=trunk_tilt(robot),
            upright=upright / np.linalg.norm(upright),
            com_height=float(_median(first["com.z"])),
            hole_s=hole_threshold(usual_step(first["time"])),
            settled_s=-np.inf if is_posed else first["time"][0] + _UNPOSED_S,
        )

    def learn(self, rows: Table) -> None:
        """Take what the first rows lacked from the first of these that has it."""
        if np.isnan(self.upright[0]):
            known = np.isfinite(rows[f"{self.trunk}.x"]) & (rows["time"] >= self.settled_s)
            self.upright = rows.vector(self.trunk)[known.argmax()] if known.any() else self.upright
        if np.isnan(self.com_height):
            self.com_height = float(rows["com.z"][np.isfinite(rows["com.z"]).argmax()])

    def shares(self, rows: Table) -> Floats:
        """Each foot's load over the weight."""
        return rows.values[:, rows.positions(self.loads)] / self.weight

    def is_down(self, rows: Table) -> Flags:
        """Tipped over, or sunk."""
        upright = (rows.vector(self.trunk) * self.upright).sum(axis=1)
        foot_tipped = np.hypot(rows["stance_tilt.x"], rows["stance_tilt.y"]) > _FALL_FOOT_TILT
        tipped = np.where(np.isnan(upright), foot_tipped, upright < np.cos(_FALL_TILT))
        sunk = rows["com.z"] < _FALL_HEIGHT * self.com_height
        return np.asarray((tipped | sunk) & (rows["time"] >= self.settled_s))

    def is_borne(self, rows: Table) -> Flags:
        """The feet carry the robot, or a good part of it."""
        return np.asarray(self.shares(rows).sum(axis=1) > _BORNE)


def _median(values: Floats) -> Floats:
    """Over the rows that have numbers; NaN if none has."""
    known = values[np.isfinite(values).reshape(len(values), -1).all(axis=1)]
    return np.asarray(np.median(known, axis=0) if len(known) else values[0] * np.nan)


def _second_foot_leftward(robot: "Robot") -> float:
    """From the first, with every joint at zero."""
    import pinocchio as pin  # the server's own process reads this module, and builds no robot

    data, (first, second) = robot.pinocchio.createData(), robot.feet
    pin.forwardKinematics(robot.pinocchio, data, pin.neutral(robot.pinocchio))
    floor = data.oMi[first.body + 1] * pin.SE3(pin.Quaternion(*first.quat_wxyz).matrix(), first.sole)
    return float(floor.actInv(data.oMi[second.body + 1].act(second.sole))[1])
