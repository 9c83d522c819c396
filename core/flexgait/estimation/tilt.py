"""Tilt alone, for IMUs that are not on a known robot."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from vqf import VQF

from flexgait.compiled.rotations import Quat, tilt_of
from flexgait.estimation.kernel.tick import LONGEST_STEP
from flexgait.table import Floats, Table, axes

_USUAL_PERIOD = 0.01  # s, until a log shows its own


class _Filter:
    """VQF (Laidig and Seel 2023) on uneven times. It takes a fixed period, so gyros are scaled to it."""

    def __init__(self, period: float) -> None:
        self._period, self._last_time = period, -np.inf
        self._vqf = VQF(period)

    def tilts(self, time: Floats, gyro: Floats, accel: Floats) -> Floats:
        steps = np.diff(time, prepend=self._last_time)
        self._last_time = time[-1]
        broken = (steps < 0) | (steps > max(LONGEST_STEP, 3 * self._period))
        turns = gyro * np.where(broken, 1.0, steps / self._period)[:, None]
        quat_wxyz = []
        for rows in np.split(np.arange(len(time)), np.flatnonzero(broken)):
            if len(rows):
                if broken[rows[0]]:
                    self._vqf.resetState()
                quat_wxyz.append(self._vqf.updateBatch(turns[rows], accel[rows])["quat6D"])
        return np.column_stack(tilt_of(Quat(*np.concatenate(quat_wxyz).T)))


class TiltEstimator:
    """Gives `time` and `tilt.<imu>.x/y/z` for a table that has only `gyro.*` and `accel.*`."""

    def __init__(self, imus: Sequence[str]) -> None:
        self._imus = tuple(imus)
        self._filters: list[_Filter] = []
        self.columns = ("time", *(name for imu in imus for name in axes(f"tilt.{imu}")))

    def process(self, log: Table) -> Table:
        """One result row for each row of the log. The first chunk sets the nominal sample period."""
        time = log["time"]
        if not self._filters and len(log):
            steps = np.diff(time)
            steps = steps[np.isfinite(steps) & (steps > 0)]
            period = float(np.clip(np.median(steps), 1e-5, 1.0)) if len(steps) else _USUAL_PERIOD
            self._filters = [_Filter(period) for _ in self._imus]
        tilts = np.full((len(self._imus), len(log), 3), np.nan)
        for imu, tilt, vqf in zip(self._imus, tilts, self._filters, strict=False):
            gyro, accel = log.vector(f"gyro.{imu}"), log.vector(f"accel.{imu}")
            usable = np.isfinite(np.column_stack([time, gyro, accel])).all(axis=1)
            if usable.any():
                tilt[usable] = vqf.tilts(time[usable], gyro[usable], accel[usable])
        return Table(self.columns, np.column_stack([time, *tilts]))

    def stream(self, chunks: Iterable[Table]) -> Iterator[tuple[Table, Table]]:
        """Each chunk with its result."""
        return ((log, self.process(log)) for log in chunks)
