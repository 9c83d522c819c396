"""A robot's frames, put in order and estimated."""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress

import numpy as np

from flexgait.analysis.pipeline.on_time import OnTime
from flexgait.device.protocol import Columns, LinkError, decode_frame
from flexgait.errors import MissingColumns, SettingError
from flexgait.estimation import Calibration, Estimator, calibrate, log_columns
from flexgait.estimation.calibrating import calibrate_early
from flexgait.estimation.opening import OPENING_S
from flexgait.estimation.sensors import sensor_columns
from flexgait.logs import Recording
from flexgait.logs.base.limits import BeyondLimit
from flexgait.logs.base.timing import ClockLimits
from flexgait.model import Robot
from flexgait.table import Table
from flexgait_server.kit.jsonable import Json

_TRY_EVERY_S = 1.0
_MOST_HELD_VALUES = 2**24


class RobotSamples:
    """Sample number n becomes row n of the recording, so the recording's length is the acknowledgement.

    Attributes:
        count: how many have been received.
        metadata, exact: for the recording, once `take` has given rows.
    """

    def __init__(self, robot: Robot, tuning: Mapping[str, float] | None) -> None:
        self.count = 0
        self.metadata: Json = {"tuning": tuning} if tuning else {}
        self.exact: list[str] = []
        self._robot, self._tuning = robot, tuning or {}
        self._names: tuple[str, ...] = ()
        self._estimator: Estimator | None = None
        self._held: list[Table] = []
        self._on_time, self._unestimated = OnTime(robot), 0  # recorded rows that wait in it
        self._clock = ClockLimits()
        self._last_s, self._next_try_s = -math.inf, 2 * _TRY_EVERY_S

    def resume(self, recording: Recording) -> Iterator[Table]:
        """Give the recorded rows. They pass through the estimator, which so regains its state."""
        self._names = tuple(recording.metadata["sent"])
        estimator = self._begin(Calibration.from_json(recording.metadata["calibration"]))
        for chunk in filter(len, recording.chunks()):
            on_time = self._on_time.add(chunk.select(self._names))[1]
            estimator.process(on_time)
            self._unestimated += len(chunk) - len(on_time)
            with suppress(BeyondLimit):  # what is recorded stays
                self._clock.check(chunk["time"], str)
            self.count, self._last_s = self.count + len(chunk), chunk["time"][-1]
            yield chunk

    def name_columns(self, columns: Columns) -> None:
        if self._names:
            if columns.names != self._names:
                raise LinkError("A run's columns cannot change.")
            return
        if missing := [name for name in log_columns(self._robot) if name not in columns.names]:
            raise MissingColumns(missing, f"the robot {self._robot.name!r}")
        self._names = columns.names
        if columns.calibration:
            self._begin(Calibration.from_json(columns.calibration))

    def add(self, frame: bytes) -> Table:
        """Returns its new rows: those that have come before are left out."""
        first, values = decode_frame(frame)
        if values.shape[1] != len(self._names):
            raise LinkError(f"A frame has {values.shape[1]} columns, and {len(self._names)} were named.")
        if first > self.count:
            raise LinkError(f"A frame begins at sample {first}, but sample {self.count} has not come.")
        rows = Table(self._names, values[self.count - first :].copy())
        if not (np.isfinite(rows["time"]).all() and (np.diff(rows["time"], prepend=self._last_s) >= 0).all()):
            raise LinkError(f"After sample {self.count}, the time is not finite or goes back.")
        if len(rows):
            self._clock.check(rows["time"], lambda row: f"sample {self.count + row}")
            self._held.append(rows)
            self.count, self._last_s = self.count + len(rows), rows["time"][-1]
        return rows

    def take(self, last: bool) -> Table | None:
        """The rows that have come, with their estimates. They are held until the IMUs are calibrated."""
        if not (self._held or (last and self._estimator)):
            return None
        if (estimator := self._estimator or self._calibrated(last)) is None:
            return None
        nothing = Table(self._names, np.empty((0, len(self._names))))
        held, self._held = Table.concatenate([nothing, *self._held]), []
        rows, on_time = self._on_time.add(held, last)
        new = rows.beside(estimator.process(on_time)).rows(slice(self._unestimated, None))
        self._unestimated -= len(rows) - len(new)
        return new if len(new) else None

    def tune(self, tuning: Mapping[str, float]) -> None:
        """Follow the robot's observer gains. Those of a controller that is not ours may mean nothing here."""
        with suppress(SettingError):
            if self._estimator:
                self._estimator.tune(tuning)

    def _calibrated(self, last: bool) -> Estimator | None:
        span_s = self._last_s - self._held[0]["time"][0]
        last = last or span_s > OPENING_S or self.count * len(self._names) > _MOST_HELD_VALUES
        if span_s < self._next_try_s and not last:
            return None
        self._next_try_s = span_s + _TRY_EVERY_S
        opening = OnTime(self._robot).add(Table.concatenate(self._held), last=True)[1]
        calibration = (calibrate if last else calibrate_early)(self._robot, opening)
        return self._begin(calibration) if calibration else None

    def _begin(self, calibration: Calibration) -> Estimator:
        self._estimator = Estimator(self._robot, calibration, self._tuning)
        self.metadata |= {"calibration": calibration.to_json(), "sent": self._names}
        self.exact += [name for name in sensor_columns(self._robot)[1:] if name in self._names]
        return self._estimator
