"""Saving a plan, drafting one from a session, and starting from it."""

import pytest

from flexgait_server.plans.draft import routine_done
from tests.support import tuning
from tests.support.devices import robot_with_token
from tests.support.server import ok

ACTIVE = {"mode": "active", "assistance": {"left": 20, "right": 5}, "assist_as_needed": True}


@pytest.mark.parametrize(
    ("reports", "routine"),
    [
        ([(0, "stand-up|turn 90|turn 90"), (4, "turn 90|turn 90"), (9, "turn 90"), (14, "")], None),
        ([(0, "turn 90"), (1, "turn 90|turn 90"), (5, "turn 90"), (9, "")], "turn 90|turn 90"),
        ([(0, ""), (30, "stand-up"), (34, ""), (57, "sit-down"), (60, "")], "stand-up|rest 20|sit-down"),
        ([(0, "forward 2"), (20, "")], "forward 2"),
        ([(0, "forward 5|turn 180|sit-down"), (12, "")], "forward 1.2"),
        ([(0, "forward"), (12, "turn 90"), (18, "")], "forward 1.2|turn 90"),
        ([(0, "back 1"), (0.1, "")], ""),
    ],
)
def test_a_draft_holds_what_was_done_and_not_what_was_cleared(reports, routine):
    reports = [(time_s, list(filter(None, left.split("|")))) for time_s, left in reports]
    done = routine_done(reports, lambda start_s, end_s: 0.1 * (end_s - start_s))
    assert "|".join(done) == ("|".join(reports[0][1]) if routine is None else routine)


@pytest.mark.usefixtures("no_rehearsal", "short_walks")
def test_what_was_done_becomes_the_plan_which_is_checked_again_at_each_start(server):
    client, patient_id = server.client(), server.add_patient()
    path, start = f"/api/patients/{patient_id}/plan", {"source": "plan", "patient_id": patient_id}
    assert ok(client.get(path)) is None and client.post("/api/sessions", json=start).status_code == 404
    chosen = ACTIVE | {"routine": "rest 0.5, forward 0.2", "step_length": 0.12, "patient_effort": "strong"}
    done = server.finished_session(patient_id, steps=None, **chosen)
    draft = ok(client.get(f"/api/sessions/{done}/plan-draft"))
    assert chosen.items() <= draft["options"].items()
    first = ok(client.put(path, json=draft | {"replaces": None}))
    assert client.put(path, json={"source": "simulator", "replaces": None}).status_code == 409
    assert ok(client.get(path)) == first
    plan = ok(server.client("admin").put(path, json=draft | {"replaces": first["id"]}))
    assert client.post("/api/sessions", json=start | {"plan_id": first["id"]}).status_code == 409
    assert server.client("engineer").post("/api/sessions", json=start).status_code == 403

    session = ok(client.post("/api/sessions", json=start | {"plan_id": plan["id"]}))
    assert session["source"] == "simulator" and chosen.items() <= session["options"].items()
    server.stop(session["id"])

    tuning.applied(server, patient_id, changes={"training.most_assistance": 18})
    refusal = client.post("/api/sessions", json=start)
    assert refusal.status_code == 422 and "allows 0 to 18" in refusal.json()["detail"]
    assert ok(client.get(path))["obstacle"] == refusal.json()["detail"]
    assert client.delete(path).status_code == 204 and ok(client.get(path)) is None


def test_a_plan_that_could_not_start_is_not_saved(make_server, database_url):
    server = make_server(database_url=database_url)
    client, path = server.client(), f"/api/patients/{server.add_patient()}/plan"
    simulator, robot = {"source": "simulator"}, {"source": "device", "robot_id": robot_with_token(server)[0]}
    kept = ok(client.put(path, json=robot | {"options": {"routine": "Stand up,\nforward 2 m"}}))
    assert (kept["options"]["routine"], kept["options"]["seated"]) == ("stand-up, forward 2", True)
    for plan, options, cause in [
        (simulator, {"routine": "hop 1"}, "no motion"),
        (simulator, {"routine": "forward 1", "seated": True}, "Stand up first"),
        (simulator, {"routine": "forward 1", "steps": 3}, "number of steps"),
        (simulator, {"step_length": 0.9}, "step length"),
        (robot, {"mode": "active", "assistance": 500}, "tuning allows"),
        (robot, {"gait": "foot-rolling"}, "gait"),
        ({"source": "device"}, {}, "no robot"),
    ]:
        refusal = client.put(path, json=plan | {"options": options})
        assert refusal.status_code == 422 and cause in refusal.json()["detail"]
    assert ok(client.get(path)) == kept
    ok(server.client("engineer").delete(f"/api/robots/{robot['robot_id']}"))
    assert "has been removed" in ok(client.get(path))["obstacle"]
