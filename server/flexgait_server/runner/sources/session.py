"""A stored session's sensors, run through the core again in real time."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from flexgait.errors import LogError
from flexgait.estimation import Calibration, Estimator
from flexgait.logs import Recording
from flexgait.model import Robot
from flexgait.table import Table
from flexgait_server.runner.run import Run
from flexgait_server.runner.source import BATCH_S, Source


def _batches(recording: Recording) -> Iterator[Table]:
    for chunk in recording.chunks():
        slots = np.floor(chunk["time"] / BATCH_S)
        edges = [0, *(np.flatnonzero(np.diff(slots)) + 1), len(chunk)]
        for start, end in pairwise(edges):
            yield chunk.rows(slice(start, end))


class StoredSession(Source):
    """Input: `recording`, the folder of the stored one."""

    def __init__(self, run: Run) -> None:
        recording = Recording(run.inputs["recording"])
        self.metadata = recording.metadata
        if "profile" not in self.metadata:
            raise LogError("That session has no robot, so it cannot be run again.")
        self.robot = Robot.from_text(self.metadata["profile"], self.metadata["urdf"])
        self.exact = self.metadata["exact"]
        self._estimator = Estimator(self.robot, Calibration.from_json(self.metadata["calibration"]))
        self._batches = _batches(recording)

    def read(self) -> Table | None:
        stored = next(self._batches, None)
        return None if stored is None else stored.beside(self._estimator.process(stored))


def create(run: Run) -> StoredSession:
    return StoredSession(run)
