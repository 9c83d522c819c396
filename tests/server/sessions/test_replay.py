import numpy as np
import pytest
from websockets.exceptions import ConnectionClosed

from flexgait.table import Table
from flexgait_server.sessions.tables import EventRow
from tests.support.samples import ramp


@pytest.fixture(scope="module")
def minute(shared_server):
    return shared_server.stored_session(ramp(60))


def test_a_replay_gives_every_sample_once_and_each_event_as_it_passes(shared_server):
    table = ramp(3)
    session_id = shared_server.stored_session(table)
    shared_server.store.call(
        lambda db: db.add(EventRow(session_id=session_id, id=2, kind="push", time_s=1.5, data={}))
    )
    stream = shared_server.stream(session_id)
    hello = stream.receive()
    assert (hello["type"], hello["mode"], hello["channels"]) == (
        "hello",
        "replay",
        ["cop.x", "cop.y", "stance"],
    )
    assert "gyro.pelvis.x" in hello["available"] and hello["labels"] == {"stance": ["left", "right"]}
    stream.send("speed", speed=8)
    stream.until("event", kind="push")
    assert stream.samples()[0][-1] >= 1.5
    assert stream.until("playback", playing=False)["time_s"] == 3
    time, values = stream.samples()
    np.testing.assert_array_equal(time, table["time"])
    np.testing.assert_array_equal(values, table.select(hello["channels"]).values.astype("f4"))
    stream.send("play")
    assert stream.until("playback", jumped=True)["time_s"] == 0
    assert stream.until("samples")["time"][0] == 0


def test_seeking_while_paused_gives_the_history_of_the_chosen_channels_and_no_more(shared_server, minute):
    stream, other = shared_server.stream(minute), shared_server.stream(minute)
    stream.send("pause")
    stream.send("subscribe", channels=["gyro.pelvis.x", "absent"], history_s=5)
    assert stream.until("channels")["channels"] == ["gyro.pelvis.x"]
    stream.send("seek", time_s=40)
    assert stream.until("playback", jumped=True)["playing"] is False
    stream.seen.clear()
    stream.until("samples", lambda frame: frame["time"][-1] == 40)
    stream.until("heartbeat")
    time, values = stream.samples()
    assert (time[0], time[-1], len(time)) == (35.001, 40, 5000)
    np.testing.assert_array_equal(values[:, 0], (2 * time).astype("f4"))
    other.until("heartbeat")
    assert other.until("samples")["time"][-1] < 35


def test_a_bad_request_is_answered_and_the_stream_goes_on(shared_server, minute):
    stream = shared_server.stream(minute)
    for request in (
        "{",
        "[]",
        '{"type": "warp"}',
        '{"type": "seek", "time_s": NaN}',
        '{"type": "speed", "speed": 0}',
        b"\xff",
    ):
        stream.socket.send(request)
        assert stream.until("error")["detail"]
    stream.send("seek", time_s=1e300)
    assert stream.until("playback", jumped=True)["time_s"] == 60


def test_missing_values_travel_as_nan(shared_server):
    table = Table.from_columns({"time": [0, 0.001], "cop.x": [np.nan, 1]})
    stream = shared_server.stream(shared_server.stored_session(table))
    stream.until("playback", playing=False)
    np.testing.assert_array_equal(stream.samples()[1][:, 0], [np.nan, 1])


def test_an_unknown_session_closes_with_4404(shared_server):
    with pytest.raises(ConnectionClosed) as closed:
        shared_server.stream(999).receive()
    assert closed.value.rcvd.code == 4404
