"""The life of a session's process."""

import signal
import time
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

import numpy as np

from flexgait.errors import LogError
from flexgait.logs import Recorder, recover
from flexgait.table import Table
from flexgait_server.runner import events, failures, findings, read_back, reports
from flexgait_server.runner.analyser import Analyser
from flexgait_server.runner.inputs import DeviceInputs, Inputs, LogInputs, SimulatorInputs, StoredInputs
from flexgait_server.runner.messages import Batch, Layout, Order
from flexgait_server.runner.obey import obey
from flexgait_server.runner.robot import skeleton
from flexgait_server.runner.run import Run
from flexgait_server.runner.source import BATCH_S, Source
from flexgait_server.runner.sources.device import Device
from flexgait_server.runner.sources.log import UploadedLog
from flexgait_server.runner.sources.session import StoredSession
from flexgait_server.runner.sources.simulator import Simulator
from flexgait_server.runner.tape import Tape
from flexgait_server.workers.link import Link
from flexgait_server.workers.task import describe

T = TypeVar("T")

_MAX_LAG_S = 5.0  # a session that is later than this goes on from the present instead of hurrying
_PROGRESS_S = 0.2
_HURRIED = ("shutdown", "crash")


ANALYSERS: dict[str, Callable[[Run], Analyser | None]] = {
    "failures": failures.create,
    "reports": reports.create,
    "findings": findings.create,
    "tuning": read_back.of_tuning,
}
"""In the order in which they run. One that has nothing to look at in a session gives None."""


def _open_source(run: Run, inputs: Inputs) -> Source:
    match inputs:
        case SimulatorInputs():
            return Simulator(run, inputs)
        case DeviceInputs():
            return Device(run, inputs)
        case LogInputs():
            return UploadedLog(run, inputs)
        case StoredInputs():
            return StoredSession(inputs)


class _Session:
    def __init__(self, link: Link, order: Order) -> None:
        self._link, self._order = link, order
        self._run = Run(link, order)
        self._tape: Tape | None = None
        self._analysers: dict[str, Analyser] = {}
        self._clock_offset: float | None = None
        self._missed = 0
        self._progress_due = 0.0

    def perform(self) -> None:
        run, message = self._run, None
        signal.signal(signal.SIGTERM, lambda *_: setattr(run, "outcome", run.outcome or "shutdown"))
        for stage in (self._stream, self._finish):
            try:
                stage()
            except Exception as error:
                run.outcome = "error"
                message = message or describe(error).replace(f"{run.folder.upload}/", "")
        if self._is_paused:
            return
        assert run.outcome is not None
        run.emit(events.Ended(outcome=run.outcome, message=message or run.remark, **run.summary))
        if self._tape and run.outcome not in _HURRIED:
            self._compact()

    @property
    def _is_paused(self) -> bool:
        return self._order.resumable and self._run.outcome in _HURRIED

    def _stream(self) -> None:
        run = self._run
        run.progress("Preparing the robot")
        run.source = _open_source(run, self._order.inputs)
        if not run.source.live:
            self._link.give_way()
        try:
            self._catch_up()
            while run.outcome is None:
                self._acknowledge()
                table = run.source.read()
                if table is None:
                    run.outcome = run.source.outcome
                elif len(table):
                    self._take(table)
                else:
                    self._obey_one(BATCH_S)
        finally:
            run.source.close()

    def _catch_up(self) -> None:
        """Show the analysers what was recorded before a restart of the server."""
        run, last = self._run, None
        for last in run.source.recorded_rows():
            self._tape = self._tape or self._begin(last)
            run.time_s = float(last["time"][-1])
            self._analyse_all(last)
            if self._link.server_gone.is_set():
                run.outcome = run.outcome or "crash"
            if run.outcome:
                return
        if last is not None:
            self._relay(last.rows(slice(-1, None)), 0.0)

    def _acknowledge(self) -> None:
        if self._tape:
            self._run.source.note_stored(self._tape.durable_rows)

    def _take(self, table: Table) -> None:
        run = self._run
        self._tape = self._tape or self._begin(table)
        run.time_s = float(table["time"][-1])
        self._tape.append(table)
        due = self._due(table) if run.source.paced else 0.0
        self._obey_until(due)
        if run.source.live:
            self._relay(table, run.source.sampled_s or due)
        elif time.monotonic() >= self._progress_due:
            self._progress_due = time.monotonic() + _PROGRESS_S
            run.progress("Estimating", run.source.fraction)
        self._analyse_all(table)

    def _analyse_all(self, table: Table) -> None:
        for name, analyser in list(self._analysers.items()):
            self._analyse(name, analyser.add, table)

    def _begin(self, first: Table) -> Tape:
        run, robot = self._run, self._run.source.robot
        files = {"profile": robot.profile_text, "urdf": robot.urdf_text} if robot else {}
        metadata = {**files, **run.source.metadata, "exact": list(run.source.exact)}
        if run.folder.has_recording:
            recorder = Recorder.resume(run.folder.recording)
        else:
            recorder = Recorder(run.folder.recording, first.names, first.labels, metadata, run.source.exact)
        tape = Tape(run, recorder)
        run.layout = Layout(tuple(name for name in first.names if name != "time"), dict(first.labels))
        if started := run.earlier.of(events.Started):
            self._link.send(started[0])
        else:
            run.emit(events.Started(skeleton=skeleton(robot) if robot else None), first["time"][0])
        if run.source.live:
            self._link.send(run.layout)
        for name, create in ANALYSERS.items():
            if analyser := self._analyse(name, create, run):
                self._analysers[name] = analyser
        return tape

    def _due(self, table: Table) -> float:
        """When, on the monotonic clock, this batch's last sample happens."""
        now, end_s = time.monotonic(), float(table["time"][-1])
        if self._clock_offset is None or now - (self._clock_offset + end_s) > _MAX_LAG_S:
            self._clock_offset = now - end_s
        return self._clock_offset + end_s

    def _obey_until(self, due: float) -> None:
        while self._run.outcome is None:
            left = due - time.monotonic()
            if not self._obey_one(min(max(left, 0.0), BATCH_S)) and left <= BATCH_S:
                return

    def _obey_one(self, wait_s: float) -> bool:
        if (request := self._link.receive(wait_s)) is None:
            if self._link.server_gone.is_set():
                self._run.outcome = self._run.outcome or "crash"
            return False
        obey(self._run, request)
        return True

    def _relay(self, table: Table, due: float) -> None:
        if self._link.congested:
            self._missed += len(table)
            return
        with np.errstate(over="ignore"):
            values = table.select(self._run.layout.names).values.astype(np.float32)
        self._link.send(Batch(table["time"].copy(), values, self._missed, due or time.monotonic()))
        self._missed = 0

    def _analyse(self, name: str, step: Callable[..., T], *arguments: object) -> T | None:
        """An analyser that fails is reported and left out. It never ends a session."""
        try:
            return step(*arguments)
        except Exception as error:
            self._analysers.pop(name, None)
            self._run.emit(events.AnalyserFault(analyser=name, detail=describe(error)))
            return None

    def _finish(self) -> None:
        if self._tape:
            self._run.progress("Saving the session")
            for name, analyser in [] if self._is_paused else list(self._analysers.items()):
                self._analyse(name, analyser.finish)
            self._tape.close()
            self._acknowledge()

    def _compact(self) -> None:
        """Nothing is lost if this fails or is cut short: the server has it done again."""
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        self._link.exit_with_server()
        self._link.give_way()
        with suppress(LogError):
            recover(self._run.folder.recording)


def run_session(link: Link, order: Order) -> None:
    with order.folder.owned():
        _Session(link, order).perform()
