"""The estimator as a library user meets it."""

from collections.abc import Iterable, Iterator, Mapping

from flexgait.estimation.calibration import Calibration
from flexgait.estimation.observers.base import Cascade, Observer
from flexgait.estimation.observers.catalog import find_observer
from flexgait.estimation.observers.dynamic import Dynamic
from flexgait.estimation.observers.filters import Rigid, Static, TwoStage, Vqf
from flexgait.estimation.observers.single_imu import SingleImu
from flexgait.estimation.observers.smoothed import Smoothed
from flexgait.model.robot import Robot
from flexgait.table import Table

_CLASSES: dict[str, type[Observer]] = {  # for each name in the catalog
    "cascade": Cascade,
    "smoothed": Smoothed,
    "two-stage": TwoStage,
    "static": Static,
    "vqf": Vqf,
    "dynamic": Dynamic,
    "single-imu-ekf": SingleImu,
    "rigid": Rigid,
}


class Estimator:
    """An observer of the deformations, for any robot profile: by default Vigne's (2021) cascade.

    It keeps its state between calls, so a log gives the same result whole, in chunks or row by row. The
    exception is `smoothed`, which looks ahead: give it a whole log, to `process` or through `stream`.

    Args:
        robot: what the log was recorded on.
        calibration: from `calibrate`. Without one, the cascade learns gyro bias on the way, in about 15 s.
        tuning: values for any `observer.*` keys, the cascade's gains; other keys are checked and ignored.
        observer: a name in `OBSERVERS`. All give the same columns.
        gains: values for any of that observer's gains. They outrank `tuning`.

    Raises:
        SettingError: the observer or a gain is unknown, or a value is out of bounds.
        ProfileError: the observer needs something that the robot's profile lacks.
    """

    def __init__(
        self,
        robot: Robot,
        calibration: Calibration | None = None,
        tuning: Mapping[str, float] | None = None,
        *,
        observer: str = "cascade",
        gains: Mapping[str, float] | None = None,
    ) -> None:
        self.robot = robot
        self._kind = find_observer(observer)
        self._observer = _CLASSES[observer](robot, calibration or Calibration({}, 0.0))
        self.tune(tuning or {}, gains)

    @property
    def columns(self) -> tuple[str, ...]:
        """Those of the results. `toe_error.*` is among them once a log with `qref.*` was seen."""
        return self._observer.columns

    @property
    def notes(self) -> list[str]:
        """Sentences on where the log so far breaks this observer's assumptions. Show them with its result."""
        return self._observer.notes()

    def tune(self, tuning: Mapping[str, float], gains: Mapping[str, float] | None = None) -> None:
        """Use these gains, and the defaults for those not given, from the next sample on."""
        self._observer.tune(self._kind.complete_gains(gains, tuning))

    def process(self, log: Table) -> Table:
        """One result row for each row of the log. A row with a missing sensor value gives NaN.

        Raises:
            LogError: a column that the robot needs is missing.
        """
        return self._observer.process(log)

    def stream(self, chunks: Iterable[Table]) -> Iterator[tuple[Table, Table]]:
        """A whole log in bounded memory: each piece of it with its result. The pieces may be cut anew."""
        return self._observer.stream(chunks)
