"""What every observer offers, and the cascade as the first of them."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import TypeVar

import numpy as np

from flexgait.compiled.records import fill, records
from flexgait.errors import LogError
from flexgait.estimation.calibration import Calibration, load_calibration
from flexgait.estimation.kernel.layout import estimator_state
from flexgait.estimation.kernel.results import result_columns
from flexgait.estimation.kernel.state import EstimatorState
from flexgait.estimation.observers.batch import ABSENT, Batch, PartMotion, run_cascade
from flexgait.estimation.sensors import log_columns, sensor_columns
from flexgait.model.robot import Robot
from flexgait.table import Table
from flexgait.tuning import complete_tuning, group_values

T = TypeVar("T")
_NO_TRACE = records(PartMotion, 0)


class Observer(ABC):
    """An observer says how each part is turned. Stance, deformations, toe and CoM follow alike for all."""

    def __init__(self, robot: Robot, calibration: Calibration) -> None:
        self.robot, self.calibration = robot, calibration
        self.columns = result_columns(robot, toe_error=False)
        self.gains: Mapping[str, float] = {}
        self.state = estimator_state(robot)
        load_calibration(self.state, robot, calibration)
        fill(self.state.gains[0], **group_values(complete_tuning(), "observer"))
        self._labels = {"stance": tuple(foot.name for foot in robot.feet)}
        self._bound: tuple[str, ...] | None = None
        self._sources = np.empty(0, np.intp)

    @abstractmethod
    def process(self, log: Table) -> Table: ...

    def stream(self, chunks: Iterable[Table]) -> Iterator[tuple[Table, Table]]:
        return ((log, self.process(log)) for log in chunks)

    def tune(self, gains: Mapping[str, float]) -> None:
        """Take all of this observer's gains, already checked."""
        self.gains = gains

    def notes(self) -> list[str]:
        return []

    def run(self, loop: Callable[[EstimatorState, Batch, T], None], log: Table, given: T) -> Table:
        """Take the log through `run_cascade` or `run_method`."""
        self.bind(log)
        results = np.empty((len(log), len(self.columns)))
        if log.values.flags.c_contiguous:
            batch = Batch(np.require(log.values, np.float64, ["W"]), self._sources, results)
        else:  # the kernels read rows, and to rearrange the sensors alone costs half as much
            is_there = self._sources != ABSENT
            sources = np.where(is_there, np.cumsum(is_there) - 1, ABSENT)
            batch = Batch(
                np.ascontiguousarray(log.values.T[self._sources[is_there]].T, np.float64), sources, results
            )
        loop(self.state, batch, given)
        return Table(self.columns, results, self._labels)

    def bind(self, log: Table) -> None:
        """Check the log's columns, and find each sensor among them."""
        if log.names == self._bound:
            return
        log.positions(log_columns(self.robot), needed_by=f"the robot {self.robot.name!r}")
        legs = {self.robot.bodies[body].joint for foot in self.robot.feet for body in foot.leg}
        missing = [f"qref.{joint}" for joint in sorted(legs) if f"qref.{joint}" not in log]
        if 0 < len(missing) < len(legs):
            raise LogError(
                f"The log has qref columns for some leg joints only. It lacks {', '.join(missing)}."
            )
        places = {name: place for place, name in enumerate(log.names)}
        self._sources = np.array([places.get(name, ABSENT) for name in sensor_columns(self.robot)])
        self.columns = result_columns(self.robot, toe_error=not missing)
        self._bound = log.names


class Cascade(Observer):
    """See `flexgait.estimation.kernel.cascade`."""

    def tune(self, gains: Mapping[str, float]) -> None:
        super().tune(gains)
        fill(self.state.gains[0], **gains)

    def process(self, log: Table) -> Table:
        return self.run(run_cascade, log, _NO_TRACE)
