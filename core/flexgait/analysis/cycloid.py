"""The curtate cycloid that the centre of mass draws in each step (Carpentier 2017, chapter 3).

A point at `arm` from the hub of a rolling wheel follows, in the sagittal plane::

    forward = shift + radius * theta - arm * sin(theta),    height = hub + arm * cos(theta)

The paper's (3.2) prints a minus in the height, which makes the troughs sharp and slow. Its text describes
long troughs, as real walking has them, and that takes the plus. As in its (3.3), each sample has its own
theta, so a residual is a distance to the curve.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from flexgait.errors import LogError
from flexgait.table import Floats, Table, axes

__all__ = ["CYCLOID_COLUMNS", "Cycloid", "fit_cycloids"]

CYCLOID_COLUMNS = ("time", *axes("com"), *axes("odometry"), "odometry.yaw")
"""The columns of a result that `fit_cycloids` reads."""

_POINTS = 51  # evenly spaced in time, in each step
_LONGEST_STEP = 3.0  # s: contacts further apart have a pause between them
_SHORTEST_STEP = 0.03  # m
_LONGEST_HOLE = 0.15  # of the step's duration
_RADIUS_RANGE = (0.5, 2.0)  # of the radius that turns once in the step
_LONGEST_ARM = 0.9  # of the radius: at 1 the curve has a cusp
_ITERATIONS = 30


@dataclass(frozen=True)
class Cycloid:
    """The fit of one step, from a foot's contact to the next foot's.

    Attributes:
        wheel_radius_m: the paper's R. A wheel that turns once a step has the step's length over 2 pi.
        arm_m: r, half the rise and fall.
        hub_height_m: z0, above the frame's origin or, for a result, above the stance sole at the start.
        angular_speed_rad_s: the slope of theta against time.
        residual_m: the mean distance from the path to the curve.
        flat_residual_m: the same for a level line. A fit that is not well under it explains nothing.
        forward_m, height_m, fitted_height_m: the path and the curve, for plotting.
    """

    start_s: float
    end_s: float
    wheel_radius_m: float
    arm_m: float
    hub_height_m: float
    angular_speed_rad_s: float
    residual_m: float
    flat_residual_m: float
    forward_m: list[float] = field(repr=False)
    height_m: list[float] = field(repr=False)
    fitted_height_m: list[float] = field(repr=False)


class _Wheels(NamedTuple):
    """Each of shape (steps, 1)."""

    radius: Floats
    arm: Floats
    hub: Floats
    shift: Floats


def fit_cycloids(result: Table, contact_times: ArrayLike) -> list[Cycloid]:
    """Fit each step between two contacts. One with a hole, a pause or no advance is left out.

    Args:
        result: `time` and `com.x/y/z`, which lie in a fixed frame unless there is `odometry.*` too.
        contact_times: when either foot lands, in s on the table's clock.

    Raises:
        LogError: a column is missing, or the time runs backwards.
    """
    time, path, floor = _world_path(result)
    contacts = np.unique(np.asarray(contact_times, dtype=np.float64))
    contacts = contacts[(contacts >= time[0]) & (contacts <= time[-1])] if len(time) else contacts[:0]
    if len(contacts) < 2:
        return []
    times = np.linspace(contacts[:-1], contacts[1:], _POINTS, axis=1)
    points = np.stack([np.interp(times, time, column) for column in path.T], axis=-1)
    forward = _forward(points[..., :2])
    height = points[..., 2] - np.interp(times[:, :1], time, floor)
    whole = np.array([_is_whole(time, start, end) for start, end in times[:, [0, -1]]])
    kept = whole & (forward[:, -1] >= _SHORTEST_STEP)
    return _describe(times[kept], forward[kept], height[kept]) if kept.any() else []


def _world_path(result: Table) -> tuple[Floats, Floats, Floats]:
    """The time, the centre of mass and the height of the floor, in the rows that have them all."""
    result.positions(["time", *axes("com")], needed_by="the cycloid fit")
    path, floor = result.vector("com"), np.zeros(len(result))
    if "odometry.yaw" in result:
        turned = (path[:, 0] + 1j * path[:, 1]) * np.exp(1j * result["odometry.yaw"])
        path = result.vector("odometry") + np.column_stack([turned.real, turned.imag, path[:, 2]])
        floor = result["odometry.z"]
    known = np.isfinite(path).all(axis=1) & np.isfinite(result["time"])
    time = result["time"][known]
    if (back := np.flatnonzero(np.diff(time) < 0.0)).size:
        raise LogError(f"The time runs backwards after {time[back[0]]:.3f} s, so steps cannot be told apart.")
    return time, path[known], floor[known]


def _is_whole(time: Floats, start: float, end: float) -> bool:
    inside = time[np.searchsorted(time, start) : np.searchsorted(time, end)]
    hole = np.diff(inside, prepend=start, append=end).max()
    return bool(end - start <= _LONGEST_STEP and hole <= _LONGEST_HOLE * (end - start))


def _forward(points: Floats) -> Floats:
    """Progress along the strides that hold each step: over a stride the sideways sway cancels."""
    moved = points - points[:, :1]
    steps = np.pad(moved[:, -1], ((1, 1), (0, 0)))
    neighbours = np.convolve(np.ones(len(points)), [1, 0, 1])[1:-1, None]
    direction = steps[:-2] + np.maximum(neighbours, 1.0) * steps[1:-1] + steps[2:]
    direction /= np.maximum(np.linalg.norm(direction, axis=1, keepdims=True), 1e-12)
    return np.asarray(np.einsum("spa,sa->sp", moved, direction))


def _first_guess(forward: Floats, height: Floats) -> _Wheels:
    """A sine wave with the step's length."""
    radius = forward[:, -1:] / (2.0 * np.pi)
    basis = np.stack([np.ones_like(forward), np.cos(forward / radius), np.sin(forward / radius)], axis=-1)
    hub, cosine, sine = np.moveaxis(np.linalg.pinv(basis) @ height[..., None], 1, 0)
    arm = np.minimum(np.hypot(cosine, sine), 0.5 * radius)
    return _Wheels(radius, arm, hub, radius * np.arctan2(sine, cosine))


def _angle_at(wheels: _Wheels, forward: Floats) -> Floats:
    """The theta at which the curve has come this far (Kepler's equation, by Newton's method)."""
    mean_angle, ratio = (forward - wheels.shift) / wheels.radius, wheels.arm / wheels.radius
    theta: Floats = mean_angle + 0.85 * ratio * np.sign(np.sin(mean_angle))
    for _ in range(5):
        theta = theta - (theta - ratio * np.sin(theta) - mean_angle) / (1.0 - ratio * np.cos(theta))
    return theta


def _distances(wheels: _Wheels, forward: Floats, height: Floats) -> tuple[Floats, Floats, Floats]:
    """For each sample: theta of the curve's nearest point, the signed distance, and its gradient."""
    radius, arm, hub, shift = wheels
    theta = _angle_at(wheels, forward)
    for _ in range(3):
        sin, cos = np.sin(theta), np.cos(theta)
        ahead, above = forward - (shift + radius * theta - arm * sin), height - (hub + arm * cos)
        speed = np.hypot(radius - arm * cos, arm * sin)
        along_x, along_z = (radius - arm * cos) / speed, -arm * sin / speed
        nearest, theta = theta, theta + np.clip((ahead * along_x + above * along_z) / speed, -0.3, 0.3)
    distance = np.copysign(np.hypot(ahead, above), above * along_x - ahead * along_z)
    gradient = np.stack([along_z * nearest, -along_x * cos - along_z * sin, -along_x, along_z], axis=-1)
    return nearest, distance, gradient


def _fit(forward: Floats, height: Floats) -> _Wheels:
    """Levenberg-Marquardt on all steps at once: an hour's walk has thousands."""
    wheels = _first_guess(forward, height)
    radius_range = np.multiply.outer(_RADIUS_RANGE, wheels.radius)
    damping = np.full((len(forward), 1, 1), 1e-3)
    _, distance, gradient = _distances(wheels, forward, height)
    for _ in range(_ITERATIONS):
        normal = gradient.mT @ gradient
        damped = normal + (damping * normal + 1e-12) * np.eye(4)
        change = np.linalg.solve(damped, gradient.mT @ distance[..., None])
        radius, arm, hub, shift = np.array(wheels) - np.moveaxis(change, 1, 0)
        radius = np.clip(radius, *radius_range)
        tried = _Wheels(radius, np.clip(arm, 0.0, _LONGEST_ARM * radius), hub, shift)
        _, tried_distance, tried_gradient = _distances(tried, forward, height)
        better = np.sum(tried_distance**2 - distance**2, axis=1, keepdims=True) < 0.0
        wheels = _Wheels(*np.where(better, tried, wheels))
        distance = np.where(better, tried_distance, distance)
        gradient = np.where(better[..., None], tried_gradient, gradient)
        damping = damping * np.where(better[..., None], 0.3, 8.0)
    return wheels


def _describe(times: Floats, forward: Floats, height: Floats) -> list[Cycloid]:
    wheels = _fit(forward, height)
    theta, distance, _ = _distances(wheels, forward, height)
    fitted = wheels.hub + wheels.arm * np.cos(_angle_at(wheels, forward))
    centred = times - times.mean(axis=1, keepdims=True)
    angular_speed = np.sum(centred * theta, axis=1) / np.sum(centred**2, axis=1)
    flat = np.abs(height - height.mean(axis=1, keepdims=True))
    return [
        Cycloid(
            start_s=float(times[step, 0]),
            end_s=float(times[step, -1]),
            wheel_radius_m=wheels.radius[step].item(),
            arm_m=wheels.arm[step].item(),
            hub_height_m=wheels.hub[step].item(),
            angular_speed_rad_s=float(angular_speed[step]),
            residual_m=float(np.abs(distance[step]).mean()),
            flat_residual_m=float(flat[step].mean()),
            forward_m=forward[step].tolist(),
            height_m=height[step].tolist(),
            fitted_height_m=fitted[step].tolist(),
        )
        for step in range(len(times))
    ]
