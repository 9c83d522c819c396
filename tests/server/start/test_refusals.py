"""Who may not be put in a robot."""

import time

from flexgait_server.sessions import supervisor
from tests.support.devices import await_robot, robot_with_token
from tests.support.logs import csv_lines, imu_table
from tests.support.server import PATIENT_NAME, ok
from tests.support.waiting import in_thread


def test_a_patient_who_has_outgrown_the_robot_is_recorded_so_and_cannot_start(server):
    client, patient_id = server.client(), server.add_patient()
    path, (robot_id, _) = f"/api/patients/{patient_id}", robot_with_token(server)
    ok(client.put(f"{path}/plan", json={"source": "simulator"}))
    assert ok(client.get(f"{path}/fit")) == {"misfit": None, "session_id": None}
    assert client.patch(path, json={"base_version": 1, "mass_kg": 700}).status_code == 422
    assert ok(client.patch(path, json={"base_version": 1, "mass_kg": 112}))["mass_kg"] == 112
    reason = "The patient's mass is 112 kg; the robot fits 40 to 110 kg."
    assert ok(client.get(f"{path}/fit")) == {"misfit": reason, "session_id": None}
    for start in ({"source": "simulator"}, {"source": "device", "robot_id": robot_id}, {"source": "plan"}):
        refusal = client.post("/api/sessions", json=start | {"patient_id": patient_id})
        assert (refusal.status_code, refusal.json()["detail"]) == (422, reason)
    assert ok(client.get("/api/sessions")) == []


def test_of_several_starts_at_once_for_one_patient_one_is_taken(make_server, database_url, monkeypatch):
    server = make_server(database_url=database_url)
    patient_id, check = server.add_patient(), supervisor.require_free
    robots = [robot_with_token(server, f"Robot {number}")[0] for number in range(3)]

    def check_and_dawdle(*arguments):
        check(*arguments)
        time.sleep(0.2)

    monkeypatch.setattr(supervisor, "require_free", check_and_dawdle)
    client, start = server.client("engineer"), {"source": "device", "patient_id": patient_id}
    asked = [in_thread(client.post, "/api/sessions", json=start | {"robot_id": each}) for each in robots]
    first, *refused = sorted((reply.result() for reply in asked), key=lambda reply: reply.status_code)
    session_id = ok(first)["id"]
    refused.append(client.post("/api/sessions", json={"source": "simulator", "patient_id": patient_id}))
    for refusal in refused:
        assert (refusal.status_code, refusal.json()["session_id"]) == (409, session_id)
        assert f"already in session {session_id}" in refusal.text and PATIENT_NAME not in refusal.text
    assert ok(client.get(f"/api/patients/{patient_id}/fit"))["session_id"] == session_id
    server.stop(session_id)
    server.stop(await_robot(server, robots[0], patient_id))


def test_an_upload_and_a_re_run_put_nobody_in_a_robot(server):
    client, patient_id, (robot_id, _) = server.client(), server.add_patient(), robot_with_token(server)
    stored, waiting = server.finished_session(patient_id, steps=8), await_robot(server, robot_id, patient_id)
    log = {"log": ("walk.csv", "\n".join(csv_lines(imu_table(600))) + "\n")}
    upload = ok(client.post("/api/sessions/upload", files=log, data={"patient_id": patient_id}))
    server.ended(upload["id"])
    again = ok(client.post("/api/sessions", json={"source": "session", "session_id": stored}))
    server.stop(waiting)
    waiting = await_robot(server, robot_id, patient_id)
    still = server.session(again["id"])
    assert not still["ended_at"], still["message"]
    for session_id in (waiting, again["id"]):
        server.stop(session_id)
