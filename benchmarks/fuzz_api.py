"""Run schemathesis against a throwaway server's own OpenAPI description. No request may get a 5xx.

python -m benchmarks.fuzz_api [--examples 50] [--role ROLE]... [--database-url URL]

Each role meets a patient, a walk, a note, a score, a proposal, a gait, a robot and an upload that exist,
since a random id gets no further than a 404. What deletes comes last.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from sqlalchemy import select

from benchmarks.harness import Server, serve
from flexgait_server.auth import credentials, users
from flexgait_server.auth.roles import Role
from flexgait_server.kit.jsonable import Json
from flexgait_server.kit.settings import Settings
from flexgait_server.store.database import Store
from flexgait_server.workers.tables import JobRow

CHANNELS = {"query.channel": "toe.z", "query.left": "q.left_knee", "query.right": "q.right_knee"}
IMU_LOG = "time,gx,gy,gz,ax,ay,az\n" + "".join(f"{row / 100},0,0,0,0,0,9.81\n" for row in range(50))


def walked(server: Server) -> Json:
    patient_id = server.add_patient()
    body = {"source": "simulator", "patient_id": patient_id, "options": {"steps": 3}}
    session = server.wait(server.call("POST", "/api/sessions", json=body)["id"], "ended_at")
    return {"patient_id": patient_id, "session_id": session["id"], "number": 2, "version": 1}


def new_records(server: Server, walk: Json, role: str, token: str) -> Json:
    """The ids of what a role may change or delete. The note and the upload are its own."""
    patient, session = f"/api/patients/{walk['patient_id']}", f"/api/sessions/{walk['session_id']}"
    own = {"Authorization": f"Bearer {token}"}
    current = {"base_version": server.call("GET", f"{patient}/tuning")["version"]}
    requests: dict[str, tuple[str, Json]] = {
        "note_id": (f"{session}/notes", {"json": {}, "headers": own}),
        "token_id": ("/api/tokens", {"json": {"label": "spare"}, "headers": own}),
        "job_id": (f"{patient}/tuning/suggestions", {"json": current, "headers": own}),
        "score_id": (f"{patient}/scores", {"json": {"test": "FAC", "value": 2, "in_device": True}}),
        "gait_id": (f"{patient}/gaits", {"json": {}}),
        "robot_id": ("/api/robots", {"data": {"name": role, "built_in": True}}),
        "user_id": ("/api/users", {"json": {"name": f"beside {role}", "role": role, "password": token}}),
        "proposal_id": (
            f"{patient}/proposals",
            {"json": {**current, "changes": {"observer.alpha": 1.5 + len(role) / 100}, "reason": "Fuzzing"}},
        ),
    }
    ids = {name: server.call("POST", path, **options)["id"] for name, (path, options) in requests.items()}
    return ids | {"key": server.call("POST", "/api/uploads", files={"log": IMU_LOG}, headers=own)["key"]}


@contextmanager
def cancelling_long_work(server: Server, store: Store) -> Iterator[None]:
    """Each search or plan that a request starts would take a core for a minute."""
    done = threading.Event()
    long_jobs = select(JobRow.id).where(JobRow.ended_at.is_(None), JobRow.kind != "rehearsal")

    def cancel() -> None:
        while not done.wait(0.5):
            for job_id in store.call(lambda db: db.scalars(long_jobs).all()):
                server.call("POST", f"/api/jobs/{job_id}/cancel")

    thread = threading.Thread(target=cancel)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


def fuzz(url: str, token: str, ids: Json, *options: str) -> bool:
    known = {f"path.{name}": value for name, value in ids.items()} | CHANNELS
    lines = [f'"{name}" = {json.dumps(value)}' for name, value in known.items()]
    command = [
        *(str(Path(sys.executable).with_name("schemathesis")), "run", f"{url}/api/openapi.json"),
        *("--header", f"Authorization: Bearer {token}"),
        *("--checks", "not_a_server_error,response_schema_conformance"),
        *("--request-timeout", "60", "--max-redirects", "0", "--continue-on-failure"),
    ]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "schemathesis.toml").write_text("\n".join(["[parameters]", *lines]))
        return subprocess.run([*command, *options], cwd=folder, check=False).returncode == 0


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--examples", default="50", help="for each operation")
    parser.add_argument("--role", action="append", choices=list(map(str, Role)), help="by default each")
    parser.add_argument("--phases", default="examples,coverage,fuzzing")
    parser.add_argument("--seed", default="0")
    parser.add_argument("--database-url", help="an empty PostgreSQL database; by default SQLite")
    options = parser.parse_args()
    effort = ("--max-examples", options.examples, "--phases", options.phases, "--seed", options.seed)
    passed = True
    with (
        serve(options.database_url, 1, "admin") as server,
        Store(Settings(server.data, options.database_url)) as store,
        cancelling_long_work(server, store),
    ):
        walk = walked(server)
        for role in options.role or Role:
            print(f"As {role}:", flush=True)
            with store.transaction() as db:
                token = credentials.issue(db, users.add_user(db, role, Role(role), None), "token")[1]
            ids = walk | new_records(server, walk, role, token)
            for methods in ("--exclude-method", "--include-method"):
                passed &= fuzz(server.url, token, ids, *effort, methods, "DELETE")
    sys.exit(not passed)


if __name__ == "__main__":
    main()
