"""An uploaded log, processed at full speed."""

from contextlib import ExitStack
from itertools import chain
from pathlib import Path

import numpy as np

from flexgait.errors import LogError, MissingColumns
from flexgait.estimation import Estimator, calibrate, log_columns
from flexgait.logs import open_log
from flexgait.model import Patient, Robot, exoskeleton
from flexgait.table import Table
from flexgait_server.jsonable import Json
from flexgait_server.runner.run import Run
from flexgait_server.runner.source import Source

_CALIBRATION_S = 10.0


def _robot(inputs: Json) -> Robot:
    patient = Patient(**inputs["measurements"]) if inputs["measurements"] else None
    return Robot.from_text(inputs["profile"], inputs["urdf"], patient)


def check(log_path: Path, inputs: Json) -> None:
    """Raise what would make this upload fail at its start."""
    robot = _robot(inputs)
    with open_log(log_path, robot=robot) as log:
        if missing := [name for name in log_columns(robot) if name not in log.names]:
            raise MissingColumns(missing, f"the robot {robot.name!r}")


class UploadedLog(Source):
    """Inputs: `file`, its name in the upload folder; the texts `profile` and `urdf`; `measurements`;
    `options`.
    """

    paced = live = False

    def __init__(self, run: Run) -> None:
        self._run, self.robot = run, _robot(run.inputs)
        self._held = ExitStack()
        path = run.folder.upload / run.inputs["file"]
        self._log = self._held.enter_context(open_log(path, robot=self.robot, steady_clock=True))
        chunks = iter(self._log)
        first: list[Table] = []
        for chunk in filter(len, chunks):
            first.append(chunk)
            if chunk["time"][-1] - first[0]["time"][0] >= _CALIBRATION_S:
                break
        if not first:
            raise LogError("The log has no samples.")
        start = Table.concatenate(first)
        start = start.rows(start["time"] <= start["time"][0] + _CALIBRATION_S)
        calibration = calibrate(self.robot, start, align=run.inputs["options"]["align"])
        self._estimator = Estimator(self.robot, calibration)
        self._chunks = filter(len, chain(first, chunks))
        self.metadata = {"calibration": calibration.to_json(), "notes": self._log.notes}
        self.exact = [name for name in start.names if name != "time" and name not in self._estimator.columns]

    def read(self) -> Table | None:
        chunk = next(self._chunks, None)
        self.fraction = self._log.progress
        if chunk is not None:
            return chunk.beside(self._estimator.process(chunk))
        for finding in self._log.findings:
            self._run.emit("log_fault", fault=finding.kind, detail=str(finding))
        return None

    def close(self) -> None:
        self._held.close()


def create(run: Run) -> UploadedLog:
    return UploadedLog(run)


def warm_up() -> None:
    robot = exoskeleton()
    names = tuple(log_columns(robot))
    Estimator(robot).process(Table(names, np.ones((1, len(names)))))
