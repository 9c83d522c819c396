import io

import numpy as np
import pyarrow.csv
import pytest

from tests.support.samples import ramp
from tests.support.server import PATIENT_NAME, ok

pytestmark = pytest.mark.usefixtures("short_walks", "no_gaps")


def test_a_walk_is_watched_live_pushed_stopped_kept_and_run_again(make_server, database_url):
    server = make_server(database_url=database_url)
    client = server.client()
    started = ok(
        client.post("/api/sessions", json={"source": "simulator", "patient_id": server.add_patient()})
    )
    path = f"/api/sessions/{started['id']}"
    assert started["state"] == "running" or started["progress"]["stage"]
    watcher, engineer = server.stream(started["id"]), server.stream(started["id"], "engineer")
    hello = watcher.until("hello", mode="live", timeout_s=300)
    assert {"toe_error.z", "deform.left_hip.x", "dcm.y", "plan.cop.x", "stance"} <= set(hello["channels"])
    assert len(ok(client.get(f"{path}/robot"))["flexibilities"]) == 4
    watcher.until("samples", lambda frame: frame["time"][-1] > 0.3)
    ok(client.post(f"{path}/push", json={"force_n": [0, 20, 0], "duration_s": 0.05}))
    push = watcher.until("event", kind="push")
    assert watcher.until("heartbeat")["age_s"] is not None
    assert (
        client.post("/api/sessions", json={"source": "session", "session_id": started["id"]}).status_code
        == 409
    )

    stopping = ok(client.post(f"{path}/stop"))
    assert stopping["stopping"] or stopping["ended_at"]
    session = watcher.until("hello", mode="replay")["session"]
    assert (session["state"], session["outcome"], session["message"]) == ("finished", "stopped", None)
    assert watcher.until("playback")["playing"] is False
    assert ok(client.post(f"{path}/stop")) == session
    assert client.post(f"{path}/push", json={"force_n": [0, 20, 0]}).status_code == 409
    assert ok(client.get(f"{path}/events", params={"kind": "push"})) == [push]

    export, (time, values) = server.export(started["id"]), watcher.samples()
    np.testing.assert_allclose(export["time"], np.arange(len(export)) / 1000, atol=1e-9)
    assert session["duration_s"] == pytest.approx(export["time"][-1].as_py())
    np.testing.assert_array_equal(time, export["time"][-len(time) :])
    np.testing.assert_array_equal(values[:, hello["channels"].index("dcm.y")], export["dcm.y"][-len(time) :])
    assert engineer.until("hello", mode="replay")["session"]["patient"]["name"] is None
    stored = b"".join(file.read_bytes() for file in server.settings.sessions.rglob("*") if file.is_file())
    assert PATIENT_NAME not in str(engineer.seen) and PATIENT_NAME.encode() not in stored

    if database_url is None:
        again = ok(client.post("/api/sessions", json={"source": "session", "session_id": started["id"]}))
        server.wait(again["id"], lambda session: session["duration_s"] > 0.3)
        assert server.stop(again["id"])["simulated"]
        rerun = server.export(again["id"])
        for name in export.column_names:
            np.testing.assert_array_equal(rerun[name], export[name][: len(rerun)], name)


def test_a_fall_ends_the_session_as_a_fall(shared_server):
    session_id = shared_server.walk()
    push = {"force_n": [0, 2000, 0], "duration_s": 1}
    ok(shared_server.client().post(f"/api/sessions/{session_id}/push", json=push))
    session = shared_server.ended(session_id)
    assert (session["state"], session["outcome"]) == ("finished", "fall")
    assert (
        len(ok(shared_server.client().get(f"/api/sessions/{session_id}/events", params={"kind": "fall"})))
        == 1
    )


def test_beyond_the_limit_a_session_is_refused_until_one_ends(make_server):
    server = make_server(max_sessions=1)
    body = {"source": "simulator", "patient_id": server.add_patient()}
    first = ok(server.client().post("/api/sessions", json=body))
    refusal = server.client().post("/api/sessions", json=body)
    assert refusal.status_code == 429 and "at most 1 " in refusal.json()["detail"]
    assert server.stop(first["id"])["outcome"] == "stopped"
    assert ok(server.client().post("/api/sessions", json=body))["id"] == first["id"] + 1


def test_no_session_starts_on_a_disk_that_is_nearly_full(make_server):
    server = make_server(min_free_bytes=2**62)
    refusal = server.client().post(
        "/api/sessions", json={"source": "simulator", "patient_id": server.add_patient()}
    )
    assert refusal.status_code == 507 and "MB free" in refusal.json()["detail"]
    assert ok(server.client().get("/api/sessions")) == []


def test_sessions_are_listed_newest_first_by_patient_and_by_page(shared_server):
    patient_id = shared_server.add_patient()
    ids = [shared_server.stored_session(ramp(0.01), patient_id) for _ in range(3)]
    shared_server.stored_session(ramp(0.01))
    page = shared_server.client().get(
        "/api/sessions", params={"patient_id": patient_id, "limit": 2, "offset": 1}
    )
    assert ([session["id"] for session in ok(page)], page.headers["X-Total-Count"]) == ([ids[1], ids[0]], "3")


def test_a_range_exports_as_csv_and_an_empty_one_keeps_its_columns(shared_server):
    session_id = shared_server.stored_session(ramp(3))
    query = {"format": "csv", "start_s": 0.999, "end_s": 1.001}
    response = shared_server.client().get(f"/api/sessions/{session_id}/export", params=query)
    table = pyarrow.csv.read_csv(io.BytesIO(response.content))
    assert table["time"].to_pylist() == [0.999, 1, 1.001] and table["stance"].to_pylist() == [
        "left",
        "right",
        "right",
    ]
    empty = shared_server.export(session_id, start_s=10)
    assert (len(empty), tuple(empty.column_names)) == (0, ramp(3).names)
    exports = ok(shared_server.client("admin").get("/api/audit", params={"action": "session.export"}))
    assert [entry["session_id"] for entry in exports[:2]] == [session_id] * 2
