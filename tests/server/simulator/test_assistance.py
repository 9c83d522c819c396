import pytest

from tests.support.server import ok
from tests.support.waiting import wait_for

ACTIVE = {
    "mode": "active",
    "gait": "foot-rolling",
    "step_length": 0.3,
    "assistance": {"left": 20, "right": 10},
}


@pytest.fixture
def server(shared_server):
    return shared_server


def test_a_physiotherapist_changes_assistance_and_it_is_read_back_and_audited(server):
    session_id = server.walk(**ACTIVE)
    path, client = f"/api/sessions/{session_id}", server.client()
    change = {"left": 25, "right": 0}
    assert server.client("engineer").post(f"{path}/assistance", json=change).status_code == 403
    for bad in ({"left": 41, "right": 0}, {"left": -1, "right": 0}, {"left": 5}, {"left": True, "right": 0}):
        assert client.post(f"{path}/assistance", json=bad).status_code == 422
    assert client.post(f"{path}/assistance", json=change).status_code == 204

    events = wait_for(lambda: ok(client.get(f"{path}/events?kind=assistance"))[1:], "the core's report")
    server.cut_short(session_id)
    assert [event["data"] for event in events] == [change]
    entries = {entry["action"]: entry["details"] for entry in ok(server.client("admin").get("/api/audit"))}
    assert (entries["session.training"], entries["session.assistance"]) == (ACTIVE, change)


@pytest.mark.parametrize(
    ("options", "cause"),
    [({"step_length": 0.35}, "gait.longest_step"), ({"mode": "active", "assistance": 60}, "most_assistance")],
)
def test_a_walk_beyond_the_patients_limits_does_not_start(server, options, cause):
    patient_id, client = server.add_patient(), server.client()
    reply = client.post(
        "/api/sessions", json={"source": "simulator", "patient_id": patient_id, "options": options}
    )
    assert (reply.status_code, cause in reply.text) == (422, True)
    assert ok(client.get(f"/api/sessions?patient_id={patient_id}")) == []


def test_a_step_that_is_too_long_for_the_patients_size_is_refused_with_the_limit(server):
    patient_id, client = server.add_patient(height_m=1.5, mass_kg=40), server.client()
    longest = ok(client.get(f"/api/patients/{patient_id}/longest-steps"))["flat-foot"]
    body = {"source": "simulator", "patient_id": patient_id, "options": {"step_length": 0.3}}
    reply = client.post("/api/sessions", json=body)
    assert (reply.status_code, f"size allows 0 to {longest:g} m" in reply.text) == (422, True)
