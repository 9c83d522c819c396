"""Dropouts, jitter and samples that are sent twice."""

from collections.abc import Iterator, Sequence

import numpy as np

from flexgait.analysis.diagnosis.fault import Fault
from flexgait.table import Table, axes

RESTART_S = 0.3137
"""The hole that stands for a reset of the log's clock. It is no dropout, and no real one has this length."""

_GAP_PERIODS = 2.5
_UNEVEN_STEP, _UNEVEN_SHARE = 0.25, 0.02  # of the period; of the steps
_REPEATED_SHARE = 0.02
_NOISY_SHARE = 0.5  # a gyro that changes less often is stuck or slow, and does not merely repeat


def check_clock(window: Table) -> Iterator[Fault]:
    time = window["time"]
    steps = np.diff(time)
    own = np.abs(steps - RESTART_S) > 1e-6
    time, steps = time[:-1][own], steps[own]
    if not (steps > 0).any():
        return
    period = float(np.median(steps[steps > 0]))
    gaps = np.flatnonzero(steps > _GAP_PERIODS * period)
    usual = f"{1000 * period:.3g} ms"
    if len(gaps):
        time_s = float(time[gaps[0]])
        what = f"Samples drop out {time_s:.3f} s after the start: "
        what += f"the longest gap near there is {1000 * steps.max():.0f} ms, where {usual} is usual."
        yield Fault("dropout", "time", time_s, what, "Look for a busy logger, a full buffer or a weak link.")
    uneven = (np.abs(steps - period) > _UNEVEN_STEP * period) & (steps <= _GAP_PERIODS * period)
    if (share := uneven.mean()) > _UNEVEN_SHARE:
        what = f"The clock jitters: {share:.0%} of its steps are over a quarter off the usual {usual}."
        remedy = "Stamp samples when they are measured, not when they arrive."
        yield Fault("jitter", "time", float(time[np.argmax(uneven)]), what, remedy)


def check_gaps(window: Table, columns: Sequence[str]) -> Iterator[Fault]:
    """Sensors that give no number while the clock runs on."""
    if np.isfinite(window.values.sum()):
        return
    for name in columns:
        missing = ~np.isfinite(window[name])
        if missing.any():
            sensor = name.rpartition(".")[0] if name.startswith(("gyro.", "accel.")) else name
            time_s = float(window["time"][np.argmax(missing)])
            what = f"{sensor} drops out {time_s:.3f} s after the start: it gives no number there."
            yield Fault("dropout", sensor, time_s, what, "Check its cable and its driver.")


def check_repeats(window: Table, imus: Sequence[str]) -> Iterator[Fault]:
    for imu in imus:
        names = axes(f"gyro.{imu}") + axes(f"accel.{imu}")  # a quiet gyro alone repeats itself by chance
        same = np.logical_and.reduce([np.diff(window[name]) == 0 for name in names])
        alone = same[1:] & ~same[:-1]  # the beginnings of runs: a stuck sensor has only one
        if alone.mean() > _REPEATED_SHARE and same.mean() < _NOISY_SHARE:
            what = f"gyro.{imu} repeats its last sample {same.mean():.0%} of the time."
            remedy = "It is read on another clock than its own: log each sample once, with its own time."
            yield Fault("repeats", f"gyro.{imu}", float(window["time"][np.argmax(same)]), what, remedy)
