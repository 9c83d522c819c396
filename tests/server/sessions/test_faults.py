"""Processes that are killed, a disk that fills, a database that goes away, and files that rot."""

import io
import os
import random
import re
import resource
import signal
from contextlib import suppress

import numpy as np
import psutil
import pyarrow.parquet as pq
import pytest
from websockets.exceptions import ConnectionClosed

from flexgait.logs import Recording
from flexgait_server.runner.commands import PushPelvis
from flexgait_server.sessions import running, supervisor
from tests.support import tasks
from tests.support.process import alive, server_process
from tests.support.samples import ramp
from tests.support.server import PATIENT_NAME, ok
from tests.support.waiting import wait_for

pytestmark = pytest.mark.usefixtures("no_gaps")
NUDGE = {"force_n": [0, 5, 0], "duration_s": 0.01}


def last_seen(stream):
    """Read until the connection ends, and give the time of the last sample that came."""
    with pytest.raises(ConnectionClosed):
        stream.until("nothing")
    return stream.samples()[0][-1]


def assert_whole(server, session_id, to_s):
    """The export has every millisecond from the start to the session's end, which is not before `to_s`."""
    times = server.export(session_id)["time"]
    np.testing.assert_allclose(times, np.arange(len(times)) / 1000, atol=1e-9)
    assert server.session(session_id)["end_s"] == times[-1].as_py() >= to_s


def test_killing_a_session_loses_at_most_a_second_of_it_and_nothing_of_another(shared_server):
    server, moments = shared_server, random.Random(1)
    *victims, other = server.walks(3)
    seen = {}
    for victim in victims:
        stream, moment_s = server.stream(victim), moments.uniform(1.1, 1.6)
        stream.until("samples", lambda frame, moment_s=moment_s: frame["time"][-1] > moment_s)
        os.kill(server.services.sessions.pid(victim), signal.SIGKILL)
        session = stream.until("hello", mode="replay")["session"]
        assert (session["state"], session["outcome"]) == ("interrupted", "crash")
        seen[victim] = stream.samples()[0][-1]
    seen_s = server.session(other)["end_s"]
    assert server.cut_short(other)["outcome"] == "shutdown"
    assert_whole(server, other, seen_s)
    for victim in victims:
        assert_whole(server, victim, seen[victim] - 1.0)
        wait_for(lambda victim=victim: Recording(server.folder(victim).recording).finished, "compaction")


def test_killing_a_session_while_it_compacts_loses_nothing(shared_server, monkeypatch, short_walks):
    monkeypatch.setattr(running, "enter", tasks.enter_and_die_compacting)
    compacted = []
    note = supervisor.note_compacted
    monkeypatch.setattr(
        supervisor,
        "note_compacted",
        lambda db, session_id: compacted.append(session_id) or note(db, session_id),
    )
    session_id = shared_server.finished_session(steps=1)
    assert shared_server.session(session_id)["outcome"] == "completed"
    assert_whole(shared_server, session_id, 1.0)
    wait_for(lambda: session_id in compacted, "the server to finish what the process left")
    folder = shared_server.folder(session_id).recording
    assert Recording(folder).finished and not any(folder.glob(".*.draft"))


def test_killing_the_server_leaves_no_process_and_the_next_start_recovers_everything(tmp_path, make_server):
    with server_process(tmp_path / "data") as first:
        token, session_id = first.token(), first.walk()
        stream = first.stream(session_id)
        stream.until("samples", lambda frame: frame["time"][-1] > 0.6)
        family = first.descendants()
        ok(first.client().post(f"/api/sessions/{session_id}/push", json=NUDGE))
        push = stream.until("event", kind="push")
        first.process.kill()
        seen_s = last_seen(stream)
        wait_for(lambda: not alive(family), "the orphans to exit")
        assert len(family) >= 2 and not any(
            secret in first.output() for secret in (PATIENT_NAME, token, "Traceback")
        )
    second = make_server(tmp_path / "data")
    session = ok(second.new_client(token).get(f"/api/sessions/{session_id}"))
    assert (session["state"], session["outcome"]) == ("interrupted", "crash")
    assert_whole(second, session_id, seen_s)
    assert ok(second.client().get(f"/api/sessions/{session_id}/events", params={"kind": "push"})) == [push]


def test_the_demo_opens_on_a_walk_and_sigterm_loses_none_of_it(tmp_path, make_server):
    with server_process(tmp_path / "demo", command="demo") as demo:
        links = re.findall(r"http://\S+/link/\S+", demo.output())
        for role, link in zip(("physiotherapist", "engineer"), links, strict=True):
            browser = demo.new_client()
            session_id = int(browser.get(link).headers["location"].removeprefix("/sessions/"))
            assert ok(browser.get(link.replace("/link/", "/api/auth/me?")))["role"] == role
        stream = demo.stream(session_id)
        assert "Fictional" in stream.until("hello", mode="live", timeout_s=300)["session"]["patient"]["name"]
        stream.until("samples", lambda frame: frame["time"][-1] > 0.3)
        family = demo.descendants()
        demo.process.terminate()
        seen_s = last_seen(stream)
        assert demo.process.wait(120) == 0 and "Traceback" not in demo.output()
        wait_for(lambda: not alive(family), "its processes to exit")
    again = make_server(tmp_path / "demo")
    assert again.session(session_id)["outcome"] == "shutdown"
    assert_whole(again, session_id, seen_s)


def test_when_the_disk_fills_the_walk_goes_on_with_a_warning_and_is_whole_once_there_is_room(shared_server):
    server = shared_server
    recovers, stays_full = server.walks(2, at_least_s=0.5)
    streams, pids = {}, {}
    for session_id in (recovers, stays_full):
        streams[session_id], pids[session_id] = (
            server.stream(session_id),
            server.services.sessions.pid(session_id),
        )
        streams[session_id].until("samples")
        size = max(path.stat().st_size for path in server.folder(session_id).recording.iterdir())
        resource.prlimit(pids[session_id], resource.RLIMIT_FSIZE, (size + 300_000, resource.RLIM_INFINITY))
    faults = {
        session_id: stream.until("event", kind="recording_fault") for session_id, stream in streams.items()
    }
    assert "not being recorded" in streams[recovers].until("state")["session"]["warning"]
    streams[recovers].until("samples", lambda frame: frame["time"][-1] > faults[recovers]["time_s"] + 0.3)
    resource.prlimit(pids[recovers], resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
    os.kill(pids[stays_full], signal.SIGTERM)

    resumed = streams[recovers].until("event", kind="recording_resumed")
    assert streams[recovers].until("state", lambda state: not state["session"]["warning"])
    np.testing.assert_allclose(np.diff(streams[recovers].samples()[0]), 0.001, atol=1e-9)
    server.cut_short(recovers)
    assert_whole(server, recovers, resumed["time_s"])
    lost = server.ended(stays_full)
    assert (lost["state"], lost["outcome"]) == ("interrupted", "error") and "Recording stopped" in lost[
        "message"
    ]
    assert_whole(server, stays_full, 0.2)


def test_a_session_outlasts_the_database_and_its_events_are_stored_when_that_returns(postgres, make_server):
    server = make_server(database_url=postgres.new_database())
    session_id = server.walk()
    stream = server.stream(session_id)
    stream.until("samples")
    postgres.stop()
    try:
        assert (
            "database"
            in stream.until("state", lambda message: message["session"]["warning"])["session"]["warning"]
        )
        assert [server.client().get(path).status_code for path in ("/api/health", "/api/patients", "/")] == [
            503
        ] * 3
        server.services.sessions.send(session_id, PushPelvis(**NUDGE))
        push = stream.until("event", kind="push")
        stream.until("samples")
        os.kill(server.services.sessions.pid(session_id), signal.SIGTERM)
    finally:
        postgres.start()
    assert stream.until("hello", mode="replay")["session"]["warning"] is None
    assert ok(server.client().get(f"/api/sessions/{session_id}/events", params={"kind": "push"})) == [push]
    np.testing.assert_allclose(np.diff(stream.samples()[0]), 0.001, atol=1e-9)
    assert_whole(server, session_id, stream.samples()[0][-1])


def test_a_paused_source_shows_in_the_heartbeat_and_a_viewer_who_stops_reading_is_let_go(make_server):
    server = make_server(stalled_viewer_s=0.3)
    session_id = server.walk(at_least_s=0.3)
    keen, stalled = server.stream(session_id), server.stream(session_id, max_queue=1)
    everything = keen.until("hello")["available"]
    viewers = server.services.hub._watchers[session_id]
    wait_for(lambda: len(viewers) == 2)

    def is_let_go():
        with suppress(ConnectionClosed):
            stalled.send("subscribe", channels=everything, history_s=30)
        return len(viewers) == 1

    wait_for(is_let_go, "the stalled viewer to go")

    process = psutil.Process(server.services.sessions.pid(session_id))
    process.suspend()
    try:
        beat = keen.until("heartbeat", lambda beat: beat["age_s"] > 0.5)
    finally:
        process.resume()
    keen.until("samples", lambda frame: frame["time"][-1] > beat["time_s"])
    np.testing.assert_allclose(np.diff(keen.samples()[0]), 0.001, atol=1e-9)


def test_a_damaged_recording_gives_what_is_whole_and_says_what_is_not(shared_server):
    session_id = shared_server.stored_session(ramp(35))
    (path,) = shared_server.folder(session_id).recording.glob("*.parquet")
    column = pq.ParquetFile(path).metadata.row_group(1).column(1)
    with path.open("r+b") as file:
        file.seek(column.data_page_offset + column.total_compressed_size // 2)
        file.write(b"rot!" * 4)
    response = shared_server.client().get(f"/api/sessions/{session_id}/export")
    export = pq.read_table(io.BytesIO(response.content))
    assert "damaged" in response.headers["X-Flexgait-Damage"]
    times = export["time"].to_numpy()
    np.testing.assert_array_equal(export["cop.y"], -ramp(35)["time"].astype("f4"))
    np.testing.assert_array_equal(
        export["cop.x"], np.where((times > 10) & (times <= 20), np.nan, times.astype("f4"))
    )
    stream = shared_server.stream(session_id)
    stream.send("seek", time_s=12)
    assert "damaged" in stream.until("error")["detail"]

    for file in path.parent.iterdir():
        file.write_bytes(b"")
    refusal = shared_server.client().get(f"/api/sessions/{session_id}/export")
    assert refusal.status_code == 422 and "recording" in refusal.json()["detail"]
    stream = shared_server.stream(session_id)
    assert stream.receive()["mode"] == "waiting" and "recording" in stream.until("error")["detail"]
