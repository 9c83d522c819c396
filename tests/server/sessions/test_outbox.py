import json

import numpy as np
import pytest

from flexgait_server.runner.messages import Batch, Layout
from flexgait_server.sessions import outbox as module
from flexgait_server.sessions.feed import Feed
from flexgait_server.sessions.outbox import Outbox, Overflow
from tests.support.stream import decode


def drain(outbox):
    """What the viewer would read now. Taking from a queue that is not empty never suspends."""
    taken = []
    while len(outbox):
        with pytest.raises(StopIteration) as done:
            outbox.get().send(None)
        item = done.value.value
        taken.append(decode(item) if isinstance(item, bytes) else json.loads(item))
    return taken


def batch(number, missed=0):
    time = np.arange(50 * number, 50 * number + 50) / 1000
    return Batch(time, np.column_stack([time, -time]).astype("f4"), missed)


def test_a_viewer_who_reads_nothing_for_a_minute_is_told_what_it_missed_and_keeps_every_event():
    feed, stalled, keen, read = Feed(layout=Layout(("a", "b"), {})), Outbox(), Outbox(), []
    feed.subscribe(stalled, ["a"], 0)
    feed.subscribe(keen, ["b"], 0)
    for number in range(1210):
        feed.relay(batch(number))
        stalled.put(feed.heartbeat(), replacing="heartbeat")
        if number % 100 == 0:
            stalled.put({"type": "event", "id": number})
        read += drain(keen)
        assert len(stalled) <= module.MAX_BATCHES + 15
    np.testing.assert_array_equal(
        np.concatenate([values[:, 0] for _, values in read]), (-np.arange(60500) / 1000).astype("f4")
    )

    late = drain(stalled)
    messages, times = (
        [m for m in late if isinstance(m, dict)],
        np.concatenate([m[0] for m in late if isinstance(m, tuple)]),
    )
    (gap,) = (message for message in messages if message["type"] == "gap")
    assert (gap["from_s"], gap["rows"] + len(times), times[-1]) == (0, 60500, 60.499)
    assert times[0] == pytest.approx(gap["to_s"] + 0.001)
    assert [m["id"] for m in messages if m["type"] == "event"] == list(range(0, 1210, 100))
    assert [m["time_s"] for m in messages if m["type"] == "heartbeat"] == [60.499]


def test_a_newcomer_gets_the_recent_past_and_then_the_present_with_no_seam():
    feed, outbox = Feed(layout=Layout(("a", "b"), {})), Outbox()
    for number in range(1000):
        feed.relay(batch(number))
    feed.subscribe(outbox, ["b", "a"], 10.0005)
    feed.relay(batch(1000))
    time, values = map(np.concatenate, zip(*drain(outbox), strict=True))
    np.testing.assert_array_equal(time, np.arange(39999, 50050) / 1000)
    np.testing.assert_array_equal(values[:, 1], time.astype("f4"))
    feed.relay(batch(1010, missed=450))
    assert drain(outbox)[0] == {"type": "gap", "from_s": 50.049, "to_s": 50.5, "rows": 450}


def test_rather_than_drop_an_event_the_viewer_is_let_go(monkeypatch):
    monkeypatch.setattr(module, "MAX_MESSAGES", 10)
    outbox = Outbox()
    for number in range(11):
        outbox.put({"type": "event", "id": number})
    with pytest.raises(Overflow):
        drain(outbox)
