"""A throwaway `flexgait serve` for the server's benchmarks, used through its public commands and routes."""

import json
import re
import struct
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import httpx2
import numpy as np
import psutil
from websockets.asyncio.client import ClientConnection, connect

from flexgait.table import Floats
from flexgait_server.kit.settings import Settings
from flexgait_server.runner.folder import SessionFolder
from flexgait_server.sessions.tables import SessionRow

FLEXGAIT = [sys.executable, "-m", "flexgait_server"]


def times_in(frame: bytes) -> Floats:
    return np.frombuffer(frame, "<f8", struct.unpack_from("<I", frame)[0], 8)


def cpu_s(process: psutil.Process) -> float:
    times = process.cpu_times()
    return times.user + times.system


@dataclass
class Server:
    url: str
    process: psutil.Process
    client: httpx2.Client
    data: Path

    def call(self, method: str, path: str, **options: Any) -> Any:
        response = self.client.request(method, path, **options)
        if not response.is_success:
            raise RuntimeError(f"{method} {path} gave {response.status_code}: {response.text}")
        return response.json()

    def add_patient(self, mass_kg: float = 70.0) -> int:
        body = {"name": "Fictional", "height_m": 1.75, "mass_kg": mass_kg}
        return int(self.call("POST", "/api/patients", json=body)["id"])

    def wait(self, session_id: int, field: str) -> Any:
        """The session, once this field of it is set."""
        while not (session := self.call("GET", f"/api/sessions/{session_id}"))[field]:
            if session["ended_at"]:
                raise RuntimeError(f"Session {session_id} ended: {session['message']}")
            time.sleep(0.02 if field == "duration_s" else 0.5)
        return session

    def walk(self, patient_id: int) -> int:
        """Start a simulated session, and wait for its first samples."""
        session = self.call("POST", "/api/sessions", json={"source": "simulator", "patient_id": patient_id})
        return int(self.wait(session["id"], "duration_s")["id"])

    def recording_of(self, session: SessionRow) -> Path:
        return SessionFolder(Settings(self.data).sessions / session.key).recording

    def stream(self, session_id: int, **options: Any) -> connect:
        url = f"{self.url.replace('http', 'ws', 1)}/api/sessions/{session_id}/stream"
        headers = {"Authorization": self.client.headers["Authorization"]}
        return connect(
            url, additional_headers=headers, proxy=None, ping_interval=None, close_timeout=1, **options
        )


PASSWORD = "only for this benchmark"
Start = Callable[..., AbstractContextManager[Server]]  # it takes further options of `serve`


@contextmanager
def clinic(database_url: str | None = None, role: str = "engineer") -> Iterator[Start]:
    """A data directory with the user `bench`, and a way to start its server, again and again.

    A PostgreSQL database must be empty.
    """
    with tempfile.TemporaryDirectory() as data:
        where = ["--data", data, *(["--database-url", database_url] if database_url else [])]
        add = [*FLEXGAIT, "user", "add", "bench", "--role", role, *where]
        subprocess.run(add, input=PASSWORD, text=True, check=True, stdout=subprocess.DEVNULL)
        token = subprocess.check_output([*FLEXGAIT, "token", "bench", *where], text=True).strip()
        yield partial(_started, Path(data), token, *where)


@contextmanager
def _started(data: Path, token: str, *options: str) -> Iterator[Server]:
    line = [*FLEXGAIT, "serve", "--port", "0", *options]
    with subprocess.Popen(line, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout is not None
            url = re.findall(r"http://[\d.:]+", process.stdout.readline())[0]
            headers = {"Authorization": f"Bearer {token}"}
            with httpx2.Client(base_url=url, headers=headers, timeout=600, trust_env=False) as client:
                yield Server(url, psutil.Process(process.pid), client, data)
        finally:
            process.terminate()


@contextmanager
def serve(database_url: str | None = None, max_sessions: int = 8, role: str = "engineer") -> Iterator[Server]:
    """A new clinic's server. Its client is signed in as `bench`."""
    with clinic(database_url, role) as start, start("--max-sessions", str(max_sessions)) as server:
        yield server


@dataclass
class Watch:
    """What one viewer received. `delays_s` has, for each frame, the age of its oldest sample on arrival."""

    rows: int = 0
    missing: int = 0
    told_missing: int = 0
    delays_s: list[float] = field(default_factory=list)

    async def follow(self, socket: ClientConnection) -> None:
        last_s, offset_s = None, None
        async for message in socket:
            if isinstance(message, bytes):
                times = times_in(message)
                self.rows += len(times)
                self.missing += round((times[-1] - (last_s or times[0] - 0.001)) * 1000) - len(times)
                last_s = times[-1]
                if offset_s is not None:
                    self.delays_s.append(time.monotonic() - offset_s - times[0])
            elif (said := json.loads(message))["type"] == "gap":
                self.told_missing += said["rows"]
            elif said["type"] == "heartbeat" and said["sampled_s"] and offset_s is None:
                offset_s = said["sampled_s"] - said["time_s"]
