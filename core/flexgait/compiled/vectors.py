"""Three-vectors that live in registers. `+`, `-` and `number * vector` work in and out of kernels."""

import math
import operator
from collections.abc import Callable
from typing import Any, NamedTuple

from numba import types
from numba.extending import overload

from flexgait.compiled.jit import LINK_ONLY, inline
from flexgait.table import Floats

GRAVITY = 9.81  # m/s^2


class Vec(NamedTuple):
    """A vector. Give it floats, never integers."""

    x: float
    y: float
    z: float

    def __add__(self, other: "Vec") -> "Vec":  # type: ignore[override]
        return Vec(self.x + other.x, self.y + other.y, self.z + other.z)

    def __sub__(self, other: "Vec") -> "Vec":
        return Vec(self.x - other.x, self.y - other.y, self.z - other.z)

    def __neg__(self) -> "Vec":
        return Vec(-self.x, -self.y, -self.z)

    def __rmul__(self, factor: float) -> "Vec":  # type: ignore[override]
        return Vec(factor * self.x, factor * self.y, factor * self.z)


Vec.__array_priority__ = -1.0  # type: ignore[attr-defined]  # a NumPy number times a Vec is then a Vec


def compile_operator(symbol: Any, left: type, right: type, method: Callable[[Any, Any], Any]) -> None:
    """Make `left symbol right` call `method(self, other)` inside kernels."""

    def fits(argument: Any, wanted: type) -> bool:
        if wanted is float:
            return isinstance(argument, types.Float | types.Integer)
        return getattr(argument, "instance_class", None) is wanted

    @overload(symbol, jit_options={"forceinline": True, **LINK_ONLY}, strict=False)  # type: ignore[untyped-decorator]
    def choose(self: Any, other: Any) -> Any:
        return method if fits(self, left) and fits(other, right) else None


def _scale(self: float, other: Vec) -> Vec:
    return Vec(self * other.x, self * other.y, self * other.z)


compile_operator(operator.mul, float, Vec, _scale)
for _symbol in (operator.add, operator.iadd):
    compile_operator(_symbol, Vec, Vec, Vec.__add__)
for _symbol in (operator.sub, operator.isub):
    compile_operator(_symbol, Vec, Vec, Vec.__sub__)


@overload(operator.neg, jit_options={"forceinline": True, **LINK_ONLY}, strict=False)  # type: ignore[untyped-decorator]
def _negate(self: Any) -> Any:
    return Vec.__neg__ if getattr(self, "instance_class", None) is Vec else None


ZERO = Vec(0.0, 0.0, 0.0)
FORWARD = Vec(1.0, 0.0, 0.0)
LEFT = Vec(0.0, 1.0, 0.0)
UP = Vec(0.0, 0.0, 1.0)


@inline
def dot(a: Vec, b: Vec) -> float:
    return a.x * b.x + a.y * b.y + a.z * b.z


@inline
def cross(a: Vec, b: Vec) -> Vec:
    return Vec(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x)


@inline
def norm(a: Vec) -> float:
    return math.sqrt(dot(a, a))


@inline
def unit(a: Vec) -> Vec:
    return (1.0 / norm(a)) * a


@inline
def level(a: Vec) -> Vec:
    """The horizontal part."""
    return Vec(a.x, a.y, 0.0)


@inline
def mix(a: Vec, b: Vec, share: float) -> Vec:
    """From `a` at share 0 to `b` at share 1."""
    return a + share * (b - a)


@inline
def clamp(value: float, low: float, high: float) -> float:
    return min(max(value, low), high)


@inline
def read_vec(values: Floats, start: int) -> Vec:
    return Vec(values[start], values[start + 1], values[start + 2])


@inline
def write_vec(values: Floats, start: int, a: Vec) -> int:
    """Like the next two, it returns the place that follows what it wrote."""
    values[start], values[start + 1], values[start + 2] = a
    return start + 3


@inline
def write_xy(values: Floats, start: int, a: Vec) -> int:
    values[start], values[start + 1] = a.x, a.y
    return start + 2


@inline
def write_all(values: Floats, start: int, numbers: Floats | tuple[float, ...]) -> int:
    for index, number in enumerate(numbers):
        values[start + index] = number
    return start + len(numbers)
