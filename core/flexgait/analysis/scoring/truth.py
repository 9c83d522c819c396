"""Scores of an estimate against motion capture, or against a simulator's truth."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from flexgait.model.parts import Foot
from flexgait.model.robot import Robot
from flexgait.table import Floats, Table, axes

_QUAT = ("qw", "qx", "qy", "qz")


@dataclass(frozen=True)
class Scores:
    """Root-mean-square errors from `from_s` after the log's start; None where the log lacks the truth.

    Attributes:
        tilt_rmse: the angle between the estimated and the true up-vector, rad, by IMU.
        toe_rmse, toe_rigid_rmse, com_rmse: x, y and z in the local frame, m.
    """

    tilt_rmse: dict[str, float]
    toe_rmse: Floats | None
    toe_rigid_rmse: Floats | None
    com_rmse: Floats | None
    from_s: float

    @property
    def mean_tilt_rmse(self) -> float:
        return float(np.mean(list(self.tilt_rmse.values()))) if self.tilt_rmse else math.nan


class Scorer:
    """Adds up errors chunk by chunk, leaving out the first `from_s` seconds, in which observers settle."""

    def __init__(self, robot: Robot, from_s: float = 2.0) -> None:
        self._robot, self._from_s = robot, from_s
        self._start = math.nan
        self._squares: dict[str, Floats] = {}
        self._counts: dict[str, int] = {}

    def add(self, log: Table, result: Table) -> None:
        time = log["time"]
        if math.isnan(self._start) and np.isfinite(time).any():
            self._start = float(time[np.isfinite(time)][0])
        scored = time >= self._start + self._from_s
        if not scored.any():
            return
        for imu, errors in tilt_errors(self._robot, log, result).items():
            self._count(f"tilt.{imu}", errors[None], scored)
        truths = true_points(self._robot, log, result["stance"]) if "stance" in result else {}
        for name, truth_name in (("toe", "toe"), ("toe_rigid", "toe"), ("com", "com")):
            if truth_name in truths:
                self._count(name, (result.vector(name) - truths[truth_name]).T, scored)

    def scores(self) -> Scores | None:
        """None if nothing could be scored."""
        rmse = {name: np.sqrt(self._squares[name] / count) for name, count in self._counts.items() if count}
        if not rmse:
            return None
        toe, toe_rigid, com = (rmse.pop(name, None) for name in ("toe", "toe_rigid", "com"))
        tilts = {name.removeprefix("tilt."): float(each[0]) for name, each in rmse.items()}
        return Scores(tilts, toe, toe_rigid, com, self._from_s)

    def _count(self, name: str, errors: Floats, scored: NDArray[np.bool_]) -> None:
        """`errors` has a row for each axis."""
        scored = scored & np.isfinite(errors).all(axis=0)
        self._squares[name] = self._squares.get(name, 0.0) + np.square(errors).sum(axis=1, where=scored)
        self._counts[name] = self._counts.get(name, 0) + int(scored.sum())


def truth_columns(robot: Robot) -> list[str]:
    """All that scoring can use of motion capture."""
    turned = [*(imu.link for imu in robot.imus), *(foot.link for foot in robot.feet)]
    placed = [*(foot.link for foot in robot.feet), "com"]
    names = [axes(f"mocap.{link}", _QUAT) for link in turned] + [axes(f"mocap.{link}") for link in placed]
    return list(dict.fromkeys(name for each in names for name in each))


def _matrices(quat_wxyz: Floats) -> Floats:
    """Shape (3, 3, ...) from (4, ...); NaN where the capture has a gap.

    The samples come last, so that NumPy runs along them: that is ten times as fast as a stack of matrices.
    """
    w, x, y, z = quat_wxyz
    with np.errstate(all="ignore"):
        x2, y2, z2 = quat_wxyz[1:] * (2 / np.square(quat_wxyz).sum(axis=0))
        xx, yy, zz = x * x2, y * y2, z * z2
        xy, xz, yz = x * y2, x * z2, y * z2
        wx, wy, wz = w * x2, w * y2, w * z2
    return np.array(
        [[1 - yy - zz, xy - wz, xz + wy], [xy + wz, 1 - xx - zz, yz - wx], [xz - wy, yz + wx, 1 - xx - yy]]
    )


def _captured(log: Table, link: str, letters: tuple[str, ...]) -> bool:
    return all(name in log for name in axes(f"mocap.{link}", letters))


def _link_to_world(log: Table, link: str) -> Floats:
    return _matrices(log.vector(f"mocap.{link}", _QUAT).T)


def true_tilts(robot: Robot, log: Table) -> dict[str, Floats]:
    """The up-vector in the frame of each IMU whose link is captured."""
    tilts = {}
    for imu in robot.imus:
        if _captured(log, imu.link, _QUAT):
            link_to_imu = _matrices(imu.quat_wxyz).T @ _matrices(robot.links[imu.link].quat_wxyz)
            tilts[imu.name] = np.einsum("ij,jn->in", link_to_imu, _link_to_world(log, imu.link)[2]).T
    return tilts


def tilt_errors(robot: Robot, log: Table, result: Table) -> dict[str, Floats]:
    """The angle between the estimated and the true up-vector of each IMU whose link is captured."""
    errors = {}
    for imu, truth in true_tilts(robot, log).items():
        chord = np.linalg.norm(result.vector(f"tilt.{imu}") - truth, axis=1)
        errors[imu] = 2 * np.arcsin(np.minimum(chord / 2, 1))
    return errors


def true_foot(robot: Robot, log: Table, foot: Foot) -> tuple[Floats, Floats, Floats]:
    """A captured foot's sole and toe in the world, and its heading."""
    link, rotation = robot.links[foot.link], _link_to_world(log, foot.link)
    points = (np.array([foot.sole, foot.toe]) - link.xyz) @ _matrices(link.quat_wxyz)
    origin = log.vector(f"mocap.{foot.link}")
    sole, toe = (origin + np.einsum("ijn,j->in", rotation, point).T for point in points)
    ahead = np.einsum("ijn,j->in", rotation, _matrices(foot.quat_wxyz)[:, 0] @ _matrices(link.quat_wxyz))
    return sole, toe, np.arctan2(ahead[1], ahead[0])


def true_points(robot: Robot, log: Table, stance: Floats) -> dict[str, Floats]:
    """The captured `toe` and `com`, if the log has them, in the local frame of the given stance foot."""
    if not all(_captured(log, foot.link, (*"xyz", *_QUAT)) for foot in robot.feet):
        return {}
    soles, toes, headings = zip(*(true_foot(robot, log, foot) for foot in robot.feet), strict=True)
    on_first = stance == 0
    origin = np.where(on_first, soles[0].T, soles[1].T)
    heading = np.where(np.isnan(stance), np.nan, np.where(on_first, *headings))
    cos, sin = np.cos(heading), np.sin(heading)

    def local(point: Floats) -> Floats:
        x, y, z = point - origin
        return np.array([cos * x + sin * y, cos * y - sin * x, z]).T

    points = {"toe": local(np.where(on_first, toes[1].T, toes[0].T))}
    if _captured(log, "com", ("x", "y", "z")):
        points["com"] = local(log.vector("mocap.com").T)
    return points
