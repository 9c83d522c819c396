"""What the analysis knows of the robot, from its model and from a log's first rows."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np

from flexgait.analysis.gait.findings import Side
from flexgait.analysis.gait.footprints import Sole
from flexgait.analysis.gait.loads import GRAVITY
from flexgait.logs.base.timing import hole_threshold, usual_step
from flexgait.table import Floats, Table

if TYPE_CHECKING:
    from flexgait.model import Robot
    from flexgait.model.parts import Imu

ON_ITS_FEET = 0.75  # of the weight, on both feet together: with more, no seat carries the robot
_UNPOSED_S = 3.0  # an observer that starts without a leg's encoder starts from a wrong pose
_KNEES_BENT = 0.96  # a robot stands this high, of its height with straight legs


def _trunk_imu(robot: "Robot") -> "Imu":
    return next(imu for imu in robot.imus if robot.bodies[imu.body].part == 0)


def trunk_imu(robot: "Robot") -> str:
    """The name of the IMU that gives the tilt of the root's part."""
    return _trunk_imu(robot).name


@dataclass(frozen=True)
class Walker:
    """How the robot is built, how it stands, and how it is sampled.

    Attributes:
        trunk: as `trunk_imu` gives it.
        upright, com_height: that IMU's tilt, and the height of the centre of mass, when the robot stands.
            They come from the first rows if it stands in them, and otherwise from its model.
        hole_s: the longest interval between two samples that is no hole.
        settled_s: before this time, its estimated pose is not to be believed.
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
        model, weight, trunk = _at_zero(robot), robot.mass * GRAVITY, trunk_imu(robot)
        towards_second = np.where(first["stance"] == 0, 1, -1)
        offsets = (_median(towards_second * first[name]) for name in ("swing.y", "toe_rigid.y"))
        second_is_left = next(filter(np.isfinite, offsets), None) or model.second_foot_leftward
        loads, soles = tuple(f"load.{foot.name}" for foot in robot.feet), tuple(map(Sole.of, robot.feet))
        upright, com_height = _median(first.vector(f"tilt.{trunk}")), float(_median(first["com.z"]))
        is_borne = _median(first.select(loads).values.sum(axis=1)) > ON_ITS_FEET * weight
        is_behind = _median(first["dcm.x"] - first["swing.x"].clip(max=0)) < soles[0].back
        is_tall = com_height > _KNEES_BENT**2 * model.com_height
        if not (com_height > 0 and (is_tall or (is_borne and not is_behind))):
            com_height = _KNEES_BENT * abs(model.com_height)
            upright = upright if is_borne and not is_behind else model.upright
        is_posed = np.isfinite(first["toe_rigid.x"]).any()
        upright = upright if is_posed and np.isfinite(upright[0]) else model.upright
        return cls(
            weight=weight,
            loads=loads,
            soles=soles,
            sides=("right", "left") if second_is_left > 0 else ("left", "right"),
            trunk=trunk,
            upright=upright / np.linalg.norm(upright),
            com_height=com_height,
            hole_s=hole_threshold(usual_step(first["time"])),
            settled_s=-np.inf if is_posed else first["time"][0] + _UNPOSED_S,
        )

    def shares(self, rows: Table) -> Floats:
        """Each foot's load over the weight."""
        return rows.values[:, rows.positions(self.loads)] / self.weight


def _median(values: Floats) -> Floats:
    """Over the rows that have numbers; NaN if none has."""
    known = values[np.isfinite(values).reshape(len(values), -1).all(axis=1)]
    return np.asarray(np.median(known, axis=0) if len(known) else values[0] * np.nan)


class _AtZero(NamedTuple):
    """The robot with every joint at zero, and its first foot flat on the floor."""

    second_foot_leftward: float
    com_height: float
    upright: Floats


def _at_zero(robot: "Robot") -> _AtZero:
    import pinocchio as pin  # the server's own process reads this module, and builds no robot

    data, (first, second), imu = robot.pinocchio.createData(), robot.feet, _trunk_imu(robot)
    com = pin.centerOfMass(robot.pinocchio, data, pin.neutral(robot.pinocchio))
    floor = data.oMi[first.body + 1] * pin.SE3(pin.Quaternion(*first.quat_wxyz).matrix(), first.sole)
    imu_to_world = data.oMi[imu.body + 1].rotation @ pin.Quaternion(*imu.quat_wxyz).matrix()
    leftward = floor.actInv(data.oMi[second.body + 1].act(second.sole))[1]
    return _AtZero(float(leftward), float(floor.actInv(com)[2]), imu_to_world.T @ floor.rotation[:, 2])
