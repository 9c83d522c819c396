"""A column at times of one's choosing, with nothing invented where samples are missing."""

import numpy as np

from flexgait.errors import LogError
from flexgait.logs.base.timing import hole_threshold, usual_step
from flexgait.table import Floats, Table

_SAME_TIME_S = 1e-6


def resample(table: Table, name: str, times: Floats) -> Floats:
    """Interpolate linearly. NaN outside the table, in a hole, and beside a value that is not finite.

    Raises:
        LogError: a column is missing, or the time runs backwards.
    """
    time, values = table["time"], table[name]
    if len(time) < 2:
        return np.full(times.shape, np.nan)
    if (back := np.flatnonzero(np.diff(time) < 0.0)).size:
        raise LogError(f"The time runs backwards after {time[back[0]]:.3f} s. Choose a range on one side.")
    values = np.where(np.isfinite(values), values, np.nan)
    before = np.clip(np.searchsorted(time, times, side="right") - 1, 0, len(time) - 2)
    since, until = times - time[before], time[before + 1] - times
    known = (since > 0.0) & (until > 0.0) & (since + until <= hole_threshold(usual_step(time)))
    found = np.where(known, np.interp(times, time, values), np.nan)
    found = np.where(np.abs(since) <= _SAME_TIME_S, values[before], found)
    return np.where(np.abs(until) <= _SAME_TIME_S, values[before + 1], found)
