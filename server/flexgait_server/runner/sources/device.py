"""A robot that streams its samples over the device link."""

import math
import time
from collections.abc import Iterator

import numpy as np

from flexgait.device import protocol
from flexgait.device.protocol import LinkError, Message
from flexgait.errors import FlexgaitError, LogError
from flexgait.logs import Recording
from flexgait.table import Table
from flexgait_server.kit.errors import Conflict
from flexgait_server.runner import events
from flexgait_server.runner.inputs import DeviceInputs
from flexgait_server.runner.messages import Answer, Reply, Takes
from flexgait_server.runner.remote_core import RemoteCore, VersionTimes
from flexgait_server.runner.robot import recorded_robot
from flexgait_server.runner.robot_samples import RobotSamples
from flexgait_server.runner.run import Run
from flexgait_server.runner.source import Source
from flexgait_server.runner.sources.owed_rehearsal import rehearse_if_owed

_GIVE_UP_S = 15 * 60.0
_WIND_DOWN_S = 30.0  # for the robot to stand and deliver what it holds
_SILENT_S = 2.0
_DRIFT = 1e-3  # the most by which the robot's clock is believed to run slow
_SILENT = "No samples are coming from the robot. If its link is down, it keeps them and sends them later."
_NOTHING = Table(("time",), np.empty((0, 1)))


class Device(Source):
    paced, remote = False, True

    def __init__(self, run: Run, inputs: DeviceInputs) -> None:
        self._run, self._inputs = run, inputs
        self._recording = Recording(run.folder.recording) if run.folder.has_recording else None
        began_on = self._recording and recorded_robot(self._recording)  # the stored one may have changed
        self.robot = began_on or inputs.robot.build(inputs.measurements)
        # Defaults that fail must not shut out a robot with a controller of its own, which reports no tuning.
        self._unsafe = rehearse_if_owed(run, inputs.owed)
        if self._unsafe and not (inputs.owed and inputs.owed.untuned):
            raise self._unsafe
        self._samples = RobotSamples(self.robot, inputs.tuning)
        self.metadata, self.exact = self._samples.metadata, self._samples.exact
        self._versions = VersionTimes()
        self._connection = self._taken = self._stored = 0
        self._heard_at, self._silent = time.monotonic(), False
        self._stop_at: float | None = None
        self._over = self._takes_resume = False
        self._report: protocol.Report | None = None
        self._asked: dict[int, str] = {}  # the commands that the robot has yet to answer, by number
        self._clock_offset = math.inf
        self._failure: Exception | None = None
        run.progress("Waiting for the robot to connect")

    def recorded_rows(self) -> Iterator[Table]:
        if self._recording:
            for rows in self._samples.resume(self._recording):
                self._versions.add(rows)
                yield rows
            self._heard_at = time.monotonic()

    def receive(self, connection: int, message: protocol.FromRobot | bytes) -> None:
        if isinstance(message, protocol.Hello) and connection > self._connection:
            self._connection, self._taken = connection, 0
        if connection != self._connection or self._over:
            return
        self._taken += 1
        try:
            self._obey(message)
        except FlexgaitError as error:
            self._failure, self._over = error, True

    def _obey(self, message: protocol.FromRobot | bytes) -> None:
        match message:
            case bytes():
                self._versions.add(self._samples.add(message))
                self._heard_at = time.monotonic()
            case protocol.Hello():
                self._welcome()
            case protocol.Columns():
                self._samples.name_columns(message)
            case protocol.Status():
                self._hear_status(message)
            case protocol.Refused():
                self._run.emit(events.TuningRefused(version=message.version, detail=message.detail))
            case protocol.Resumable():
                self._takes_resume = True
                self._run.tell(Takes(requests=self._report is not None))
            case protocol.Report():
                if self._report is None:
                    self._run.tell(Takes(requests=True))
                self._report, self._takes_resume = message, True
            case protocol.Resumed() | protocol.Answered() if message.number in self._asked:
                command = self._asked.pop(message.number)
                if message.refusal:
                    self._run.emit(events.CommandRefused(command=command, detail=message.refusal))
                self._run.tell(Answer(message.number, message.refusal))
            case protocol.End():
                if message.count != (count := self._samples.count):
                    raise LinkError(f"The robot ended at {message.count} samples; {count} came.")
                asked = self._stop_at is not None and message.outcome == "completed"
                self.outcome, self._over = "stopped" if asked else message.outcome, True
                self._run.summary["core_heard"] = True  # its last status came before its end

    def _welcome(self) -> None:
        known = ("session_id", "measurements", "tuning", "tuning_version", "seated")
        facts = {name: getattr(self._inputs, name) for name in known}
        self._say(protocol.Welcome(next=self._samples.count, **facts))
        self._say(protocol.Stored(count=self._stored))
        if self._stop_at is not None:
            self._say(protocol.Stop())
        if self._run.time_s is None:
            self._run.progress("The robot has connected. Waiting for its first samples")

    def _hear_status(self, status: protocol.Status) -> None:
        if self._unsafe:
            raise self._unsafe
        if not isinstance(self.core, RemoteCore):
            self.core = RemoteCore(self._run, self._inputs.tuning_version, status, self._deliver)
        self.core.hear(status, self._versions)
        if not status.ramping:
            self._samples.tune(status.values)

    def ask_to_resume(self, number: int, deadline_s: float) -> None:
        if not self._takes_resume:
            raise Conflict("This robot cannot be resumed from here. Use its own controls.")
        self._deliver(protocol.Resume(number=number, expires_s=deadline_s))
        self._asked[number] = "resume"

    def ask(self, wish: protocol.Wish, number: int, deadline_s: float) -> None:
        if self._report is None:
            raise Conflict(protocol.NOT_OPTED_IN if self._samples.count else "The robot has yet to connect.")
        if self._unsafe:
            raise self._unsafe
        self._deliver(protocol.Request(number=number, expires_s=deadline_s, wish=wish))
        self._asked[number] = wish.kind

    def report(self) -> protocol.Report | None:
        return self._report

    def _deliver(self, order: protocol.Tuning | protocol.Resume | protocol.Request) -> None:
        if time.monotonic() - self._heard_at > _SILENT_S:
            raise Conflict("The robot's link is down.")
        self._say(order)

    def _say(self, message: Message | None) -> None:
        self._run.tell(Reply(self._connection, message, self._taken))
        self._taken = 0

    def read(self) -> Table | None:
        self._watch_clock()
        if self._taken:
            self._say(None)
        if (rows := self._samples.take(last=self._over)) is not None:
            self._date(rows)
            return rows
        if self._failure:
            raise self._failure
        if self._over and self.outcome == "fall":
            self._run.emit(events.Fall())
        return None if self._over else _NOTHING

    def _date(self, rows: Table) -> None:
        """The promptest batch sets the robot's clock against ours, so a backlog never passes for live."""
        now, robot_s = time.monotonic(), float(rows["time"][-1]) * (1 + _DRIFT)
        self._clock_offset = min(self._clock_offset, now - robot_s)
        self.sampled_s = robot_s + self._clock_offset

    def _watch_clock(self) -> None:
        now = time.monotonic()
        if self._over:
            return
        if self._stop_at is not None and now >= self._stop_at:
            self._over = True
        elif now - self._heard_at > _GIVE_UP_S:
            self._over = True
            self._failure = LogError(f"The robot sent nothing for {_GIVE_UP_S / 60:g} minutes.")
        silent = self._samples.count > 0 and now - self._heard_at > _SILENT_S
        if silent != self._silent:
            self._silent = silent
            self._run.warn(_SILENT if silent else None)
            self._run.emit(events.LinkLost() if silent else events.LinkRestored())

    def note_stored(self, rows: int) -> None:
        if rows > self._stored:
            self._stored = rows
            self._say(protocol.Stored(count=rows))

    def wind_down(self) -> bool:
        self.outcome = "stopped"
        self._stop_at = time.monotonic() + _WIND_DOWN_S
        self._say(protocol.Stop())
        return bool(self._connection or self._samples.count)
