"""A log on its way into the estimator. `analyze` and an upload to the server both read it so."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from flexgait.analysis.diagnosis.fault import sensor_of
from flexgait.analysis.diagnosis.mending.mender import Mender
from flexgait.analysis.diagnosis.timing import RESTART_S
from flexgait.analysis.gait.analyser import gait_columns
from flexgait.analysis.pipeline.dependence import Outage
from flexgait.analysis.scoring.truth import truth_columns
from flexgait.errors import LogError, MissingColumns
from flexgait.estimation import Calibration, Estimator, TiltEstimator, log_columns
from flexgait.estimation.calibrating import calibrated_pass
from flexgait.estimation.kernel.results import result_columns
from flexgait.estimation.opening import peek_start
from flexgait.estimation.sensors import has_joints, joint_columns, sensor_columns
from flexgait.logs import Log
from flexgait.logs.base.units import kind_of
from flexgait.logs.base.wording import listed
from flexgait.model import Robot
from flexgait.table import Table, axes

_READINGS = ("q.", "gyro.", "accel.", "force.")


class EstimatedLog:
    """Chooses the estimator, and calibrates it.

    Args:
        every_column: read those too that no analysis uses.
        outages: sensors to go without.

    Attributes:
        calibration: None for a log that gets tilt only.
        mender: what `chunks` have come through.
        chunks: the log, once. Its `time` never goes back, and FILE_TIME is as the file has it.
    """

    def __init__(
        self,
        log: Log,
        robot: Robot | None,
        *,
        observer: str = "cascade",
        align: bool = False,
        every_column: bool = False,
        outages: Sequence[Outage] = (),
    ) -> None:
        self.imus, names = log_inputs(log, robot, align)
        # A fault of any sensor's column is told, and not only by a reader that wants every column.
        names = [name for name in log.names if kind_of(name) or name in names]
        self.mender = Mender(robot)

        def read() -> Iterator[Table]:
            self.mender = Mender(robot)
            chunks = log.steady_chunks(None if every_column else names, reset_s=RESTART_S)
            return _without(self.mender.stream(chunks), outages)

        self.calibration: Calibration | None = None
        self.estimator: Estimator | TiltEstimator
        if robot and has_joints(log.names):
            self.calibration, self.chunks = calibrated_pass(robot, read, align)
            self.estimator = Estimator(robot, self.calibration, observer=observer)
        elif observer in ("cascade", "vqf"):
            self.estimator, self.chunks = TiltEstimator(self.imus), peek_start(read())[1]
        else:
            raise LogError(
                f"The observer {observer} needs a robot, and a log with its joints and force sensors."
            )


def _without(chunks: Iterable[Table], outages: Sequence[Outage]) -> Iterator[Table]:
    """The log as if those sensors had given no numbers. With a wrong clock, none is of use."""
    for chunk in chunks:
        for outage in outages:
            readings = [name for name in chunk.names if name.startswith(_READINGS)]
            lost = [name for name in readings if {"time", sensor_of(name)}.intersection(outage.sensors)]
            rows = np.flatnonzero((chunk["time"] >= outage.start_s) & (chunk["time"] <= outage.end_s))
            chunk.values[rows[:, None], chunk.positions(lost)] = np.nan
        yield chunk


def log_inputs(log: Log, robot: Robot | None, align: bool) -> tuple[list[str], list[str]]:
    """The IMUs that get an estimate, and the columns to read.

    Raises:
        LogError: the log lacks what the estimate needs.
    """
    if robot and has_joints(log.names):
        return [imu.name for imu in robot.imus], _robot_columns(log, robot)
    return _imu_columns(log, robot, align)


def _truth_columns(log: Log, robot: Robot | None) -> list[str]:
    return [name for name in truth_columns(robot) if name in log.names] if robot else []


def _robot_columns(log: Log, robot: Robot) -> list[str]:
    """The columns to read: those that the estimator, the scores, the steps and the diagnosis use."""
    needed = log_columns(robot)
    if missing := [name for name in needed if name not in log.names]:
        error = MissingColumns(missing, f"the robot {robot.name!r}")
        if 2 * len(missing) > len(needed):
            error.args = (f"{error} Is that the right profile? If so, give a mapping.",)
        raise error
    optional = [*sensor_columns(robot)[1:], *joint_columns(robot, "tau")]
    names = [*needed, *(name for name in optional if name in log.names), *_truth_columns(log, robot)]
    stored = result_columns(robot, toe_error=True)  # an exported session has an earlier result
    return list(dict.fromkeys([*names, *gait_columns(robot, [n for n in log.names if n not in stored])]))


def _imu_columns(log: Log, robot: Robot | None, align: bool) -> tuple[list[str], list[str]]:
    prefixes = (name.rpartition(".")[0] for name in log.names if name.startswith(("gyro.", "accel.")))
    imus = list(dict.fromkeys(prefix.partition(".")[2] for prefix in prefixes if "." in prefix))
    if not imus:
        raise LogError(
            f"The log has no IMU columns, such as gyro.NAME.x and accel.NAME.x, among {listed(log.names)}. "
            "If they have other names, give a mapping."
        )
    if align:
        raise LogError("Alignment needs a robot, and a log with its joints and force sensors.")
    names = [name for imu in imus for kind in ("gyro", "accel") for name in axes(f"{kind}.{imu}")]
    if missing := [name for name in names if name not in log.names]:
        raise MissingColumns(missing, "the tilt estimate")
    return imus, [*names, *_truth_columns(log, robot)]
