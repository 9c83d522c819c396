from dataclasses import replace

from flexgait_server.demo import history as demo_history
from flexgait_server.demo import setup as demo
from flexgait_server.tuning.cores import receiving_core
from tests.support.server import COMPILE_S, ok
from tests.support.waiting import wait_for


def test_the_demo_gives_its_patients_a_past_once(server, monkeypatch, short_walks):
    short = [replace(past, steps=2) for past in demo_history.HISTORY if past.code == "DEMO-02"][:2]
    monkeypatch.setattr(demo_history, "HISTORY", short)
    monkeypatch.setattr(demo, "_HEAD_START_S", 0)
    demo.start(server.store, server.services.sessions, server.services.chores)
    patients = ok(server.client().get("/api/patients"))
    assert ["Fictional" in patient["name"] for patient in patients] == [True] * 3

    def past():
        visits = ok(server.client().get(f"/api/patients/{patients[1]['id']}/progress"))["sessions"]
        return len(visits) == 2 and visits

    visits = wait_for(past, "the past sessions", COMPILE_S)
    assert [visit["metrics"]["tuning_versions"] for visit in visits] == [[2], [3]]
    assert all(visit["simulated"] and visit["observations"]["exertion"] for visit in visits)
    newest = ok(server.client().get("/api/sessions"))[0]
    assert (newest["patient"]["code"], newest["state"]) == ("DEMO-01", "running")
    assert (
        server.store.call(lambda db: demo_history.start_past_session(db, server.services.sessions, short[0]))
        is None
    )


def test_a_change_goes_to_the_live_walk_and_not_to_a_past_one_that_is_being_made(server, monkeypatch):
    long = replace(demo_history.HISTORY[0], steps=1000)
    monkeypatch.setattr(demo_history, "HISTORY", [])
    demo.start(server.store, server.services.sessions, server.services.chores)
    (live,) = ok(server.client().get("/api/sessions"))
    assert (
        server.store.call(lambda db: demo_history.start_past_session(db, server.services.sessions, long))
        > live["id"]
    )
    assert server.store.call(lambda db: receiving_core(db, live["patient"]["id"]).session_id) == live["id"]
