"""An action happens once, on time, or not at all, whatever the route."""

import os
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from flexgait_server.accounts.routes import users
from tests.support.server import ok, running_server
from tests.support.waiting import wait_for

PATIENT = {"name": "Fictional Once", "height_m": 1.7, "mass_kg": 60}


def add(server, key, role="physiotherapist", headers=(), **changes):
    headers = {"Idempotency-Key": key, **dict(headers)}
    return server.client(role).post("/api/patients", json=PATIENT | changes, headers=headers)


def count(server):
    return len(ok(server.client().get("/api/patients")))


def meant(server, ago_s):
    return {"Flexgait-Meant-At": str(ok(server.client().get("/api/pulse"))["now_s"] - ago_s)}


def test_retries_get_the_first_reply_even_at_once_and_a_refusal_spends_no_key(make_server, database_url):
    server = make_server(database_url=database_url)
    assert add(server, "a", height_m=9).status_code == 422
    with ThreadPoolExecutor(4) as pool:
        replies = list(pool.map(lambda _: ok(add(server, "a")), range(4)))
    assert replies == replies[:1] * 4 and count(server) == 1
    changed = add(server, "a", mass_kg=61)
    assert (changed.status_code, changed.json()["done"], count(server)) == (409, True, 1)
    assert ok(add(server, "a", "engineer"))["name"] is None and count(server) == 2


def test_a_restart_lets_nothing_happen_twice(tmp_path, make_server):
    with running_server(tmp_path / "data") as server:
        ok(add(server, "a"))
    server = make_server(tmp_path / "data")
    assert (add(server, "a").status_code, count(server)) == (409, 1)
    assert ok(server.client().post("/api/actions/a/cancel")) == {"done": True}


def test_a_cancelled_or_late_action_is_not_done(server):
    assert ok(server.client().post("/api/actions/a/cancel")) == {"done": False}
    assert add(server, "a").status_code == add(server, "b", headers=meant(server, 11)).status_code == 409
    for nonsense in ("soon", "nan", "1e30"):
        assert add(server, "c", headers={"Flexgait-Meant-At": nonsense}).status_code == 422
    assert count(server) == 0
    ok(add(server, "b", headers=meant(server, 3)))
    assert ok(server.client().post("/api/actions/b/cancel")) == {"done": True}


def test_a_command_expires_after_two_seconds_on_its_way_or_in_the_session_but_stop_never(server):
    walk = server.walk(mode="active")
    path, client = f"/api/sessions/{walk}", server.client()
    push = {"force_n": [1, 0, 0]}
    commands = {"push": push, "assistance": {"left": 1, "right": 1}, "controller": {"controller": "rigid"}}
    for name, body in commands.items():
        late = client.post(f"{path}/{name}", json=body, headers=meant(server, 2.01))
        assert late.status_code == 409 and "not done" in late.json()["detail"]

    pid = server.services.sessions.pid(walk)
    os.kill(pid, signal.SIGSTOP)
    threading.Timer(1.5, os.kill, (pid, signal.SIGCONT)).start()
    assert client.post(f"{path}/push", json=push, headers=meant(server, 1)).status_code == 409
    assert ok(client.post(f"{path}/stop", headers=meant(server, 60)))["stopping"]
    server.cut_short(walk)
    kinds = [event["kind"] for event in ok(client.get(f"{path}/events"))]
    assert "push" not in kinds and "controller" not in kinds and kinds.count("assistance") <= 1


def test_a_session_whose_source_is_silent_gives_its_age(server):
    walk = server.walk()
    os.kill(pid := server.services.sessions.pid(walk), signal.SIGSTOP)
    try:
        wait_for(lambda: server.session(walk)["age_s"] > 0.5, "its age to grow")
    finally:
        os.kill(pid, signal.SIGCONT)
    assert server.cut_short(walk)["age_s"] is None


def test_two_admins_who_demote_each_other_at_once_leave_one(make_server, database_url, monkeypatch):
    server = make_server(database_url=database_url)
    clients = [server.client("admin", name) for name in "AB"]
    ids = [ok(client.get("/api/auth/me"))["id"] for client in clients]
    both_let_in, take_turn = threading.Barrier(2), users._take_turn
    monkeypatch.setattr(users, "_take_turn", lambda *given: (both_let_in.wait(30), take_turn(*given)))

    def demote(client, user_id):
        return client.patch(f"/api/users/{user_id}", json={"role": "engineer"}).status_code

    with ThreadPoolExecutor(2) as pool:
        assert sorted(pool.map(demote, clients, reversed(ids))) == [200, 403]


def test_an_edit_of_a_user_or_a_robot_on_an_old_base_changes_nothing(server):
    admin, user = server.client("admin"), ok(server.client("engineer").get("/api/auth/me"))
    edit = {"role": "admin", "base": {"role": "physiotherapist"}}
    assert admin.patch(f"/api/users/{user['id']}", json=edit).json()["current"]["role"] == "engineer"

    path = f"/api/robots/{ok(admin.post('/api/robots', data={'name': 'R', 'built_in': True}))['id']}"
    ok(admin.put(f"{path}/mapping", json={"mapping": "[time]\nrate_hz = 50", "base_version": 1}))
    assert admin.put(f"{path}/mapping", json={"mapping": None, "base_version": 1}).status_code == 409
    assert "50" in ok(admin.get(path))["mapping"]


@pytest.mark.parametrize(("table", "moves"), [("patients", True), ("gaits", False)])
def test_the_pulse_moves_with_its_tables_alone(shared_server, table, moves):
    def revision():
        return ok(shared_server.client().get("/api/pulse", params={"table": table}))["revision"]

    seen = [revision()]
    patient_id = shared_server.add_patient()
    seen.append(revision())
    ok(shared_server.client().patch(f"/api/patients/{patient_id}", json={"base_version": 1, "mass_kg": 61}))
    assert len({*seen, revision()}) == (3 if moves else 1)
