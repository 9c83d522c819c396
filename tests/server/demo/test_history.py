from dataclasses import replace

from flexgait_server.demo import cases, history
from flexgait_server.demo import setup as demo
from flexgait_server.tuning.cores import receiving_core
from tests.support.courses import visits_of
from tests.support.server import COMPILE_S, ok
from tests.support.waiting import wait_for


def test_the_demo_gives_its_patients_a_past_once(server, monkeypatch, short_walks):
    first, _, third, *_, last = (past for past in cases.HISTORY if past.code == cases.IMPROVING)
    short = [replace(past, options=past.options | {"routine": "forward 0.3"}) for past in (first, last)]
    short[1] = replace(short[1], changes=third.changes)
    monkeypatch.setattr(cases, "HISTORY", short)
    monkeypatch.setattr(demo, "_HEAD_START_S", 0)
    demo.start(server.store, server.services.sessions, server.services.chores)
    patients = ok(server.client().get("/api/patients"))
    assert ["Fictional" in patient["name"] for patient in patients] == [True] * 3

    def past():
        sessions = ok(server.client().get(f"/api/patients/{patients[1]['id']}/progress"))["sessions"]
        return len(sessions) == 2 and sessions

    sessions = wait_for(past, "the past sessions", COMPILE_S)
    assert [each["metrics"]["tuning_versions"] for each in sessions] == [[1], [2]]
    before, after = visits = visits_of(server, patients[1]["id"])
    assert all(visit["simulated"] and visit["exertion"] for visit in visits)
    assert after["right"]["patient_effort_nm"] > before["right"]["patient_effort_nm"] + 20
    newest = ok(server.client().get("/api/sessions"))[0]
    assert (newest["patient"]["code"], newest["state"]) == ("DEMO-01", "running")
    assert server.store.call(history.start_past_session, server.services.sessions, short[0]) is None


def test_a_change_goes_to_the_live_walk_and_not_to_a_past_one_that_is_being_made(server, monkeypatch):
    long = replace(cases.HISTORY[0], options={"steps": 1000})
    monkeypatch.setattr(cases, "HISTORY", [])
    demo.start(server.store, server.services.sessions, server.services.chores)
    (live,) = ok(server.client().get("/api/sessions"))
    assert server.store.call(history.start_past_session, server.services.sessions, long) > live["id"]
    assert (
        server.store.call(lambda db: receiving_core(db, live["patient"]["id"], None).session_id) == live["id"]
    )
