"""Where a step went, from the footprint that it left and the one that it made."""

import cmath
from typing import NamedTuple

from flexgait.analysis.gait.findings import Direction
from flexgait.table import Floats

_IN_PLACE_M, _LEAST_TURN = 0.015, 0.04  # m and rad: a foot that moves less has gone nowhere
_ON_THE_SPOT = 1.5  # foot spacings: a turn's centre lies nearer than this to the middle of the feet
_TWIST, _SWAY_M = 0.06, 0.03  # rad and m: by so much a foot lands askew and aside in a straight walk
_STRAIGHT_VEER_M, _STRAIGHT_VEER = 0.05, 0.2  # sideways, and more for each metre ahead


class Stride(NamedTuple):
    """The fields of `Step` that have these names."""

    direction: Direction
    straight: bool
    travel_m: float
    turn_rad: float


def stride(left: Floats | None, landed: Floats) -> Stride:
    """Both footprints are as `placement` gives them.

    If the first was not seen, the foot is taken to have come from as far behind the other as it lands ahead.
    """
    end, yaw = complex(landed[0], landed[1]), float(landed[3])
    start, turn = (-end.conjugate(), 0.0) if left is None else (complex(*left[:2]), yaw - float(left[3]))
    # Between the two feet's headings, so that feet which are turned out lose no length.
    to_heading = cmath.exp(-0.5j * yaw) if abs(yaw) > _TWIST else 1.0
    ahead, moved = (end * to_heading).real, (end - start) * to_heading
    # Half of the foot's move is the body's. Along the walk, count from print to print, as step lengths do.
    aslant = (abs(moved) - abs(moved.real)) / 2 if abs(moved.imag) > _SWAY_M else 0.0
    middle_moved = end - start - (cmath.exp(1j * turn) - 1) * start / 2
    if abs(turn) > _LEAST_TURN and abs(middle_moved) < _ON_THE_SPOT * abs(end.imag * turn):
        return Stride("turn_left" if turn > 0 else "turn_right", False, 0.0, turn / 2)
    if abs(moved) < _IN_PLACE_M:
        return Stride("in_place", False, 0.0, turn / 2)
    if abs(moved.imag) > abs(moved.real):
        return Stride("left" if moved.imag > 0 else "right", False, abs(moved) / 2, turn / 2)
    if moved.real < 0:
        return Stride("back", False, aslant - ahead, turn / 2)
    straight = abs(turn) < 2 * _TWIST and abs(moved.imag) < _STRAIGHT_VEER_M + _STRAIGHT_VEER * moved.real
    return Stride("forward", straight, aslant + ahead, turn / 2)
