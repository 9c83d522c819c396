import re
import socket

import pytest
from websockets.exceptions import ConnectionClosed, InvalidStatus

from flexgait_server.kit.log import PrivateFormatter
from tests.support.samples import ramp
from tests.support.server import PATIENT_NAME, ok
from tests.support.waiting import wait_for


def test_only_the_servers_own_names_are_answered(make_server):
    server = make_server(allowed_hosts=("gait.clinic.example",))
    expected = {
        "localhost:1": 200,
        "[::1]:1": 200,
        "GAIT.clinic.example": 200,
        "other.example": 403,
        "localhost.other.example": 403,
        "[": 403,
    }
    assert {
        host: server.client(None).get("/api/health", headers={"Host": host}).status_code for host in expected
    } == expected


def test_another_sites_page_can_neither_change_nor_watch(shared_server):
    session_id = shared_server.stored_session(ramp(0.1))
    token = {"Authorization": f"Bearer {shared_server.token()}"}
    for origin in ("http://other.example", "null", "http://127.0.0.1:1"):
        assert (
            shared_server.client()
            .post(f"/api/sessions/{session_id}/stop", headers={"Origin": origin})
            .status_code
            == 403
        )
        with pytest.raises(InvalidStatus, match="403"):
            shared_server.stream(session_id, headers=token, origin=origin)
    assert (
        shared_server.stream(session_id, headers=token, origin=shared_server.url).receive()["type"] == "hello"
    )


def test_a_websocket_under_another_name_is_refused(shared_server):
    with socket.create_connection(("127.0.0.1", int(shared_server.url.rpartition(":")[2]))) as connection:
        connection.sendall(
            f"GET /api/sessions/1/stream HTTP/1.1\r\nHost: other.example\r\nOrigin: http://other.example\r\n"
            f"Authorization: Bearer {shared_server.token()}\r\nUpgrade: websocket\r\nConnection: Upgrade\r\n"
            f"Sec-WebSocket-Key: {'A' * 22}==\r\nSec-WebSocket-Version: 13\r\n\r\n".encode()
        )
        assert connection.recv(100).startswith(b"HTTP/1.1 403")


def test_replies_forbid_inline_script_and_the_api_page_needs_nothing_from_elsewhere(shared_server):
    client = shared_server.client(None)
    for path in ("/sign-in", "/api/patients", "/absent", "/api/docs"):
        response = client.get(path)
        assert "script-src 'self';" in response.headers["Content-Security-Policy"]
        assert response.headers["Cache-Control"] == "no-store"
    assets = re.findall(r'(?:src|href)="(?!data:)([^"]+)"', response.text)
    assert len(assets) == 3 and "<script>" not in response.text
    assert all(path.startswith("/api/") and client.get(path).status_code == 200 for path in assets)
    assert "/api/sessions/{session_id}/export" in ok(client.get("/api/openapi.json"))["paths"]


def test_a_large_body_is_refused_and_a_strangers_is_not_even_read(shared_server):
    response = shared_server.client().post("/api/patients", json={"name": "x" * 2**20})
    assert response.status_code == 413 and "1 MB" in response.json()["detail"]
    with socket.create_connection(("127.0.0.1", int(shared_server.url.rpartition(":")[2])), 20) as connection:
        connection.sendall(
            b"POST /api/sessions/upload HTTP/1.1\r\nHost: localhost\r\nContent-Length: 1000000000\r\n"
            b"Content-Type: multipart/form-data; boundary=x\r\n\r\n"
        )
        assert connection.recv(100).startswith(b"HTTP/1.1 401")


def test_floods_are_refused(make_server, shared_server):
    client = make_server(requests_per_s=0.1).client(None)
    statuses = [client.get("/api/health").status_code for _ in range(8)]
    assert statuses[0] == 200 and 429 in statuses
    stream = shared_server.stream(shared_server.stored_session(ramp(0.1)))
    with pytest.raises(ConnectionClosed) as closed:
        for _ in range(5000):
            stream.send("pause")
        stream.until("nothing")
    assert closed.value.rcvd.code == 4429


def test_a_fault_of_ours_tells_neither_the_client_nor_the_log_what_it_was_handling(
    shared_server, monkeypatch, caplog
):
    def fail(db, patient):
        try:
            raise KeyError(patient.name)
        except KeyError as error:
            raise RuntimeError(f"Failing row contains {patient.name}") from error

    monkeypatch.setattr("flexgait_server.patients.service.add_patient", fail)
    caplog.handler.setFormatter(PrivateFormatter())
    response = shared_server.client().post(
        "/api/patients", json={"name": PATIENT_NAME, "height_m": 1.7, "mass_kg": 60}
    )
    assert response.status_code == 500 and "log" in response.json()["detail"]
    wait_for(lambda: "KeyError" in caplog.text, "the log")
    assert "RuntimeError" in caplog.text and PATIENT_NAME not in caplog.text + response.text
