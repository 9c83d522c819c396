"""The wrench of the ground on the walker, in the frames in which the plates measure all of it."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import binary_closing, convolve1d
from scipy.signal.windows import triang

from flexgait.analysis.gait_lab.feet import Foot, in_swing
from flexgait.analysis.gait_lab.trial import LOADED, Plate, Trial
from flexgait.errors import LogError
from flexgait.table import Floats

_STEPPED_ON = 150.0  # N: more than a plate's zero is off by
_NEAR = 0.25  # m from the middle of a foot to its centre of pressure
_OVERHANG = 0.04  # m: markers stand proud of the foot
_SHORTEST_REST = 0.05  # s for which a plate must be unloaded to show its zero
_LONGEST_DOUBT = 0.06  # s between a foot leaving its plate and being seen to swing


def ground_wrench(trial: Trial, feet: Sequence[Foot], belt: Floats) -> Floats:
    """Force, then moment about the origin, by frame. NaN while a foot may press beside the plates."""
    if not trial.plates:
        return np.full((len(trial.time), 6), np.nan)
    _check_frame(trial.plates)
    wrenches = np.array([_on_frames(plate, trial.time) for plate in trial.plates])
    wrenches -= _baselines(trial, wrenches, feet, belt)[:, None]
    wrenches[np.abs(wrenches[..., 2]) < LOADED] = 0.0
    whole = np.ones(len(trial.time), dtype=bool)
    for foot in feet:
        on_plate = _presses(foot, wrenches) & _over(foot.heel, trial.plates) & _over(foot.toe, trial.plates)
        whole &= on_plate | in_swing(trial.time, foot, belt)
    doubt = np.ones(round(_LONGEST_DOUBT / np.median(np.diff(trial.time))) + 1)
    whole |= binary_closing(whole, doubt)
    whole &= _touches(whole, wrenches[..., 2].sum(axis=0) > LOADED)
    return np.where(whole[:, None], wrenches.sum(axis=0), np.nan)


def _baselines(trial: Trial, wrenches: Floats, feet: Sequence[Foot], belt: Floats) -> Floats:
    """What each plate reads with nobody on it. Zero for one that may be loaded throughout.

    That is its lowest steady reading, if the feet are then elsewhere. Where the markers cannot show that, a
    foot must be in the air or unseen, and the reading must be small beside the walker's steps.
    """
    frames = max(round(_SHORTEST_REST / np.median(np.diff(trial.time))), 2)
    ends = [end for foot in feet for end in foot]
    seen = np.isfinite(ends).all(axis=(0, 2))
    lifted = ~seen | np.any([in_swing(trial.time, foot, belt) for foot in feet], axis=0)
    loads = [np.sort(each[np.isfinite(each).all(axis=1), 2]) for each in wrenches]
    step = max((load[-1] - load[0] for load in loads if len(load)), default=0.0)
    baselines = np.zeros((len(wrenches), 6))
    for baseline, plate, wrench, load in zip(baselines, trial.plates, wrenches, loads, strict=True):
        if len(load) > frames:
            low = np.isfinite(wrench).all(axis=1) & (wrench[:, 2] < load[frames] + 2 * LOADED)
            free = seen & ~np.any([_over(end, [plate]) for end in ends], axis=0)
            if abs(load[frames]) < 0.5 * step:
                free |= lifted
            if np.count_nonzero(low & free) >= frames:
                baseline[:] = np.median(wrench[low & free], axis=0)
    return baselines


def _touches(stretches: NDArray[np.bool_], loaded: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Whether each frame's stretch has a load in it: a flight far from the plates tells nothing."""
    stretch = np.cumsum(~stretches)
    return np.isin(stretch, stretch[stretches & loaded])


def _check_frame(plates: Sequence[Plate]) -> None:
    forces = np.nan_to_num(np.concatenate([plate.force for plate in plates]))
    total = forces[np.linalg.norm(forces, axis=1) > _STEPPED_ON].sum(axis=0)
    if total[2] < 0.8 * np.linalg.norm(total):
        raise LogError(
            "The ground forces do not point up along the walker's body. "
            "They must be those on the walker, in the markers' frame."
        )


def _on_frames(plate: Plate, time: Floats) -> Floats:
    """Average over a triangle two frames wide: that is what a second difference of positions sees."""
    samples = max(round(np.median(np.diff(time)) / np.median(np.diff(plate.time))), 1)
    window = triang(2 * samples - 1)
    wrench = convolve1d(np.hstack([plate.force, plate.moment]), window / window.sum(), axis=0, mode="nearest")
    return np.column_stack([np.interp(time, plate.time, column, np.nan, np.nan) for column in wrench.T])


def _presses(foot: Foot, wrenches: Floats) -> NDArray[np.bool_]:
    """Whether the force of some plate passes near the foot."""
    force, moment = wrenches[..., :3], wrenches[..., 3:]
    about_foot = np.linalg.norm(moment - np.cross(foot.middle, force), axis=-1)
    return np.asarray((about_foot < _NEAR * np.linalg.norm(force, axis=-1)).any(axis=0))


def _over(point: Floats, plates: Sequence[Plate]) -> NDArray[np.bool_]:
    """Whether a point lies over some plate. A plate whose corners are not known may be anywhere."""
    over = np.zeros(len(point), dtype=bool)
    for plate in plates:
        if plate.corners is None:
            return ~np.zeros_like(over)
        sides = (plate.corners[[1, 3]] - plate.corners[0])[:, :2]
        lengths = np.linalg.norm(sides, axis=1)
        along = (point - plate.corners.mean(axis=0))[:, :2] @ sides.T
        over |= (np.abs(along) <= lengths * (0.5 * lengths + _OVERHANG)).all(axis=1)
    return over
