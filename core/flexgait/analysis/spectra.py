"""How a channel's variance is spread over frequency (Welch 1967)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from flexgait.analysis.resampling import resample
from flexgait.errors import LogError, SettingError
from flexgait.logs.base.timing import hole_threshold, usual_step
from flexgait.table import Floats, Table

__all__ = ["Spectrum", "power_spectrum"]

_FEWEST_SAMPLES = 16
_MOST_POINTS_A_ROW = 10
_SEGMENTS_AT_ONCE = 64


@dataclass(frozen=True, eq=False)
class Spectrum:
    """A channel's power spectral density. Both arrays are empty if it never has 16 samples in a row.

    Attributes:
        frequency_hz: from 0 to half the sample rate.
        density: one-sided, in the channel's unit squared per Hz. Its integral is the variance in a segment.
        segments: how many were averaged.
        segment_s: the length of each. The frequencies lie 1 / `segment_s` apart.
        coverage: the share of the table's duration that lies in a segment.
    """

    frequency_hz: Floats
    density: Floats
    segments: int
    segment_s: float
    coverage: float


def power_spectrum(table: Table, name: str, segment_s: float = 4.0) -> Spectrum:
    """Average the periodograms of half-overlapping segments, each less its mean, under a Hann window.

    No segment spans a hole or a missing value. Uneven samples are first interpolated to their usual step,
    which lowers the density near half the sample rate.

    Args:
        table: `time` and the column `name`.
        segment_s: longer segments part closer frequencies, and give a noisier curve. They are shortened
            to the longest unbroken run of samples.
    """
    if not (math.isfinite(segment_s) and segment_s > 0.0):
        raise SettingError(f"A segment must last more than 0 s, not {segment_s}.")
    table.positions(["time", name], needed_by="the spectrum")
    step = usual_step(table["time"])
    runs = _unbroken_runs(table, name, step) if step else []
    if not runs:
        return Spectrum(np.empty(0), np.empty(0), 0, 0.0, 0.0)
    length = min(max(round(segment_s / step), _FEWEST_SAMPLES), max(map(len, runs)))
    hop = length - length // 2
    window = 0.5 - 0.5 * np.cos(2 * np.pi * np.arange(length) / length)
    groups = [sliding_window_view(run, length)[::hop] for run in runs if len(run) >= length]
    power = np.sum([_summed_power(group, window) for group in groups], axis=0)
    power[1 : (length + 1) // 2] *= 2.0  # each of these stands for its negative frequency too
    count = sum(map(len, groups))
    used_s = step * sum(length + (len(group) - 1) * hop for group in groups)
    return Spectrum(
        frequency_hz=np.fft.rfftfreq(length, step).astype(np.float64),
        density=power * step / (count * (window @ window)),
        segments=count,
        segment_s=length * step,
        coverage=min(used_s / (float(np.ptp(table["time"])) + step), 1.0),
    )


def _unbroken_runs(table: Table, name: str, step: float) -> list[Floats]:
    """The values at even steps. Each part between holes has its own grid, so a pause costs nothing."""
    time = table["time"]
    parts = np.split(time, np.flatnonzero(np.diff(time) > hole_threshold(step)) + 1)
    if sum(np.ptp(part) for part in parts) > _MOST_POINTS_A_ROW * len(time) * step:
        raise LogError("The samples come in bursts, too unevenly for a spectrum.")
    grids = [part.min() + step * np.arange(round(np.ptp(part) / step) + 1) for part in parts]
    values = resample(table, name, np.concatenate([np.append(grid, np.nan) for grid in grids]))
    edges = np.flatnonzero(np.diff(np.isfinite(values), prepend=False, append=False)).reshape(-1, 2)
    return [values[first:last] for first, last in edges if last - first >= _FEWEST_SAMPLES]


def _summed_power(segments: Floats, window: Floats) -> Floats:
    power = np.zeros(len(window) // 2 + 1)
    for first in range(0, len(segments), _SEGMENTS_AT_ONCE):
        some = segments[first : first + _SEGMENTS_AT_ONCE]
        power += (np.abs(np.fft.rfft((some - some.mean(axis=1, keepdims=True)) * window)) ** 2).sum(axis=0)
    return power
