"""What the feet's markers tell: the speed of a treadmill, when a foot lands, and when it is in the air."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.signal import find_peaks

from flexgait.table import Floats

_SLOWEST_BELT = 0.15  # m/s
_FLAT = 30  # %: a foot lies flat in this share of the frames, those in which it is lowest
_SMALLEST_REACH = 0.03  # m by which a heel must come forward, and go back, around a landing
_SWING_SHARE, _SLOWEST_SWING = 0.25, 0.3  # of the foot's top speed, and m/s


class Foot(NamedTuple):
    heel: Floats
    toe: Floats

    @property
    def middle(self) -> Floats:
        return 0.5 * (self.heel + self.toe)


def belt_velocity(time: Floats, feet: Sequence[Foot]) -> Floats:
    """The velocity of the ground, from feet that lie flat on it. Zero unless it is a treadmill."""
    flat = []
    for foot in feet:
        height, velocity = foot.middle[:, 2], np.gradient(foot.middle, time, axis=0)
        seen = np.isfinite(height + velocity[:, 0])
        if seen.any():
            flat.append(velocity[seen & (height <= np.percentile(height[seen], _FLAT))])
    belt = np.median(np.concatenate(flat), axis=0) * [1.0, 1.0, 0.0] if flat else np.zeros(3)
    return np.asarray(belt if np.linalg.norm(belt) > _SLOWEST_BELT else np.zeros(3))


def landings(time: Floats, feet: Sequence[Foot], com: Floats) -> Floats:
    """When a heel is furthest ahead of the body (Zeni et al. 2008), ahead being where the feet point."""
    ahead = sum((foot.toe - foot.heel for foot in feet), np.zeros_like(com))[:, :2]
    if not (seen := np.isfinite(ahead[:, 0] + com[:, 0])).any():
        return np.empty(0)
    direction = ahead[seen].mean(axis=0)
    direction /= max(np.linalg.norm(direction), 1e-9)
    reaches = [(foot.heel - com)[seen, :2] @ direction for foot in feet]
    return np.sort(np.concatenate([time[seen][_peaks(reach)] for reach in reaches]))


def _peaks(reach: Floats) -> NDArray[np.intp]:
    """A peak near an end of the trial has little on one side of it, so it is judged by its height too."""
    peaks, _ = find_peaks(reach, height=np.median(reach), prominence=0.1 * _SMALLEST_REACH)
    kept: list[int] = []
    for peak in peaks:
        if kept and reach[kept[-1] : peak].min() > np.median(reach):  # the same landing
            kept[-1] = max(kept[-1], peak, key=lambda index: reach[index])
        elif reach[peak] - np.median(reach) > _SMALLEST_REACH:
            kept.append(peak)
    return np.array(kept, dtype=np.intp)


def in_swing(time: Floats, foot: Foot, belt: Floats) -> NDArray[np.bool_]:
    """Whether both heel and toe move fast over the ground."""
    speeds = [np.linalg.norm(np.gradient(end, time, axis=0) - belt, axis=1) for end in foot]
    speed = np.nan_to_num(np.minimum(*speeds))
    top = np.percentile(speed[speed > 0.0], 95) if speed.any() else 0.0
    return np.asarray(speed > max(_SWING_SHARE * top, _SLOWEST_SWING))
