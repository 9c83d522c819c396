"""From differences to `Residuals`. It is compiled, since a search does it a thousand times.

`out` has two rows: each difference over its usual size, and its weight.
"""

import numpy as np
from numpy.typing import NDArray

from flexgait.analysis.diagnosis.crosscheck.seams import FORCE, HOLDS
from flexgait.compiled.jit import inline, kernel
from flexgait.compiled.vectors import GRAVITY, clamp
from flexgait.table import Floats

Flags = NDArray[np.bool_]

# What sound sensors differ by.
_TILT = 0.035 * GRAVITY  # the mean force: two IMUs are each mounted a degree or two off
_SPEED = 0.05  # rad/s, between dq and q

_FEET_WEIGHT, _SPEED_WEIGHT = 3.0, 0.5  # the feet are both down for a third of a walk
_HUGE = 1e6


@inline
def _bounded(value: float) -> float:
    """What is not a number is as bad as can be."""
    return max(value, -_HUGE) if value < _HUGE else _HUGE


@kernel
def weigh_seams(seams: Floats, counts: Flags, still: Flags, moving_feet: float, holds: Floats) -> None:
    """Fill `holds`, by seam and tick like `counts`.

    The last seam is between the feet. Outside a stand, its ticks get `moving_feet` of their share.
    """
    ticks, total, shared = len(seams), 0.0, 1e-12
    for seam in range(len(holds)):
        for tick in range(ticks):
            hold = clamp(_bounded(seams[tick, seam, HOLDS]), 0.0, 1.0)
            holds[seam, tick] = hold / ticks if counts[seam, tick] else 0.0
    for tick in range(ticks):
        total += holds[-1, tick]
        holds[-1, tick] *= 1.0 if still[tick] else moving_feet
        shared += holds[-1, tick]
    for tick in range(ticks):
        holds[-1, tick] *= _FEET_WEIGHT * total / shared


@kernel
def scale_seams(seams: Floats, holds: Floats, usual: Floats, out: Floats) -> None:
    """Begin `out` with each seam's differences about their mean, then the mean forces. The feet have none."""
    count, ticks = holds.shape
    for seam in range(count):
        for axis in range(HOLDS):
            moment, total = 0.0, 0.0
            for tick in range(ticks):
                moment += holds[seam, tick] * _bounded(seams[tick, seam, axis])
                total += holds[seam, tick]
            mean = moment / (total + 1e-12) if seam < count - 1 else 0.0
            for tick in range(ticks):
                at = (seam * ticks + tick) * HOLDS + axis
                out[0, at] = _bounded((_bounded(seams[tick, seam, axis]) - mean) / usual[seam, 0, axis])
                out[1, at] = holds[seam, tick]
            if axis >= FORCE:
                at = count * ticks * HOLDS + 3 * seam + axis - FORCE
                out[0, at], out[1, at] = _bounded(mean / _TILT), total


@kernel
def scale_speeds(values: Floats, timed: NDArray[np.intp], joints: int, out: Floats) -> None:
    """End `out` with the differences between `dq` and `q`, of the `timed` joints."""
    ticks = values.shape[2]
    at = out.shape[1] - len(timed) * ticks
    for joint in timed:
        for tick in range(ticks):
            out[0, at] = _bounded((values[0, joint - joints, tick] - values[1, joint, tick]) / _SPEED)
            out[1, at] = _SPEED_WEIGHT / ticks
            at += 1
