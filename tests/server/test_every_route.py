"""Every route that the application has, called as every role and as nobody."""

import re

import pytest
from fastapi.routing import iter_route_contexts
from starlette.routing import Mount
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from flexgait.model import exoskeleton
from flexgait_server.auth.access import Gate
from flexgait_server.auth.roles import Role
from tests.support.samples import ramp
from tests.support.server import PATIENT_NAME, ok

OPEN_TO_ALL = {
    "/api/health",
    "/api/auth/sign-in",
    "/api/openapi.json",
    "/api/docs",
    "/api/docs/{name}",
    "/openapi.json",
    "/docs",
    "/link/{secret}",
    "/sign-in",
}
FILES = ("/static", "/favicon")
FOR_ADMINS = ("/api/users", "/api/audit")
ABSENT = "987654"


def gates_of(dependant):
    own = [dependant.call] if isinstance(dependant.call, Gate) else []
    return own + [gate for inner in dependant.dependencies for gate in gates_of(inner)]


@pytest.fixture(scope="module")
def routes(shared_server):
    """Each as (method, path, the roles that may use it), where None stands for everyone."""
    found = []
    for route in iter_route_contexts(shared_server.app.routes):
        if route.path.startswith(FILES):
            continue
        assert not isinstance(route.original_route, Mount), f"{route.path} is mounted, and so checks no role."
        gates = gates_of(route.dependant)
        assert gates, f"{route.path} names no role: see flexgait_server.auth.access."
        closed = [set(gate.roles) for gate in gates if not gate.public]
        found += [
            (method, route.path, set.intersection(*closed) if closed else None)
            for method in route.methods or ["WS"]
        ]
    return found


@pytest.fixture(scope="module")
def ids(shared_server):
    patient_id = shared_server.add_patient()
    session_id = shared_server.stored_session(
        ramp(1), patient_id, exoskeleton(), log_name=f"{PATIENT_NAME}.csv"
    )
    return {"patient_id": str(patient_id), "session_id": str(session_id)}


def call(server, role, method, path, ids, user=None):
    """Reads go to a patient and a session that exist.

    Changes go to none, so that each call finds the same.
    """
    known = ids if method in ("GET", "WS") else {}
    url = re.sub(r"\{(\w+)[^}]*\}", lambda name: known.get(name[1], ABSENT), path)
    client = server.client(role, user)
    if method != "WS":
        response = client.request(method, url, json=None if method == "GET" else {})
        sent_to_sign_in = response.headers.get("location", "").startswith("/sign-in")
        return 401 if sent_to_sign_in else response.status_code, f"{response.headers} {response.text}"
    headers = {name: value for name, value in client.headers.items() if name == "authorization"}
    try:
        with connect(
            server.url.replace("http", "ws", 1) + url,
            additional_headers=headers,
            proxy=None,
            close_timeout=0.1,
        ) as socket:
            return 101, str(socket.recv(120))
    except InvalidStatus as refusal:
        return refusal.response.status_code, ""


def test_the_routes_that_are_open_to_all_or_for_admins_are_those_meant(routes):
    assert {path for _, path, roles in routes if roles is None} <= OPEN_TO_ALL
    assert {frozenset(roles) for _, path, roles in routes if path.startswith(FOR_ADMINS)} == {
        frozenset({Role.ADMIN})
    }


@pytest.mark.parametrize("role", [None, *Role])
def test_each_route_admits_its_roles_alone_and_shows_names_to_clinicians_alone(
    shared_server, routes, ids, role
):
    showing_the_name = []
    for method, path, roles in routes:
        status, text = call(shared_server, role, method, path, ids)
        where = f"{method} {path} as {role} gave {status}: {text[-300:]}"
        assert status < 500, where
        if roles is not None and role not in roles:
            known = role is not None and bool(roles)
            assert status in (
                (403,) if known or method == "WS" else (401,) if role is None else (401, 403)
            ), where
        elif roles is not None:
            # A page may be for fewer roles than the API that fills it.
            assert status not in ((401, 403) if path.startswith("/api/") else (401,)), where
        if PATIENT_NAME in text:
            showing_the_name.append(f"{method} {path}")
    if role in (Role.PHYSIOTHERAPIST, Role.ADMIN):
        assert {"GET /api/patients", "GET /api/sessions", "WS /api/sessions/{session_id}/stream"} <= {
            *showing_the_name
        }
    else:
        assert showing_the_name == []


def test_each_route_that_reads_of_a_patient_or_shows_their_name_is_audited(shared_server, routes, ids):
    reads = [(method, path) for method, path, _ in routes if method in ("GET", "WS") and "/api/" in path]
    personal = []
    for number, (method, path) in enumerate(reads):
        name = f"reader {number}"
        _, text = call(shared_server, Role.ADMIN, method, path, ids, name)
        if PATIENT_NAME in text or "{patient_id}" in path or "{session_id}" in path:
            personal.append((name, path))
    entries = ok(shared_server.client("admin").get("/api/audit?limit=1000"))
    audited = {
        entry["user_name"]
        for entry in entries
        if int(ids["patient_id"]) in entry["details"].get("patient_ids", [entry["patient_id"]])
    }
    assert len(personal) > 30 and [path for name, path in personal if name not in audited] == []
