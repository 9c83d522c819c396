"""Cutting a distance, or an angle, into even steps."""

import math

import numpy as np

from flexgait.compiled.jit import inline

NOTHING = 1e-3  # m or rad: so little is not worth a step
_ROUNDING = 1e-6


@inline
def even_step(left: float, longest: float, short_share: float, first: bool) -> float:
    """The next of the fewest steps that cover `left`. The first and the last are short by `short_share`."""
    if math.isinf(left):
        return short_share * longest if first else longest
    if left <= short_share * longest + _ROUNDING:
        return left
    short_ones = 2.0 * short_share if first else short_share
    full_ones = max(np.ceil(left / max(longest, NOTHING) - short_ones - _ROUNDING), 0.0)
    return float((short_share if first else 1.0) * left / (full_ones + short_ones))
