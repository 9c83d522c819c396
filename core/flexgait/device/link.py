"""The link as a robot's control thread uses it."""

import math
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict
from typing import TYPE_CHECKING, Protocol, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import ValidationError

from flexgait.device import protocol
from flexgait.device.courier import Courier
from flexgait.device.protocol import LinkError, Outcome, Welcome
from flexgait.device.steering import carry_out, report_of
from flexgait.errors import FlexgaitError
from flexgait.table import Floats, Table

if TYPE_CHECKING:
    from flexgait.control import TuningStatus
    from flexgait.control.panel import Panel
    from flexgait.estimation import Calibration

_TUNING_KEEPS_S = 2.0
_REPORT_S = 0.1
_DOUBTFUL_JUMP_S = 1.0
_LAST_JUMP_S = 60.0  # a last sample that lies further from the rest is taken as wild


class Tunable(Protocol):
    """`Controller`, or a controller of your own with the same three members. The properties say what runs."""

    def apply_tuning(self, tuning: Mapping[str, float], version: int) -> None: ...
    @property
    def tuning(self) -> dict[str, float]: ...
    @property
    def tuning_status(self) -> "TuningStatus": ...


class Haltable(Protocol):
    """`Controller`, or a controller of your own. To refuse, `resume` raises a `FlexgaitError`."""

    def resume(self) -> None: ...


class DeviceLink:
    """Streams one session's samples to a server, and brings approved tunings and clinicians' requests back.

    Only `wait` and `close` wait. A thread of its own connects, and sends again whatever the server has not
    stored. Call the methods from one thread.

    Args:
        url: the server's, such as `https://flexgait.example`.
        token: the robot's, from the Robots page.
        simulated: the samples are not a real robot's, and the session says so.
        buffer_bytes: how much may wait through an outage, at 8 bytes a value.

    Attributes:
        dropped: how many samples `send` did not take.
    """

    def __init__(self, url: str, token: str, *, simulated: bool = False, buffer_bytes: int = 2**28) -> None:
        self.dropped = 0
        self._courier = Courier(url, token, simulated)
        self._buffer_bytes = buffer_bytes
        self._names: tuple[str, ...] = ()
        self._time_column, self._last_s = 0, -math.inf
        self._doubtful: Floats | None = None
        self._reported: TuningStatus | None = None
        self._report_due_s = -math.inf
        self._courier.start()

    def wait(self, timeout_s: float = 120.0) -> Welcome:
        """The session that the robot has joined, with its patient's measurements and tuning."""
        self._courier.answered.wait(timeout_s)
        if self._courier.welcome is None:
            raise LinkError(self.problem)
        return self._courier.welcome

    def begin(self, columns: Sequence[str], calibration: "Calibration | None" = None) -> None:
        """Name the columns of `send`, as in a log. Without a calibration, the server makes its own."""
        if self._names:
            raise LinkError("The columns have been named already.")
        try:
            named = protocol.Columns(
                names=tuple(columns), calibration=calibration.to_json() if calibration else None
            )
        except ValidationError as error:
            raise protocol.explain(error) from None
        self._names, self._time_column = named.names, named.names.index("time")
        self._courier.columns = named

    def send(self, samples: ArrayLike) -> bool:
        """Queue a copy of one row, or of several. It never waits.

        A last row whose time jumps ahead by over 1 s is held until the next call shows whether the clock
        goes on from there. If not, that row alone is dropped, and not all that follow it.

        Returns:
            False if it drops them: the buffer is full, or their time is not finite or goes back.
        """
        rows = np.array(samples, dtype=np.float64, ndmin=2)
        if not self._names or self._courier.end:
            raise LinkError("Samples are sent after `begin` and before `close`.")
        if rows.shape[1:] != (len(self._names),):
            raise LinkError(f"A sample needs {len(self._names)} values, not shape {np.shape(samples)}.")
        if len(rows):
            self._settle_doubt(rows[0, self._time_column])
        times = [self._last_s, *rows[:, self._time_column].tolist()]
        in_order = all(map(math.isfinite, times[1:])) and times == sorted(times)
        if not in_order or (self.unstored + len(rows)) * 8 * len(self._names) > self._buffer_bytes:
            self.dropped += len(rows)
            return False
        if len(rows) and times[-1] - times[-2] > _DOUBTFUL_JUMP_S:
            rows, self._doubtful = rows[:-1], rows[-1:]
        self._queue(rows)
        return True

    def _queue(self, rows: Floats) -> None:
        if len(rows):
            self._last_s = float(rows[-1, self._time_column])
            self._courier.backlog.add(rows)

    def _settle_doubt(self, next_s: float) -> None:
        if self._doubtful is not None and not math.isnan(next_s):
            row, self._doubtful = self._doubtful, None
            if row[0, self._time_column] <= next_s:
                self._queue(row)
            else:
                self.dropped += 1

    def tune(self, controller: Tunable) -> None:
        """Give the controller a tuning that was approved, and report what it runs. It never waits.

        Call it between ticks, after `send`, at least ten times a second.
        """
        courier = self._courier
        if courier.tunings:
            arrived_s, expires_s, order = courier.tunings.popleft()
            try:
                if time.monotonic() > min(expires_s, arrived_s + _TUNING_KEEPS_S):
                    raise LinkError("The approval reached the controller too late.")
                if (governing := controller.tuning_status.version) != order.replaces:
                    raise LinkError(f"The robot had gone from version {order.replaces} to {governing}.")
                controller.apply_tuning(order.values, order.version)
            except FlexgaitError as error:
                courier.answers.append(protocol.Refused(version=order.version, detail=str(error)[:2000]))
        if (status := controller.tuning_status) != self._reported:
            self._reported, facts = status, asdict(status)
            if status.reversal and not math.isfinite(status.reversal.value):
                facts["reversal"]["value"] = None
            courier.status = (courier.backlog.count, protocol.Status(**facts, values=controller.tuning))

    def allow_resume(self, controller: Haltable) -> None:
        """Resume a halted controller if a clinician has just asked for that. It never waits.

        Call it as often as `tune`. Unless a program does, the bedside offers no Resume.
        """
        courier = self._courier
        courier.resumable = courier.resumable or protocol.Resumable()
        if courier.report is None:
            self._answer(controller, None)

    def allow_requests(self, controller: "Panel") -> None:
        """Let a clinician move the robot from the bedside, and report what it has to do. It never waits.

        That takes in motions, pause and resume, the mode, assistance and resistance. Call it as often as
        `tune`. Unless a program does, its robot is never moved from the server.
        """
        courier = self._courier
        courier.resumable = courier.resumable or protocol.Resumable()
        asked = bool(courier.requests)
        self._answer(controller, controller)
        if asked or time.monotonic() >= self._report_due_s:
            self._report_due_s, report = time.monotonic() + _REPORT_S, report_of(controller)
            if courier.report is None or courier.report[1] != report:
                courier.report = (courier.backlog.count, report)

    def _answer(self, halted: Haltable, steered: "Panel | None") -> None:
        courier = self._courier
        while requests := courier.requests:
            (expires_s, request), refusal = requests.popleft(), None
            try:
                if time.monotonic() > expires_s:
                    raise LinkError("This reached the robot too late, so it was not done. Try again.")
                if courier.stop_requested:
                    raise LinkError("The session is ending.")
                if isinstance(request, protocol.Resume):
                    halted.resume()
                elif steered is None:
                    raise LinkError(protocol.NOT_OPTED_IN)
                else:
                    carry_out(steered, request.wish)
            except FlexgaitError as error:
                refusal = str(error)[:2000] or "The robot refused."
            answer = protocol.Resumed if isinstance(request, protocol.Resume) else protocol.Answered
            courier.answers.append(answer(number=request.number, refusal=refusal))

    @property
    def stop_requested(self) -> bool:
        """A user has stopped the session, or it has ended. This is no emergency stop."""
        return self._courier.stop_requested

    @property
    def problem(self) -> str | None:
        """Why samples are not flowing, in a sentence; None while they are."""
        return self._courier.problem

    @property
    def active(self) -> bool:
        """Whether it is connected or still trying. If not, `problem` says why."""
        return self._courier.is_alive()

    @property
    def unstored(self) -> int:
        """How many samples are not yet known to be on the server's disk."""
        return self._courier.backlog.count - self._courier.backlog.stored

    def close(self, outcome: Outcome = "completed", timeout_s: float = 60.0) -> None:
        """End the session, once every sample is stored.

        Raises:
            LinkError: some are not. `leftover` has them.
        """
        courier = self._courier
        if courier.abandoned:
            return
        self._settle_doubt(self._last_s + _LAST_JUMP_S if courier.backlog.count else math.inf)
        courier.end = protocol.End(count=courier.backlog.count, outcome=outcome)
        courier.join(timeout_s)
        courier.abandoned = True
        if self.unstored:
            raise LinkError(f"{self.unstored:,} samples were not stored. {self.problem or ''}".strip())

    def leftover(self) -> Table:
        """After `close`, the samples that the server did not acknowledge, to be written to a file."""
        if not self._courier.abandoned:
            raise LinkError("Close the link first.")
        self._courier.join()
        backlog, blocks = self._courier.backlog, [np.empty((0, len(self._names)))]
        position = backlog.stored
        while (rows := backlog.read(position, backlog.count)) is not None:
            blocks.append(rows)
            position += len(rows)
        return Table(self._names, np.concatenate(blocks))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if kind is None:
            self.close()
        else:
            with suppress(LinkError):
                self.close("stopped", protocol.SILENCE_S if self.problem is None else 0.0)
