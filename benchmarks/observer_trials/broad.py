"""The tilt filters on BROAD (Laidig et al. 2021): one IMU, moved by hand under optical tracking."""

from collections.abc import Sequence
from pathlib import Path

import h5py
import numpy as np
from scipy.spatial.transform import Rotation, Slerp

from benchmarks.observer_trials.carriage import angles, carriage, carriage_log
from flexgait.estimation import estimate
from flexgait.table import Floats

_DELAYS = np.arange(0, 2.1, 0.25)  # in samples


def tilt_errors(path: Path, observers: Sequence[str]) -> dict[str, Floats]:
    """Root-mean-square errors over the samples that the data set marks for scoring, rad.

    Each observer has one for each of `_DELAYS` of the reference. The first is none.

    The velocity aid is the optical position's derivative, turned into the sensor's frame by the optical
    attitude. Both are interpolated across their gaps.
    """
    with h5py.File(path) as file:
        gyro, accel, position, quat_wxyz, moving = (
            file[name][:] for name in ("imu_gyr", "imu_acc", "opt_pos", "opt_quat", "movement")
        )
        time = np.arange(len(gyro)) / float(file.attrs["sampling_rate"])
    seen = np.isfinite(quat_wxyz).all(axis=1) & np.isfinite(position).all(axis=1)
    attitudes = Slerp(time[seen], Rotation.from_quat(quat_wxyz[seen], scalar_first=True))
    back = attitudes(time.clip(time[seen][0], time[seen][-1])).inv()
    path_taken = np.column_stack([np.interp(time, time[seen], axis) for axis in position[seen].T])
    log = carriage_log(time, gyro, accel, back.apply(np.gradient(path_taken, time, axis=0)))
    scored = seen & moving.astype(bool)
    moments = [(time[scored] - delay * time[1]).clip(time[seen][0]) for delay in _DELAYS]
    truths = [attitudes(each).inv().apply([0, 0, 1]) for each in moments]
    errors = {}
    for name in observers:
        tilts = estimate(carriage(), log, observer=name).vector("tilt.imu")[scored]
        errors[name] = np.sqrt([np.mean(angles(tilts, truth) ** 2) for truth in truths])
    return errors
