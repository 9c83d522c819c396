"""A robot's controller, as the session's process knows it."""

import math
from collections.abc import Callable, Mapping

import numpy as np

from flexgait.control import Reversal, TuningStatus
from flexgait.device.protocol import Status, Tuning
from flexgait.table import Table
from flexgait_server.runner import events
from flexgait_server.runner.read_back import TuningReadBack
from flexgait_server.runner.run import Run

_VERSION = "tuning.version"
_MOST_VERSIONS = 1000


def _tuning_status(status: Status) -> TuningStatus:
    reversal = None
    if told := status.reversal:
        value = math.nan if told.value is None else told.value
        reversal = Reversal(told.version, told.time_s, told.measure, value, told.limit, told.reason)
    return TuningStatus(status.version, status.waiting, status.ramping, status.good_version, reversal)


class VersionTimes:
    """When each version of the tuning first governed, if the robot's samples say."""

    def __init__(self) -> None:
        self._first_s: dict[float, float] = {}

    def add(self, rows: Table) -> None:
        if _VERSION in rows and len(self._first_s) < _MOST_VERSIONS:
            for version, row in zip(*np.unique(rows[_VERSION], return_index=True), strict=True):
                if math.isfinite(version):
                    self._first_s.setdefault(version, rows["time"][row])

    def table(self) -> Table:
        return Table.from_columns({"time": list(self._first_s.values()), _VERSION: list(self._first_s)})


class RemoteCore:
    """It knows nothing but what the robot has reported: sending a tuning changes none of its attributes."""

    def __init__(self, run: Run, began_on: int, first: Status, deliver: Callable[[Tuning], None]) -> None:
        self.tuning, self.tuning_status = first.values, _tuning_status(first)
        self._deliver = deliver
        applied = [entry.data["version"] for entry in run.earlier.of(events.TuningApplied)]
        self._read_back = TuningReadBack(run, self, newest=max([began_on, *applied]))

    def apply_tuning(
        self, tuning: Mapping[str, float], version: int, deadline_s: float | None = None
    ) -> None:
        replaces = self.tuning_status.version
        self._deliver(Tuning(version=version, replaces=replaces, values=dict(tuning), expires_s=deadline_s))

    def hear(self, status: Status, times: VersionTimes) -> None:
        self.tuning, self.tuning_status = status.values, _tuning_status(status)
        self._read_back.add(times.table())
