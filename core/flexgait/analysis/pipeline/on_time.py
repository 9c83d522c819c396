"""The delays that a profile gives its IMUs, taken out of rows that must all be kept, as a live session's."""

import numpy as np

from flexgait.estimation.opening import imu_columns
from flexgait.logs.pipeline.correcting import HELD_S, values_at
from flexgait.model import Robot
from flexgait.table import Table

_AROUND = 2  # samples on either side of a time, which its value rests on


class OnTime:
    """Holds each row back until the late IMUs' samples for it have come. Time must not go back."""

    def __init__(self, robot: Robot) -> None:
        self._delays = {imu.name: imu.delay for imu in robot.imus if imu.delay}
        self._kept: Table | None = None
        self._given = 0  # of those rows

    def add(self, rows: Table, last: bool = False) -> tuple[Table, Table]:
        """The rows that are ready, as they came and with their IMUs on time. After the `last` none waits."""
        if not self._delays:
            return rows, rows
        kept = rows if self._kept is None else Table.concatenate([self._kept, rows])
        time, delays = kept["time"], (0.0, *self._delays.values())
        fresh = np.flatnonzero(np.diff(time, prepend=-np.inf) > 0)
        known_s = time[fresh[-_AROUND]] if len(fresh) > 2 * _AROUND else -np.inf
        end = len(kept) if last else max(int(np.searchsorted(time + max(delays), known_s)), self._given)
        ready = kept.rows(slice(self._given, end))
        shifted = Table(ready.names, ready.values.copy(), ready.labels)
        for imu, delay in self._delays.items() if len(ready) else ():
            places, stamps = kept.positions(imu_columns(imu)), ready["time"] + delay
            values = values_at(stamps, time[fresh], kept.values[fresh[:, None], places])
            values[(stamps < time[0] - HELD_S) | (stamps > time[-1] + HELD_S)] = np.nan
            shifted.values[:, places] = values
        needed = np.searchsorted(time[fresh], ready["time"][-1] + min(delays)) if len(ready) else 0
        first = int(fresh[needed - 2 * _AROUND]) if needed > 2 * _AROUND else 0
        self._kept, self._given = kept.rows(np.arange(first, len(kept))), end - first
        return ready, shifted
