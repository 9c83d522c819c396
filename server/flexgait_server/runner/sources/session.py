"""A stored session's sensors, run through the estimator again in real time."""

from collections.abc import Iterator
from itertools import chain, pairwise

import numpy as np

from flexgait.analysis.pipeline.on_time import OnTime
from flexgait.errors import LogError
from flexgait.estimation import Calibration, Estimator
from flexgait.estimation.calibrating import calibrated_pass
from flexgait.logs import Recording
from flexgait.model import Robot
from flexgait.table import Table
from flexgait_server.runner.inputs import StoredInputs
from flexgait_server.runner.robot import recorded_robot
from flexgait_server.runner.source import BATCH_S, Source

_VERSION = "tuning.version"


def _batches(recording: Recording, robot: Robot) -> Iterator[tuple[Table, Table]]:
    """Each as it is stored, and with its IMUs on time. One version of the tuning governs each."""
    on_time = OnTime(robot)
    for stored, following in pairwise(chain(recording.chunks(), [None])):
        assert stored is not None
        chunk, shifted = on_time.add(stored, last=following is None)
        slots = np.floor(chunk["time"] / BATCH_S)
        cuts = np.diff(slots) != 0
        if _VERSION in chunk:
            cuts |= np.diff(chunk[_VERSION]) != 0
        edges = [0, *(np.flatnonzero(cuts) + 1), len(chunk)] if len(chunk) else []
        for start, end in pairwise(edges):
            yield chunk.rows(slice(start, end)), shifted.rows(slice(start, end))


class StoredSession(Source):
    def __init__(self, inputs: StoredInputs) -> None:
        recording = Recording(inputs.recording)
        self.metadata = recording.metadata
        if (robot := recorded_robot(recording)) is None:
            raise LogError("That session has no robot, so it cannot be run again.")
        self.robot = robot
        self.exact = self.metadata["exact"]
        calibration = Calibration.from_json(self.metadata["calibration"])
        if not calibration.is_aligned:
            calibration = calibrated_pass(robot, recording.chunks)[0]
            self.metadata = self.metadata | {"calibration": calibration.to_json()}
        self._estimator = Estimator(robot, calibration)
        self._batches = _batches(recording, robot)
        self._tunings = inputs.tunings
        self._version: float | None = None

    def read(self) -> Table | None:
        if (batch := next(self._batches, None)) is None:
            return None
        stored, on_time = batch
        if "tuning" in self.metadata and _VERSION in stored and stored[_VERSION][0] != self._version:
            self._retune(stored[_VERSION][0])
        return stored.beside(self._estimator.process(on_time))

    def _retune(self, version: float) -> None:
        """The recording holds the values that it began with, and the store those that followed."""
        first = self.metadata["tuning"]
        self._estimator.tune(first if self._version is None else self._tunings.get(version, first))
        self._version = version
