"""The check before the first step, on the means of the sensors while the robot stood to calibrate."""

import math

from flexgait.compiled.jit import inline
from flexgait.compiled.records import Records
from flexgait.compiled.rotations import Quat, log
from flexgait.compiled.vectors import (
    FORWARD,
    GRAVITY,
    LEFT,
    UP,
    Vec,
    clamp,
    cross,
    dot,
    level,
    norm,
    read_vec,
)
from flexgait.control.watch.state import BIASED, REVERSED, SOUND, ZERO_READ, CellWatch
from flexgait.estimation.opening import LARGEST_BIAS
from flexgait.health.conditions import Condition
from flexgait.table import Floats

Rows = tuple[Vec, Vec, Vec]  # of a matrix

_MISMOUNTED = Condition.MISMOUNTED.value
_WORST_MOUNTING = math.radians(6)
_UPSIDE_DOWN = math.radians(120)
_GRAVITY_ERROR = 0.15  # of g
_LEAST_SWAY = 0.018  # rad/s rms
_WORST_RESPONSE = 0.35  # of the expected rate
_LEAST_LOAD = 0.02  # of what the feet bear
_LEAST_BORNE = 0.3  # of the weight: about what they bear on a seat
_JACOBI_TURNS = 18


@inline
def judge_at_rest(gyro: Vec, accel: Vec, alignment: Quat) -> int:
    turn = norm(log(alignment))
    if abs(norm(accel) / GRAVITY - 1.0) > _GRAVITY_ERROR or norm(gyro) > LARGEST_BIAS:
        return BIASED
    if not turn < _UPSIDE_DOWN:
        return REVERSED
    return _MISMOUNTED if turn > _WORST_MOUNTING else SOUND


@inline
def _covariance(sums: Floats, axis: int, first: int) -> Vec:
    """Of the expected rate about this axis, with the three terms of `feel_sway` from `first` on."""
    share: float = 1.0 / sums[0, 0]
    mean: float = share * sums[0, 1 + axis]
    return share * (read_vec(sums[1 + axis], first) - mean * read_vec(sums[0], first))


@inline
def _times(a: Vec, rows: Rows) -> Vec:
    return a.x * rows[0] + a.y * rows[1] + a.z * rows[2]


@inline
def principal_axes(rows: Rows) -> Rows:
    """The eigenvectors of a symmetric matrix, by Jacobi's rotations. They are right-handed."""
    a, b, c = FORWARD, LEFT, UP
    for _ in range(_JACOBI_TURNS):
        spread = dot(a, _times(a, rows)) - dot(b, _times(b, rows))
        turn = 0.5 * math.atan2(math.copysign(2.0, spread) * dot(a, _times(b, rows)), abs(spread))
        cos, sin = math.cos(turn), math.sin(turn)
        a, b, c = cos * b - sin * a, c, cos * a + sin * b
    return a, b, c


@inline
def _response(axis: Vec, expected: Rows, felt: Rows) -> tuple[Vec, bool, bool]:
    """What the gyro feels of a turn about this axis, whether that was tried, and whether it is right."""
    variance = dot(axis, _times(axis, expected))
    if not variance > _LEAST_SWAY**2:
        return axis, False, True
    response = (1.0 / variance) * _times(axis, felt)
    return response, True, norm(response - axis) < _WORST_RESPONSE + _LEAST_SWAY / math.sqrt(variance)


@inline
def judge_in_sway(sums: Floats, seated: bool) -> int:
    """About each axis on which it was turned enough, the gyro must have felt that turn.

    On a seat the back does not sway about the vertical.
    """
    if sums[0, 0] == 0.0:
        return SOUND
    expected = _covariance(sums, 0, 1), _covariance(sums, 1, 1), _covariance(sums, 2, 1)
    felt = _covariance(sums, 0, 4), _covariance(sums, 1, 4), _covariance(sums, 2, 4)
    if seated:
        expected = level(expected[0]), level(expected[1]), Vec(0.0, 0.0, 0.0)
    a, b, c = principal_axes(expected)
    sound, trace, count = True, 0.0, 0
    first = second = third = a
    for axis in (a, b, c):
        response, tried, right = _response(axis, expected, felt)
        first, second, third = second, third, response
        sound, trace, count = sound and right, trace + tried * dot(response, axis), count + tried
    if sound:
        return SOUND
    mirrored = dot(first, cross(second, third)) < 0.0 or trace < -0.5 * count
    return REVERSED if mirrored else _MISMOUNTED


@inline
def judge_cell(cells: Records[CellWatch], forces: Floats, index: int, weight: float) -> int:
    """On flat feet a cell is dead if it feels nothing where the other three say that it must."""
    cell, borne, warp, idle = cells[index], 0.0, 0.0, 0
    for force in forces:
        borne += force
    least = _LEAST_LOAD * clamp(borne, _LEAST_BORNE * weight, weight)
    for other, force in enumerate(forces):
        if cells[other].foot == cell.foot:
            warp, idle = warp + cells[other].warp * force, idle + (force <= least)
    lacking = -warp / cell.warp if cell.warp != 0.0 and idle == 1 else 0.0
    if forces[index] < -least:
        return REVERSED
    return ZERO_READ if forces[index] < least and lacking > 2.0 * least else SOUND
