"""A channel over the gait cycle, which runs from a foot's contact to that foot's next contact."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from flexgait.analysis.gait.findings import Side, Step
from flexgait.analysis.resampling import resample
from flexgait.table import Floats, Table

__all__ = ["GaitCycle", "gait_cycle"]

_POINTS = 101


@dataclass(frozen=True, eq=False)
class GaitCycle:
    """One channel over one side's strides, each stretched to the same length.

    Attributes:
        strides: how many gave a value.
        share: of the cycle, from 0 to 1.
        mean, deviation: at each share, over the strides that have a value there, in the channel's unit.
            The sample standard deviation is NaN with fewer than two, and the mean with none.
        lift_off_share: when the foot leaves the ground, on average.
    """

    strides: int
    share: Floats
    mean: Floats
    deviation: Floats
    lift_off_share: float | None


def gait_cycle(table: Table, name: str, steps: Sequence[Step], side: Side) -> GaitCycle:
    """Average a column over the strides of two straight steps that neither open nor close a walk.

    Args:
        table: `time` and the column `name`.
        steps: consecutive, of both sides.
    """
    strides = _strides(steps, side)
    start, end, lift_off = strides.T
    share = np.linspace(0.0, 1.0, _POINTS)
    values = resample(table, name, start[:, None] + (end - start)[:, None] * share)
    known = np.isfinite(values)
    count, used = known.sum(axis=0), known.any(axis=1)
    mean = np.nansum(values, axis=0) / np.where(count > 0, count, np.nan)
    variance = np.nansum((values - mean) ** 2, axis=0) / np.where(count > 1, count - 1, np.nan)
    lifts = ((lift_off - start) / (end - start))[used & np.isfinite(lift_off)]
    lift_off_share = float(lifts.mean()) if len(lifts) else None
    return GaitCycle(int(used.sum()), share, mean, np.sqrt(variance), lift_off_share)


def _strides(steps: Sequence[Step], side: Side) -> Floats:
    """One row for each: the times of its first contact, its second contact and its lift-off."""
    found = [
        (first.contact_time_s, second.contact_time_s, second.lift_off_time_s)
        for first, other, second, following in zip(steps, steps[1:], steps[2:], steps[3:], strict=False)
        if first.side == second.side == side != other.side
        and all(step.step_time_s is not None for step in (other, second, following))
        and False not in (other.straight, second.straight)
    ]
    return np.array(found, dtype=np.float64).reshape(-1, 3)
