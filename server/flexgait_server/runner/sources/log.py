"""An uploaded log, processed at full speed."""

import json
from contextlib import ExitStack
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np
from pydantic import TypeAdapter, ValidationError

from flexgait.analysis.pipeline.estimated_log import EstimatedLog, log_inputs
from flexgait.analysis.pipeline.summary import has_estimate
from flexgait.errors import LogError
from flexgait.estimation import Estimator, log_columns
from flexgait.estimation.sensors import has_joints
from flexgait.logs import LogMapping, Place, open_log, propose_mapping
from flexgait.model import Robot, exoskeleton
from flexgait.model.profile import parse_profile
from flexgait.table import Table
from flexgait_server.kit.jsonable import Json
from flexgait_server.runner import events
from flexgait_server.runner.inputs import LogInputs
from flexgait_server.runner.robot import RobotFiles
from flexgait_server.runner.run import Run
from flexgait_server.runner.source import Source


def _robot(inputs: LogInputs) -> Robot | None:
    return inputs.robot.build(inputs.measurements) if inputs.robot else None


def _on_time(robot: Robot) -> Robot:
    """The robot as the recording shows it, where the IMUs' delays are taken out already."""
    if not any(imu.delay for imu in robot.imus):
        return robot
    profile = parse_profile(robot.profile_text)
    imus = tuple(imu.model_copy(update={"delay": None}) for imu in profile.imu)
    return RobotFiles(profile.model_copy(update={"imu": imus}).to_toml(), robot.urdf_text).build()


def _mapping(inputs: LogInputs) -> LogMapping:
    return LogMapping.from_text(inputs.mapping or "")


def check(log_path: Path, inputs: LogInputs) -> None:
    """Raise what would make this upload fail at its start."""
    robot = _robot(inputs)
    with open_log(log_path, robot=robot, mapping=_mapping(inputs)) as log:
        log_inputs(log, robot, inputs.align)


def propose(log_path: Path, inputs: LogInputs, answers: str) -> Json:
    """The proposal after `answers`, with its mapping as text, and what would keep it from being processed."""
    robot, mapping = _robot(inputs), _mapping(inputs)
    try:
        chosen = TypeAdapter(list[Json]).validate_json(answers)
    except ValidationError:
        raise LogError("The answers must be a JSON list of mappings.") from None
    for answer in chosen:
        mapping = mapping.merged(LogMapping.from_dict(answer))
    proposal = propose_mapping(log_path, robot=robot, mapping=mapping)
    verdict: Json = {"mapping_text": proposal.mapping.to_toml(), "tilt_only": False, "obstacle": None}
    if not proposal.questions:
        with open_log(log_path, robot=robot, mapping=proposal.mapping) as log:
            try:
                log_inputs(log, robot, align=False)
                verdict["tilt_only"] = not (robot and has_joints(log.names))
            except LogError as error:
                verdict["obstacle"] = str(error)
    return proposal.to_dict() | verdict


def _from_start(place: Place, start_s: float | None) -> Place:
    """With its time as the session's pages count it, or with none if that is not known."""
    return replace(place, time_s=None if start_s is None or place.time_s is None else place.time_s - start_s)


class UploadedLog(Source):
    paced = live = False

    def __init__(self, run: Run, inputs: LogInputs) -> None:
        self._run, self._given_robot = run, _robot(inputs)
        run.folder.reading.write_text(json.dumps(asdict(inputs)), encoding="utf-8")
        self._held = ExitStack()
        log = open_log(run.folder.upload / inputs.file, robot=self._given_robot, mapping=_mapping(inputs))
        self._log = self._held.enter_context(log)
        source = EstimatedLog(self._log, self._given_robot, align=inputs.align, every_column=True)
        self._chunks, self._estimator, self.mender = source.chunks, source.estimator, source.mender
        self.metadata = {"notes": self._log.notes}
        if source.calibration and self._given_robot:
            self.robot = _on_time(self._given_robot)
            self.metadata["calibration"] = source.calibration.to_json()
        self._left_out = [] if inputs.keep_words else list(self._log.labels)
        self._kept = [name for name in self._log.names if name not in self._left_out]
        self.exact = [name for name in self._kept if name != "time" and name not in self._estimator.columns]
        self._start_s: float | None = None
        self._is_usable = False

    @property
    def known_robot(self) -> Robot | None:
        return self._given_robot

    def read(self) -> Table | None:
        for chunk in self._chunks:
            self.fraction = self._log.progress
            result, timed = self._estimator.process(chunk), np.isfinite(chunk["time"])
            if timed.any():
                self._start_s = float(chunk["time"][timed][0]) if self._start_s is None else self._start_s
                self._is_usable = self._is_usable or has_estimate(result)
                rows = chunk.select(self._kept).beside(result)
                return rows if timed.all() else rows.rows(timed)
        self._report_faults()
        if not self._is_usable:
            raise LogError(" ".join(["No row of the log can be used.", *map(str, self._log.findings)]))
        return None

    def _report_faults(self) -> None:
        if names := ", ".join(name for name in self._left_out if name not in self._estimator.columns):
            detail = f"Columns of words could name the patient to an engineer, and were left out: {names}."
            self._run.emit(events.LogFault(fault="words", detail=detail))
        findings = self._log.findings
        is_one_clock = all(finding.kind != "reset" for finding in findings)
        start_s = self._start_s if is_one_clock else None
        for finding in findings:
            places = tuple(_from_start(place, start_s) for place in finding.places)
            first_s = finding.places[0].time_s if is_one_clock and finding.places else None
            what = str(replace(finding, places=places))
            self._run.emit(events.LogFault(fault=finding.kind, detail=str(finding), what=what), first_s)

    def close(self) -> None:
        self._held.close()


def warm_up() -> None:
    robot = exoskeleton()
    names = tuple(log_columns(robot))
    Estimator(robot).process(Table(names, np.ones((1, len(names)))))
