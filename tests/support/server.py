"""A real server for tests, and short ways to use it."""

import gc
import io
import multiprocessing
import os
import signal
import threading
from contextlib import ExitStack, contextmanager
from functools import cache

import httpx2
import pyarrow.parquet as pq
from websockets.sync.client import connect

from flexgait.logs import Recorder
from flexgait_server import serving
from flexgait_server.app import ROUTERS, create_app
from flexgait_server.auth import credentials, users
from flexgait_server.auth.roles import Role
from flexgait_server.kit.jsonable import plain
from flexgait_server.kit.settings import Settings
from flexgait_server.patients.tables import PatientRow
from flexgait_server.runner.robot import skeleton
from flexgait_server.sessions.tables import SessionRow, new_key
from flexgait_server.simulator.service import start_walk
from flexgait_server.store.base import now
from flexgait_server.workers import core_check, process
from tests.support.replies import ok
from tests.support.stream import Stream
from tests.support.waiting import COMPILE_S, wait_for

PATIENT_NAME = "Fictional Patient Zyx"

process.NICENESS = 0  # a test waits for its workers, so they must not give way to other tests
multiprocessing.set_forkserver_preload(["flexgait_server.preload", "tests.support.remembered_walks"])
core_check._import_fault = cache(core_check._import_fault)  # the libraries are the same for every server
gc.freeze()  # or each full collection walks all that was imported, for a tenth of a second


class Api:
    """A server at `url` whose database is `store`. A user's name is their role unless another is given."""

    def __init__(self, url, store):
        self.url, self.store = url, store
        self._clients = {}
        self._held = ExitStack()

    def close(self):
        self._held.close()

    def _user(self, db, role, name):
        return users.find_user(db, name or role) or users.add_user(db, name or role, Role(role), None)

    def token(self, role="physiotherapist", name=None):
        return self.store.call(lambda db: credentials.issue(db, self._user(db, role, name), "token")[1])

    def link(self, role="physiotherapist", path="/", name=None):
        """A one-time URL that signs a browser in and opens `path`."""
        return self.url + self.store.call(
            lambda db: credentials.issue_link(db, self._user(db, role, name), path)
        )

    def new_client(self, token=None):
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        client = httpx2.Client(
            base_url=self.url, headers=headers, timeout=COMPILE_S, trust_env=False, verify=False
        )
        return self._held.enter_context(client)

    def client(self, role="physiotherapist", name=None):
        """An HTTP client with that user's token; with no role, one that is not signed in."""
        if (role, name) not in self._clients:
            self._clients[role, name] = self.new_client(role and self.token(role, name))
        return self._clients[role, name]

    def stream(self, session_id, role="physiotherapist", headers=None, **options):
        """An open `Stream`, which closes with the server."""
        if headers is None:
            headers = {"Authorization": self.client(role).headers["Authorization"]}
        url = f"{self.url.replace('http', 'ws', 1)}/api/sessions/{session_id}/stream"
        options = {"max_queue": None, "close_timeout": 0.2, "proxy": None, **options}
        return Stream(self._held.enter_context(connect(url, additional_headers=headers, **options)))

    def add_patient(self, name=PATIENT_NAME, height_m=1.75, mass_kg=70, **others):
        """The new patient's id."""
        body = {"name": name, "height_m": height_m, "mass_kg": mass_kg, **others}
        return ok(self.client().post("/api/patients", json=body))["id"]

    def session(self, session_id, role="physiotherapist"):
        return ok(self.client(role).get(f"/api/sessions/{session_id}"))

    def wait(self, session_id, where):
        """The session, once `where(session)` is true."""

        def look():
            session = self.session(session_id)
            assert where(session) or not session["ended_at"], f"It ended first: {session}"
            return where(session) and session

        return wait_for(look, f"session {session_id}", COMPILE_S)

    def ended(self, session_id):
        return self.wait(session_id, lambda session: session["ended_at"])

    def walk(self, patient_id=None, at_least_s=0.01, **options):
        """The id of a live simulated session that has run for `at_least_s`."""
        return self.walks(1, patient_id, at_least_s, **options)[0]

    def walks(self, count, patient_id=None, at_least_s=0.01, **options):
        """The same for several, which start together."""
        body = {"source": "simulator", "options": options}
        bodies = [body | {"patient_id": patient_id or self.add_patient()} for _ in range(count)]
        ids = [ok(self.client().post("/api/sessions", json=each))["id"] for each in bodies]
        for session_id in ids:
            self.wait(session_id, lambda session: session["duration_s"] >= at_least_s)
        return ids

    def stop(self, session_id):
        ok(self.client().post(f"/api/sessions/{session_id}/stop"))
        return self.ended(session_id)

    def upload(self, log, profile, urdf, role="physiotherapist", **form):
        """The reply to an upload of these three paths."""
        files = {"log": log, "profile": profile, "urdf": urdf}
        parts = {field: (path.name, path.read_bytes()) for field, path in files.items()}
        return self.client(role).post("/api/sessions/upload", files=parts, data=form)

    def export(self, session_id, **query):
        """The export as a pyarrow table."""
        response = self.client().get(f"/api/sessions/{session_id}/export", params=query)
        assert response.is_success, response.text
        return pq.read_table(io.BytesIO(response.content))


class InProcess(Api):
    """A server in a thread of this process. `services` and `app` give its insides."""

    def __init__(self, url, store, app):
        super().__init__(url, store)
        self.app, self.services, self.settings = app, app.state, app.state.settings

    def folder(self, session_id):
        return self.store.call(lambda db: self.services.sessions.folder(db.get(SessionRow, session_id)))

    def cut_short(self, session_id):
        """End a running session at once, with every sample, and return it."""
        os.kill(self.services.sessions.pid(session_id), signal.SIGTERM)
        return self.ended(session_id)

    def simulated(self, db, patient_id, **fields):
        patient = db.get(PatientRow, patient_id)
        return SessionRow(
            source="simulator", simulated=True, patient=patient, measurements=patient.measurements, **fields
        )

    def finished_session(self, patient_id=None, steps=2, **options):
        """The id of a short simulated walk, run through a real session's process at full speed."""
        patient_id = patient_id or self.add_patient()
        with self.store.transaction() as db:
            patient, options = db.get(PatientRow, patient_id), {"steps": steps, **options}
            session = start_walk(db, self.services.sessions, patient, options, real_time=False)
        ended = self.ended(session.id)
        assert ended["state"] == "finished", ended["message"]
        return session.id

    def stored_session(self, table, patient_id=None, robot=None, **fields):
        """The id of a finished session that holds this `Table`. No process runs, and no analyser."""
        patient_id, times = patient_id or self.add_patient(), table["time"]
        fields = {"state": "finished", "outcome": "completed", "ended_at": now(), "key": new_key(), **fields}
        with self.store.transaction() as db:
            session = self.simulated(
                db, patient_id, start_s=float(times[0]), end_s=float(times[-1]), **fields
            )
            if robot:
                session.robot, session.skeleton = robot.name, plain(skeleton(robot))
            files = {"profile": robot.profile_text, "urdf": robot.urdf_text} if robot else {}
            folder = self.services.sessions.folder(session).recording
            with Recorder(folder, table.names, table.labels, files) as recorder:
                recorder.append(table)
            db.add(session)
        return session.id


_api_routes = []


def _app(settings, store):
    """FastAPI takes a quarter of a second to prepare the API's routes, which hold no state: do it once."""
    app = create_app(settings, store)
    after_the_assets = slice(1, 1 + len(ROUTERS))
    if not _api_routes:
        _api_routes.extend(app.routes[after_the_assets])
    app.routes[after_the_assets] = _api_routes
    return app


@contextmanager
def running_server(data, **choices):
    settings = Settings(data, **{"warm_up": False, **choices})
    with serving.listen("127.0.0.1", 0) as listener, serving.claim(settings) as store:
        app, ready, url = _app(settings, store), threading.Event(), serving.url_of(listener)
        server = serving.Server(app, settings, ready.set)
        thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
        thread.start()
        wait_for(lambda: ready.wait(0.5) or not thread.is_alive(), "the server to start")
        api = InProcess(url, store, app)
        try:
            yield api
        finally:
            api.close()
            server.should_exit = True
            thread.join(120)
            assert not thread.is_alive(), "The server did not shut down."
