"""A session's loop, run in this process with a made-up source and analysers."""

import signal
import threading

import numpy as np
import pytest

from flexgait.errors import LogError
from flexgait.logs import Recording
from flexgait_server.runner import journal, loop
from flexgait_server.runner.analyser import Gathered
from flexgait_server.runner.commands import PushPelvis
from flexgait_server.runner.folder import SessionFolder
from flexgait_server.runner.messages import Batch, Order, Request
from flexgait_server.runner.source import Source
from tests.support.samples import ramp

TABLE = ramp(2)


class Ramp(Source):
    paced = False

    def __init__(self, fails_at):
        self.metadata, self._row, self._fails_at = {}, 0, fails_at

    def read(self):
        if self._row == self._fails_at:
            raise LogError("The sensor is unplugged.")
        self._row += 50
        return TABLE.rows(slice(self._row - 50, self._row)) or None


class Collector:
    def __init__(self, fails=False):
        self.times, self.finished, self._fails = [], False, fails

    def add(self, batch):
        assert not self._fails
        self.times.append(batch["time"])

    def finish(self):
        self.finished = True


class FakeLink:
    def __init__(self, commands=(), congested_calls=()):
        self.sent, self.server_gone = [], threading.Event()
        self._commands, self._congestion = list(commands), iter(congested_calls)
        self.send = self.sent.append
        self.give_way = self.exit_with_server = lambda: None

    @property
    def congested(self):
        return next(self._congestion, False)

    def receive(self, timeout_s):
        return self._commands.pop(0) if self._commands else None


@pytest.fixture
def perform(tmp_path, monkeypatch):
    def perform(link, analysers=(), fails_at=None):
        makers = {str(n): lambda run, each=each: each for n, each in enumerate(analysers)}
        monkeypatch.setattr(loop, "ANALYSERS", makers)
        monkeypatch.setattr(loop, "_open_source", lambda run, inputs: Ramp(fails_at))
        monkeypatch.setattr(signal, "signal", lambda *_: None)
        folder = SessionFolder(tmp_path)
        loop.run_session(link, Order(folder, None))
        return {event.kind: event.data for event in journal.read(folder.journal)}, Recording(folder.recording)

    return perform


def test_a_failing_analyser_or_command_is_reported_and_disturbs_nothing_else(perform):
    gathered, push = Collector(), Request(PushPelvis((0, 0, 0), 1))
    events, recording = perform(FakeLink([push]), [Collector(fails=True), Gathered(gathered, 0.3)])
    assert events["analyser_fault"]["analyser"] == "0" and "simulator" in events["command_refused"]["detail"]
    assert (events["ended"]["outcome"], recording.rows, recording.finished) == ("completed", len(TABLE), True)
    np.testing.assert_array_equal(np.concatenate(gathered.times), TABLE["time"])
    assert gathered.finished and len(gathered.times) == 6


def test_a_source_that_fails_ends_the_session_with_its_message_and_its_samples(perform):
    events, recording = perform(FakeLink(), fails_at=500)
    assert (events["ended"], recording.rows) == (
        {"outcome": "error", "message": "The sensor is unplugged."},
        500,
    )


def test_batches_that_a_busy_server_cannot_take_are_counted_and_still_recorded(perform):
    link = FakeLink(congested_calls=[False, True, True])
    _, recording = perform(link)
    batches = [message for message in link.sent if isinstance(message, Batch)]
    assert [(batch.time[0], batch.missed) for batch in batches[:3]] == [(0, 0), (0.15, 100), (0.2, 0)]
    assert recording.rows == len(TABLE)
