"""An uploaded log, processed at full speed."""

from contextlib import ExitStack
from itertools import chain
from pathlib import Path

import numpy as np
from pydantic import TypeAdapter, ValidationError

from flexgait.analysis.analyze import has_joints, imu_columns
from flexgait.errors import LogError, MissingColumns
from flexgait.estimation import Estimator, TiltEstimator, calibrate, log_columns
from flexgait.logs import Log, LogMapping, open_log, propose_mapping
from flexgait.model import Robot, exoskeleton
from flexgait.table import Table
from flexgait_server.devices.robots import build_robot
from flexgait_server.jsonable import Json
from flexgait_server.runner.run import Run
from flexgait_server.runner.source import Source

_CALIBRATION_S = 10.0


def _robot(inputs: Json) -> Robot | None:
    return build_robot(inputs) if inputs.get("built_in") or inputs.get("profile") is not None else None


def _mapping(inputs: Json) -> LogMapping:
    return LogMapping.from_text(inputs.get("mapping") or "")


def _tilted_imus(log: Log, robot: Robot | None, align: bool) -> list[str] | None:
    """The IMUs of a log that gets tilt only; None if it has all that the robot's estimator needs."""
    if not (robot and has_joints(log.names)):
        return imu_columns(log, robot, align)[0]
    if missing := [name for name in log_columns(robot) if name not in log.names]:
        raise MissingColumns(missing, f"the robot {robot.name!r}")
    return None


def check(log_path: Path, inputs: Json) -> None:
    """Raise what would make this upload fail at its start."""
    robot = _robot(inputs)
    with open_log(log_path, robot=robot, mapping=_mapping(inputs)) as log:
        _tilted_imus(log, robot, inputs["options"]["align"])


def propose(log_path: Path, inputs: Json) -> Json:
    """The proposal after `answers`, with its mapping as text, and what would keep it from being processed."""
    robot, mapping = _robot(inputs), _mapping(inputs)
    try:
        answers = TypeAdapter(list[Json]).validate_json(inputs["answers"])
    except ValidationError:
        raise LogError("The answers must be a JSON list of mappings.") from None
    for answer in answers:
        mapping = mapping.merged(LogMapping.from_dict(answer))
    proposal = propose_mapping(log_path, robot=robot, mapping=mapping)
    verdict: Json = {"mapping_text": proposal.mapping.to_toml(), "tilt_only": False, "obstacle": None}
    if not proposal.questions:
        with open_log(log_path, robot=robot, mapping=proposal.mapping) as log:
            try:
                verdict["tilt_only"] = _tilted_imus(log, robot, align=False) is not None
            except LogError as error:
                verdict["obstacle"] = str(error)
    return proposal.to_dict() | verdict


class UploadedLog(Source):
    """Inputs: `file`, its name in the upload folder; those of `build_robot`, if it has a robot;
    the text `mapping`; `options`; `keep_words`, whether columns of words are recorded.
    """

    paced = live = False

    def __init__(self, run: Run) -> None:
        self._run, self.robot = run, _robot(run.inputs)
        self._held = ExitStack()
        path = run.folder.upload / run.inputs["file"]
        self._log = self._held.enter_context(
            open_log(path, robot=self.robot, mapping=_mapping(run.inputs), steady_clock=True)
        )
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
        align = run.inputs["options"]["align"]
        imus = _tilted_imus(self._log, self.robot, align)
        self.metadata = {"notes": self._log.notes}
        self._estimator: Estimator | TiltEstimator
        if self.robot and imus is None:
            calibration = calibrate(self.robot, start, align=align)
            self._estimator = Estimator(self.robot, calibration)
            self.metadata["calibration"] = calibration.to_json()
        else:
            self.robot, self._estimator = None, TiltEstimator(imus or ())
        self._chunks = filter(len, chain(first, chunks))
        self._left_out = [] if run.inputs["keep_words"] else list(start.labels)
        self._kept = [name for name in start.names if name not in self._left_out]
        self.exact = [name for name in self._kept if name != "time" and name not in self._estimator.columns]

    def read(self) -> Table | None:
        chunk = next(self._chunks, None)
        self.fraction = self._log.progress
        if chunk is not None:
            kept = chunk.select(self._kept) if self._left_out else chunk
            return kept.beside(self._estimator.process(chunk))
        if names := ", ".join(name for name in self._left_out if name not in self._estimator.columns):
            detail = f"Columns of words could name the patient to an engineer, and were left out: {names}."
            self._run.emit("log_fault", fault="words", detail=detail)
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
