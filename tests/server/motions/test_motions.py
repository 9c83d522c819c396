"""Moving a simulated patient through the API."""

import pytest

from tests.support.devices import events
from tests.support.samples import ramp
from tests.support.server import COMPILE_S, ok
from tests.support.waiting import wait_for


@pytest.fixture
def server(shared_server, short_walks, monkeypatch):
    monkeypatch.setattr("flexgait_server.actions.expiry.COMMAND_S", COMPILE_S)
    return shared_server


def reported(server, session_id, kind="motions", **expected):
    def latest():
        data = [event["data"] for event in events(server, session_id, kind)[-1:]]
        return data and expected.items() <= data[0].items() and data[0]

    return wait_for(latest, f"the report {expected}", COMPILE_S)


def audited(server, session_id):
    entries = ok(server.client("admin").get("/api/audit"))
    return [(each["action"], each["details"]) for each in entries[::-1] if each["session_id"] == session_id]


@pytest.mark.parametrize(
    ("role", "options", "status", "cause"),
    [
        ("engineer", {"routine": "forward 1"}, 403, "Only a clinician"),
        ("engineer", {"seated": True}, 403, "Only a clinician"),
        ("physiotherapist", {"routine": "jump"}, 422, "no motion 'jump'"),
        ("physiotherapist", {"routine": "sit-down, forward 1"}, 422, "while seated"),
        ("physiotherapist", {"routine": "forward 1", "seated": True}, 422, "while seated"),
        ("physiotherapist", {"routine": "stand-up", "seated": False}, 422, "standing already"),
        ("physiotherapist", {"routine": "forward 1", "steps": 4}, 422, "number of steps"),
        ("physiotherapist", {"routine": "turn 90", "controller": "rigid"}, 422, "rigid PID"),
    ],
)
def test_a_routine_that_may_not_be_done_starts_nothing(server, role, options, status, cause):
    patient_id = server.add_patient()
    body = {"source": "simulator", "patient_id": patient_id, "options": options}
    reply = server.client(role).post("/api/sessions", json=body)
    assert (reply.status_code, cause in reply.json()["detail"]) == (status, True), reply.text
    assert ok(server.client().get(f"/api/sessions?patient_id={patient_id}")) == []


def test_a_session_waits_after_its_routine_and_takes_each_motion_once(server):
    session_id = server.walk(routine="Rest 0.1 s")
    client, path = server.client(), f"/api/sessions/{session_id}"
    reported(server, session_id, motions=[])
    waited_s = server.session(session_id)["duration_s"] + 0.5
    assert server.wait(session_id, lambda session: session["duration_s"] > waited_s)["takes_requests"]

    def ask(routine, role="physiotherapist", **headers):
        return server.client(role).post(f"{path}/motions", json={"routine": routine}, headers=headers)

    assert ask("forward 1", "engineer").status_code == 403
    assert [ask(text).status_code for text in ("", "forward", "forward 1,5")] == [422] * 3
    refused = ask("forward 1, stand-up")
    assert (refused.status_code, "standing already" in refused.text) == (409, True)
    long_ago = str(ok(client.get("/api/pulse"))["now_s"] - 11)
    assert ask("forward 1", **{"Flexgait-Meant-At": long_ago}).status_code == 409
    assert [ask("rest 60, turn -90", **{"Idempotency-Key": "a-tap"}).status_code for _ in "12"] == [204, 204]
    reported(server, session_id, motions=["rest 60", "turn -90"])

    ok(client.post(f"{path}/pause"))
    ok(client.post(f"{path}/resume"))
    ok(client.delete(f"{path}/motions"))
    reported(server, session_id, motions=[])
    assert client.post(f"{path}/resume").status_code == 409
    ok(client.post(f"{path}/stop"))
    assert ask("forward 1").status_code == 409
    assert server.ended(session_id)["outcome"] == "stopped"
    others = ("_failed", "start", "view")
    done = [each for each in audited(server, session_id) if not each[0].endswith(others)]
    assert done == [
        ("session.motions", {"routine": "rest 0.1"}),
        ("session.motions", {"routine": "rest 60, turn -90"}),
        *[(f"session.{action}", {}) for action in ("pause", "resume", "cancel")],
    ]
    assert ("session.motions_failed", "forward 1, stand-up") in [
        (action, details.get("routine")) for action, details in audited(server, session_id)
    ]


def test_a_seated_patient_is_not_walked_and_the_training_changes_while_they_wait(server):
    session_id = server.walk(seated=True)
    client, path = server.client(), f"/api/sessions/{session_id}"
    report = reported(server, session_id, seated=True, motions=[])
    assert 0.35 < report["seat_height"] < 0.7
    assert {"forward", "sit-down"} <= report["refusals"].keys() and "stand-up" not in report["refusals"]
    reply = client.post(f"{path}/motions", json={"routine": "forward 1"})
    assert (reply.status_code, "seated" in reply.json()["detail"]) == (409, True)

    legs = {"left": 5, "right": 0}
    assert client.post(f"{path}/assistance", json=legs).status_code == 409
    ok(client.post(f"{path}/mode", json={"mode": "active"}))
    reported(server, session_id, "assistance", left=15, right=15)
    assert client.post(f"{path}/resistance", json={"left": 500, "right": 0}).status_code == 422
    ok(client.post(f"{path}/resistance", json=legs))
    assert "meanwhile" in client.post(f"{path}/resistance", json={"left": 2, "base": {"left": 0}}).text
    ok(client.post(f"{path}/assist-as-needed", json={"on": True}))
    reported(server, session_id, "training", mode="active", resistance=legs, assist_as_needed=True)
    assert server.stop(session_id)["outcome"] == "stopped"
    assert events(server, session_id, "analyser_fault") == ok(client.get(f"{path}/alerts")) == []


def test_the_rigid_pid_and_other_motions_never_meet(server):
    session_id = server.walk(controller="rigid")
    client, path = server.client(), f"/api/sessions/{session_id}"
    ok(client.delete(f"{path}/motions"))
    for route, body in (("motions", {"routine": "turn 90"}), ("mode", {"mode": "active"})):
        assert "rigid PID" in client.post(f"{path}/{route}", json=body).text
    ok(client.post(f"{path}/controller", json={"controller": "compensated"}))
    ok(client.post(f"{path}/motions", json={"routine": "turn 90"}))
    assert "rigid PID" in client.post(f"{path}/controller", json={"controller": "rigid"}).text
    server.cut_short(session_id)


def test_a_session_that_has_ended_is_not_moved(server):
    reply = server.client().post(f"/api/sessions/{server.stored_session(ramp(0.01))}/pause")
    assert (reply.status_code, reply.json()["detail"]) == (409, "This session is not running.")
