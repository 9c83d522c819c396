"""The estimator as a library user meets it."""

import math
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from flexgait.compiled.jit import kernel
from flexgait.compiled.records import Records, fill
from flexgait.errors import LogError
from flexgait.estimation.calibration import Calibration, calibrate, load_calibration
from flexgait.estimation.results import ResultLayout, result_columns, result_layout, write_result
from flexgait.estimation.sensors import log_columns, sensor_columns
from flexgait.estimation.state import EstimatorState, estimator_state
from flexgait.estimation.tick import update
from flexgait.model.robot import Robot
from flexgait.table import Floats, Table
from flexgait.tuning import complete_tuning, group_values

_ABSENT = -1  # in place of a column's position


class Estimator:
    """Vigne's (2021) cascade observer, for any robot profile.

    It keeps its state between calls, so a log gives the same result whole, in chunks or row by row.

    Args:
        robot: what the log was recorded on.
        calibration: from `calibrate`. Without one, gyro bias is learned on the way, in about 15 s.
        tuning: values for any `observer.*` keys; other keys are checked and ignored.

    Attributes:
        columns: those of the results. `toe_error.*` is among them once a log with `qref.*` was seen.
    """

    def __init__(
        self, robot: Robot, calibration: Calibration | None = None, tuning: Mapping[str, float] | None = None
    ) -> None:
        self.robot = robot
        self.columns = result_columns(robot, toe_error=False)
        self._state = estimator_state(robot)
        self._layout = result_layout(robot)
        self._labels = {"stance": tuple(foot.name for foot in robot.feet)}
        self._bound: tuple[str, ...] = ()
        self._sources = np.empty(0, np.intp)
        if calibration:
            load_calibration(self._state, robot, calibration)
        self.tune(tuning or {})

    def tune(self, tuning: Mapping[str, float]) -> None:
        """Use these observer gains, and the defaults for those not given, from the next sample on."""
        fill(self._state.gains[0], **group_values(complete_tuning(tuning), "observer"))

    def process(self, log: Table) -> Table:
        """One result row for each row of the log. A row with a missing sensor value gives NaN.

        Raises:
            LogError: a column that the robot needs is missing.
        """
        if log.names != self._bound:
            self._bind(log)
        results = np.empty((len(log), len(self.columns)))
        samples = np.require(log.values, np.float64, ["C", "W"])
        _run(self._state, self._layout, self._sources, samples, results)
        return Table(self.columns, results, self._labels)

    def _bind(self, log: Table) -> None:
        log.positions(log_columns(self.robot), needed_by=f"the robot {self.robot.name!r}")
        legs = {self.robot.bodies[body].joint for foot in self.robot.feet for body in foot.leg}
        missing = [f"qref.{joint}" for joint in sorted(legs) if f"qref.{joint}" not in log]
        if 0 < len(missing) < len(legs):
            raise LogError(
                f"The log has qref columns for some leg joints only. It lacks {', '.join(missing)}."
            )
        self._sources = np.array(
            [log.positions([name])[0] if name in log else _ABSENT for name in sensor_columns(self.robot)]
        )
        self.columns = result_columns(self.robot, toe_error=not missing)
        self._bound = log.names


def estimate(robot: Robot, log: Table, align: bool = False) -> Table:
    """Calibrate on the start of a log, then run the estimator over all of it."""
    return Estimator(robot, calibrate(robot, log, align)).process(log)


@kernel
def _run(
    state: EstimatorState,
    layout: Records[ResultLayout],
    sources: NDArray[np.intp],
    log: Floats,
    results: Floats,
) -> None:
    for row in range(len(log)):
        for index, source in enumerate(sources):
            state.sensors.values[index] = math.nan if source == _ABSENT else log[row, source]
        write_result(state, layout[0], update(state), results[row])
