"""Unit quaternions, scalar first. `a * b` applies `b`, then `a`."""

import math
import operator
from typing import NamedTuple

from flexgait.compiled.jit import inline
from flexgait.compiled.vectors import Vec, compile_operator, cross, dot, norm

_SMALL_ANGLE_SQUARED = 0.01  # below it the series of `exp` and `log` are exact to 1e-12
_SERIES_REACH, _SMALL_SLOPE = 0.5, 0.1


class Quat(NamedTuple):
    """A rotation."""

    w: float
    x: float
    y: float
    z: float

    def __mul__(self, other: "Quat") -> "Quat":  # type: ignore[override]
        return Quat(
            self.w * other.w - self.x * other.x - self.y * other.y - self.z * other.z,
            self.w * other.x + self.x * other.w + self.y * other.z - self.z * other.y,
            self.w * other.y - self.x * other.z + self.y * other.w + self.z * other.x,
            self.w * other.z + self.x * other.y - self.y * other.x + self.z * other.w,
        )


compile_operator(operator.mul, Quat, Quat, Quat.__mul__)

IDENTITY = Quat(1.0, 0.0, 0.0, 0.0)


@inline
def inverse(q: Quat) -> Quat:
    return Quat(q.w, -q.x, -q.y, -q.z)


@inline
def normalized(q: Quat) -> Quat:
    k = 1.0 / math.sqrt(q.w * q.w + q.x * q.x + q.y * q.y + q.z * q.z)
    return Quat(k * q.w, k * q.x, k * q.y, k * q.z)


@inline
def rotate(q: Quat, v: Vec) -> Vec:
    """R v."""
    axis = Vec(q.x, q.y, q.z)
    t = 2.0 * cross(axis, v)
    return v + q.w * t + cross(axis, t)


@inline
def unrotate(q: Quat, v: Vec) -> Vec:
    """R^T v."""
    return rotate(inverse(q), v)


@inline
def _cos_sin(x: float) -> tuple[float, float]:
    """By their series where those are exact to 1e-15, which spares a call into libm."""
    if not abs(x) < _SERIES_REACH:
        return math.cos(x), math.sin(x)
    x2 = x * x
    x4 = x2 * x2
    cos_tail = 1 / 24 - x2 * (1 / 720) + x4 * (1 / 40320 - x2 * (1 / 3628800) + x4 * (1 / 479001600))
    sinc_tail = 1 / 120 - x2 * (1 / 5040) + x4 * (1 / 362880 - x2 * (1 / 39916800) + x4 * (1 / 6227020800))
    return 1 - x2 * (1 / 2) + x4 * cos_tail, x * (1 - x2 * (1 / 6) + x4 * sinc_tail)


@inline
def about(axis: Vec, angle: float) -> Quat:
    """The rotation by `angle` about a unit axis."""
    c, s = _cos_sin(0.5 * angle)
    return Quat(c, s * axis.x, s * axis.y, s * axis.z)


@inline
def exp(v: Vec) -> Quat:
    """The rotation of a rotation vector."""
    a2 = dot(v, v)
    if a2 < _SMALL_ANGLE_SQUARED:
        c = 1.0 - a2 * (1 / 8 - a2 * (1 / 384 - a2 * (1 / 46080)))
        s = 0.5 - a2 * (1 / 48 - a2 * (1 / 3840 - a2 * (1 / 645120)))
    else:
        angle = math.sqrt(a2)
        c, s = math.cos(0.5 * angle), math.sin(0.5 * angle) / angle
    return Quat(c, s * v.x, s * v.y, s * v.z)


@inline
def log(q: Quat) -> Vec:
    """The rotation vector, no longer than pi."""
    axis = Vec(q.x, q.y, q.z)
    s2 = dot(axis, axis)
    if 4.0 * s2 < _SMALL_ANGLE_SQUARED:
        k = 2.0 + s2 * (1 / 3 + s2 * (3 / 20 + s2 * (5 / 56)))
    else:
        s = math.sqrt(s2)
        k = 2.0 * math.atan2(s, abs(q.w)) / s
    return math.copysign(k, q.w) * axis


@inline
def tilt_of(q: Quat) -> Vec:
    """R^T ez: the world's up-vector in the rotated frame."""
    return Vec(
        2.0 * (q.x * q.z - q.w * q.y), 2.0 * (q.y * q.z + q.w * q.x), 1.0 - 2.0 * (q.x * q.x + q.y * q.y)
    )


@inline
def between(a: Vec, b: Vec) -> Quat:
    """The smallest rotation that turns the direction `a` into `b`, which must not be its opposite."""
    axis = cross(a, b)
    return normalized(Quat(norm(a) * norm(b) + dot(a, b), axis.x, axis.y, axis.z))


@inline
def angle_of(x: float, y: float) -> float:
    """atan2(y, x), by its series where that is exact to 1e-14."""
    if not abs(y) < _SMALL_SLOPE * x:
        return math.atan2(y, x)
    t = y / x
    t2 = t * t
    return t * (1 - t2 * (1 / 3 - t2 * (1 / 5 - t2 * (1 / 7 - t2 * (1 / 9 - t2 * (1 / 11))))))


@inline
def heading_of(q: Quat) -> float:
    """The angle about the vertical from the world's x axis to the rotated x axis."""
    return angle_of(1.0 - 2.0 * (q.y * q.y + q.z * q.z), 2.0 * (q.x * q.y + q.w * q.z))


@inline
def roll_and_pitch(q: Quat) -> Vec:
    """As x and y: the angles in Rz(heading) Ry(pitch) Rx(roll)."""
    up = tilt_of(q)
    return Vec(angle_of(up.z, up.y), angle_of(math.sqrt(up.y**2 + up.z**2), -up.x), 0.0)


@inline
def wrap(angle: float) -> float:
    """The same angle within -pi to pi."""
    return angle - 2.0 * math.pi * math.floor(angle / (2.0 * math.pi) + 0.5)
