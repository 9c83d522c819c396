"""Joint angles that are off by whole turns."""

import math

import numpy as np

from flexgait.model.parts import Body
from flexgait.table import Floats

_TURN = 2 * math.pi
_PAST_LIMIT = 0.5  # rad
_LONGEST_STEP, _SELDOM = 0.5, 0.01  # rad; of the samples


def unwrapped(angles: Floats, body: Body, is_walk: bool) -> Floats | None:
    """The angles within half a turn of the middle of the joint's range, or None if they need no change.

    Angles in degrees are far from there too, but this would not make them smooth in a walk. While the
    robot stands, only one turn is taken for a wrap.
    """
    middle = (body.lower + body.upper) / 2 if math.isfinite(body.upper - body.lower) else 0.0
    low, high = np.fmin.reduce(angles), np.fmax.reduce(angles)
    if body.sliding or not max(middle - low, high - middle) > math.pi:
        return None
    turns = np.round((np.nan_to_num(angles, nan=middle, posinf=middle, neginf=middle) - middle) / _TURN)
    mended = angles - _TURN * turns
    known = mended[np.isfinite(mended)]
    is_outside = (known < body.lower - _PAST_LIMIT) | (known > body.upper + _PAST_LIMIT)
    steps = np.abs(np.diff(angles[np.isfinite(mended)]))
    if len(known) < 2 or is_outside.mean() > _SELDOM or np.ptp(known) > 1.5 * math.pi:
        return None
    if np.mean((steps > _LONGEST_STEP) & (np.abs(steps - _TURN) > _LONGEST_STEP)) > _SELDOM:
        return None
    if np.abs(turns).max() > 1 and (not is_walk or np.ptp(turns) > 1):
        return None
    return mended if turns.any() else None
