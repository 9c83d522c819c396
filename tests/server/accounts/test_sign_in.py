from datetime import timedelta
from itertools import count

import pytest
from argon2 import PasswordHasher
from websockets.exceptions import ConnectionClosed

from flexgait_server.auth import users
from flexgait_server.auth.rates import SignInThrottle
from flexgait_server.auth.tables import Credential
from flexgait_server.kit.errors import TooMany
from flexgait_server.sessions import viewer
from flexgait_server.store.base import now
from tests.support.samples import ramp
from tests.support.server import ok

PASSWORD = "pâté en croûte"
NUMBERS = count()


@pytest.fixture
def server(shared_server):
    return shared_server


@pytest.fixture(autouse=True)
def cheap_hashes(monkeypatch):
    assert users._hasher.memory_cost >= 2**16, "outside these tests a hash takes 64 MB"
    monkeypatch.setattr(users, "_hasher", PasswordHasher(time_cost=1, memory_cost=64))


@pytest.fixture
def user(server):
    body = {"name": f"Zoë {next(NUMBERS)}", "role": "physiotherapist", "password": PASSWORD}
    return ok(server.client("admin").post("/api/users", json=body))


def browser(server, name, role="physiotherapist"):
    """A client that holds a cookie and sends its CSRF token."""
    client = server.new_client()
    client.get(server.link(role, name=name))
    client.headers["X-CSRF-Token"] = ok(client.get("/api/auth/me"))["csrf_token"]
    return client


def sign_in(server, name, password, client=None):
    return (client or server.new_client()).post(
        "/api/auth/sign-in", json={"name": name, "password": password}
    )


def test_a_cookie_changes_nothing_without_its_own_csrf_token_and_no_secret_is_stored(server, user):
    client = server.new_client()
    response = sign_in(server, user["name"].upper(), PASSWORD, client)
    assert {"httponly", "samesite=lax"} <= set(response.headers["set-cookie"].lower().split("; "))
    (cookie,) = client.cookies.values()
    for token in ("", browser(server, user["name"]).headers["X-CSRF-Token"]):
        assert client.post("/api/auth/sign-out", headers={"X-CSRF-Token": token}).status_code == 403
    assert server.new_client(cookie).get("/api/auth/me").status_code == 401

    token = server.token(name=user["name"])
    stored = b"".join(path.read_bytes() for path in server.settings.data.glob("flexgait.sqlite*"))
    assert b"$argon2id$" in stored and not any(
        secret.encode() in stored for secret in (PASSWORD, cookie, token)
    )

    kept = dict(client.cookies)
    ok(client.post("/api/auth/sign-out", headers={"X-CSRF-Token": ok(response)["csrf_token"]}))
    client.cookies.update(kept)
    assert client.get("/api/auth/me").status_code == 401


def test_behind_https_the_cookie_is_secure(server):
    response = server.new_client().get(server.link(), headers={"X-Forwarded-Proto": "https"})
    assert "secure" in response.headers["set-cookie"].lower().split("; ")


def test_a_link_signs_in_once(server):
    link = server.link("engineer", "/sessions/4")
    assert server.new_client().get(link).headers["location"] == "/sessions/4"
    second = server.new_client().get(link)
    assert second.status_code == 404 and "has been used" in second.text and not second.cookies


def test_guessing_is_throttled_and_an_unknown_name_looks_like_a_wrong_password(server, user):
    replies = [sign_in(server, user["name"], "a wrong guess") for _ in range(5)] + [
        sign_in(server, "Nobody", PASSWORD)
    ]
    assert {(reply.status_code, reply.text) for reply in replies} == {(401, replies[0].text)}
    throttled = sign_in(server, user["name"], PASSWORD)
    assert throttled.status_code == 429 and 0 < int(throttled.headers["Retry-After"]) <= 60


def test_the_throttle_forgives_with_time_and_spares_other_addresses_and_right_passwords():
    clock = [0.0]
    throttle = SignInThrottle(lambda: clock[0])
    for _ in range(100):
        throttle.attempt("a", "here")
        throttle.succeeded("a", "here")
    for _ in range(5):
        throttle.attempt("a", "here")
    with pytest.raises(TooMany):
        throttle.attempt("A ", "here")
    throttle.attempt("a", "elsewhere")
    clock[0] += 61
    throttle.attempt("a", "here")
    with pytest.raises(TooMany):
        for number in range(31):
            throttle.attempt(f"name {number}", "third")


@pytest.mark.parametrize(
    "aged", [{"last_used_at": timedelta(hours=2.1)}, {"expires_at": timedelta(seconds=1)}]
)
def test_a_sign_in_expires(server, user, aged):
    client = browser(server, user["name"])
    values = {name: now() - age for name, age in aged.items()}
    server.store.call(lambda db: db.query(Credential).filter_by(user_id=user["id"]).update(values))
    assert client.get("/api/auth/me").status_code == 401


def test_changing_the_password_needs_the_old_one_and_signs_other_browsers_out(server, user):
    here, there = browser(server, user["name"]), browser(server, user["name"])
    for current, new, status in (
        ("a wrong guess", "long enough", 403),
        (PASSWORD, "short", 422),
        (PASSWORD, "long enough", 204),
    ):
        assert (
            here.post(
                "/api/auth/password", json={"current_password": current, "new_password": new}
            ).status_code
            == status
        )
    assert [client.get("/api/auth/me").status_code for client in (here, there)] == [200, 401]
    assert [
        sign_in(server, user["name"], password).status_code for password in (PASSWORD, "long enough")
    ] == [401, 200]


def test_users_manage_their_own_tokens_only_and_an_admin_keeps_their_access(server):
    engineer, admin = server.client("engineer"), server.client("admin")
    admin_path = f"/api/users/{ok(admin.get('/api/auth/me'))['id']}"
    issued = ok(server.client().post("/api/tokens", json={"label": "script"}))
    assert engineer.post("/api/tokens", json={"label": "x", "user_id": issued["user_id"]}).status_code == 403
    assert engineer.delete(f"/api/tokens/{issued['id']}").status_code == 404
    assert {token["user_name"] for token in ok(engineer.get("/api/tokens"))} == {"engineer"}
    listed = admin.get("/api/tokens").text
    assert "script" in listed and issued["token"] not in listed
    assert [
        admin.patch(admin_path, json=change).status_code
        for change in ({"disabled": True}, {"role": "engineer"})
    ] == [409] * 2
    assert (
        admin.post("/api/users", json={"name": "ADMIN", "role": "admin", "password": PASSWORD}).status_code
        == 409
    )


@pytest.mark.parametrize("ending", ["sign-out", "revoked token", "disabled", "new role"])
def test_an_open_stream_closes_when_its_sign_in_ends(server, ending, monkeypatch):
    monkeypatch.setattr(viewer, "RECHECK_S", 0.05)
    client, admin = browser(server, ending), server.client("admin")
    token = ok(client.post("/api/tokens", json={"label": "stream"}))
    cookie = {"Cookie": "=".join(*client.cookies.items()), "Origin": server.url}
    headers = cookie if ending == "sign-out" else {"Authorization": f"Bearer {token['token']}"}
    stream = server.stream(server.stored_session(ramp(0.1)), headers=headers)
    stream.until("heartbeat")
    if ending == "sign-out":
        ok(client.post("/api/auth/sign-out"))
    elif ending == "revoked token":
        ok(admin.delete(f"/api/tokens/{token['id']}"))
    else:
        change = {"disabled": True} if ending == "disabled" else {"role": "engineer"}
        ok(admin.patch(f"/api/users/{token['user_id']}", json=change))
    with pytest.raises(ConnectionClosed) as closed:
        stream.until("nothing")
    assert closed.value.rcvd.code == 4401
