from types import SimpleNamespace

import numpy as np
import pytest

from flexgait.device import clocks


@pytest.fixture
def ours(monkeypatch):
    clock = SimpleNamespace(now=0.0)
    monkeypatch.setattr(clocks, "time", SimpleNamespace(monotonic=lambda: clock.now))
    return clock


@pytest.mark.parametrize("seed", range(8))
def test_no_offset_drift_or_delay_puts_a_deadline_later_and_a_quick_trip_makes_it_close(ours, seed):
    random = np.random.default_rng(seed)
    offset, rate = random.uniform(-1e6, 1e6), 1 + random.uniform(-5e-4, 5e-4)
    server, ours.now = 0.0, offset
    known = clocks.Clocks()
    for out, back in [*random.uniform(0, 4, (30, 2)), (0.01, 0.01)]:
        echo = offset + rate * server
        server += out + back
        ours.now = offset + rate * server
        known.hear(server - back, echo)
        early = ours.now - known.ours(server)
        assert early >= 0
    assert early < 0.011


def test_a_clock_that_is_set_back_gains_no_time(ours):
    ours.now = 100.0
    known = clocks.Clocks()
    known.hear(5.0, 100.0)
    ours.now = 41.0
    known.hear(6.0)
    assert known.ours(8.0) <= 43.0


def test_what_comes_before_the_server_has_told_its_clock_has_expired(ours):
    assert clocks.Clocks().ours(1e9) < ours.now
