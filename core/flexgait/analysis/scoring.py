"""Scores of an estimate against motion capture, or against a simulator's truth."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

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
        for imu, truth in true_tilts(self._robot, log).items():
            chord = np.linalg.norm(result.vector(f"tilt.{imu}") - truth, axis=1, keepdims=True)
            self._count(f"tilt.{imu}", 2 * np.arcsin(np.minimum(chord[scored] / 2, 1)))
        truths = true_points(self._robot, log, result["stance"]) if "stance" in result else {}
        for name, truth_name in (("toe", "toe"), ("toe_rigid", "toe"), ("com", "com")):
            if truth_name in truths:
                self._count(name, (result.vector(name) - truths[truth_name])[scored])

    def scores(self) -> Scores | None:
        """None if nothing could be scored."""
        rmse = {name: np.sqrt(self._squares[name] / count) for name, count in self._counts.items() if count}
        if not rmse:
            return None
        tilts = {
            name[len("tilt.") :]: float(each[0]) for name, each in rmse.items() if name.startswith("tilt.")
        }
        return Scores(tilts, rmse.get("toe"), rmse.get("toe_rigid"), rmse.get("com"), self._from_s)

    def _count(self, name: str, errors: Floats) -> None:
        errors = errors[np.isfinite(errors).all(axis=1)]
        self._squares[name] = self._squares.get(name, 0.0) + np.square(errors).sum(axis=0)
        self._counts[name] = self._counts.get(name, 0) + len(errors)


def _matrices(quat_wxyz: Floats) -> Floats:
    """Rotation matrices; NaN where the capture has a gap."""
    length = np.linalg.norm(quat_wxyz, axis=-1, keepdims=True)
    seen = np.isfinite(length) & (length > 0)
    matrices = Rotation.from_quat(np.where(seen, quat_wxyz, 1.0), scalar_first=True).as_matrix()
    return np.asarray(np.where(seen[..., None], matrices, np.nan))


def _captured(log: Table, link: str, letters: tuple[str, ...]) -> bool:
    return all(name in log for name in axes(f"mocap.{link}", letters))


def _body_rotation(robot: Robot, log: Table, link: str) -> Floats:
    return _matrices(log.vector(f"mocap.{link}", _QUAT)) @ _matrices(robot.links[link].quat_wxyz).T


def true_tilts(robot: Robot, log: Table) -> dict[str, Floats]:
    """The up-vector in the frame of each IMU whose link is captured."""
    return {
        imu.name: _body_rotation(robot, log, imu.link)[:, 2] @ _matrices(imu.quat_wxyz)
        for imu in robot.imus
        if _captured(log, imu.link, _QUAT)
    }


def true_foot(robot: Robot, log: Table, foot: Foot) -> tuple[Floats, Floats, Floats]:
    """A captured foot's sole and toe in the world, and its heading."""
    rotation, origin = _body_rotation(robot, log, foot.link), log.vector(f"mocap.{foot.link}")
    sole, toe = (origin + rotation @ (point - robot.links[foot.link].xyz) for point in (foot.sole, foot.toe))
    forward = rotation @ _matrices(foot.quat_wxyz)[:, 0]
    return sole, toe, np.arctan2(forward[:, 1], forward[:, 0])


def true_points(robot: Robot, log: Table, stance: Floats) -> dict[str, Floats]:
    """The captured `toe` and `com`, if the log has them, in the local frame of the given stance foot."""
    if not all(_captured(log, foot.link, (*"xyz", *_QUAT)) for foot in robot.feet):
        return {}
    soles, toes, headings = (
        np.stack(each) for each in zip(*(true_foot(robot, log, f) for f in robot.feet), strict=True)
    )
    rows, foot = np.arange(len(log)), (stance == 1).astype(np.intp)
    origin, heading = soles[foot, rows], np.where(np.isnan(stance), np.nan, headings[foot, rows])

    def local(point: Floats) -> Floats:
        x, y, z = (point - origin).T
        return np.column_stack(
            [np.cos(heading) * x + np.sin(heading) * y, np.cos(heading) * y - np.sin(heading) * x, z]
        )

    points = {"toe": local(toes[1 - foot, rows])}
    if _captured(log, "com", ("x", "y", "z")):
        points["com"] = local(log.vector("mocap.com"))
    return points
