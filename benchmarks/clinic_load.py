"""A full clinic: live sessions and viewers, one of them stalled, beside a review, an import and a rehearsal.

    python -m benchmarks.clinic_load [--minutes 20] [--sessions 6] [--viewers 30] [--database-url URL]

Raise --sessions until a target is missed to find where a machine stops scaling. The viewers run in this
process, on the same cores. Memory is the proportional set size of the server, the fork server and the
sessions; its growth is the difference between the medians of the second and of the last quarter of the run.
"""

import argparse
import asyncio
import itertools
import random
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np
import psutil

from benchmarks.harness import Server, Watch, cpu_s, serve
from benchmarks.tables import verdict
from flexgait.logs import Recording
from flexgait.model import Patient, exoskeleton
from flexgait_server.kit.settings import Settings
from flexgait_server.sessions.tables import SessionRow
from flexgait_server.store.database import Store

STALL_S = 60.0
PAUSE_S = 10.0  # between two reviews, two imports or two rehearsals
GROWTH_BUDGET = 0.05
LATE_BUDGET_S = 0.5


class Clinic:
    def __init__(self, server: Server, database_url: str | None) -> None:
        self.database_url = database_url
        self.server, self.done, self.random = server, Counter[str](), random.Random(0)
        self.patient_id = server.add_patient()
        body = {"source": "simulator", "patient_id": self.patient_id, "options": {"steps": 10}}
        self.stored = server.wait(server.call("POST", "/api/sessions", json=body)["id"], "ended_at")
        self.files = {"log": ("walk.csv", self.export(self.stored["id"], format="csv"))}
        with tempfile.TemporaryDirectory() as folder:
            profile = exoskeleton(Patient(1.75, 70)).save(folder)
            for field, path in (("profile", profile), ("urdf", profile.with_suffix(".urdf"))):
                self.files[field] = (path.name, Path(path).read_bytes())

    def export(self, session_id: int, **query: str | float) -> bytes:
        return (
            self.server.client.get(f"/api/sessions/{session_id}/export", params=query)
            .raise_for_status()
            .content
        )

    def review(self) -> None:
        start_s = self.random.uniform(0, self.stored["end_s"] - 5)
        self.server.call("GET", "/api/sessions")
        self.export(self.stored["id"], start_s=start_s, end_s=start_s + 5)

    def upload(self) -> None:
        session = self.server.call("POST", "/api/sessions/upload", files=self.files)
        if (ended := self.server.wait(session["id"], "ended_at"))["state"] != "finished":
            raise RuntimeError(ended["message"])

    def rehearse(self) -> None:
        path = f"/api/patients/{self.patient_id}"
        tuning, key = self.server.call("GET", f"{path}/tuning"), "observer.alpha"
        changes = {key: tuning["values"][key] * self.random.uniform(0.9, 0.99)}
        body = {"base_version": tuning["version"], "changes": changes, "reason": "A rehearsal under load"}
        proposal = self.server.call("POST", f"{path}/proposals", json=body)
        while self.server.call("GET", f"/api/proposals/{proposal['id']}")["state"] == "checking":
            time.sleep(0.5)

    async def repeat(self, name: str, work: Callable[[], None]) -> None:
        while True:
            try:
                await asyncio.to_thread(work)
                self.done[name] += 1
            except RuntimeError as error:
                self.done["failures"] += 1
                print(f"One of the {name} failed: {error}")
            await asyncio.sleep(PAUSE_S)

    async def watch(self, session_id: int, watch: Watch, stall_s: float = 0.0) -> None:
        async with self.server.stream(session_id) as socket:
            await asyncio.sleep(stall_s)
            await watch.follow(socket)

    def rows_lost(self, session_id: int) -> int:
        session = self.server.wait(session_id, "ended_at")
        with Store(Settings(self.server.data, self.database_url)) as store, store.transaction() as db:
            folder = self.server.recording_of(db.get_one(SessionRow, session_id))
        rows = sum(map(len, Recording(folder).chunks(["time"])))
        return int(round(1000 * session["duration_s"]) + 1 - rows)


async def run(clinic: Clinic, sessions: list[int], watches: list[Watch], seconds: float) -> list[float]:
    """Returns the memory in MB, forty times over the run. The first viewer is the one who stalls."""
    lasting = [clinic.server.process, *clinic.server.process.children(recursive=True)]
    stalls = itertools.chain([min(STALL_S, 0.8 * seconds)], itertools.repeat(0.0))
    chores = {"reviews": clinic.review, "imports": clinic.upload, "rehearsals": clinic.rehearse}
    work = [
        *map(clinic.watch, itertools.cycle(sessions), watches, stalls),
        *map(clinic.repeat, chores, chores.values()),
    ]
    tasks, memory = [asyncio.create_task(each) for each in work], []
    for _ in range(40):
        await asyncio.sleep(seconds / 40)
        memory.append(await asyncio.to_thread(partial(megabytes, lasting)))
    for task in tasks:
        if task.done():
            raise RuntimeError("A viewer or a chore ended early.") from task.exception()
        task.cancel()
    return memory


def megabytes(processes: list[psutil.Process]) -> float:
    total = 0
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            total += process.memory_full_info().pss
    return total / 2**20


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--minutes", type=float, default=20)
    parser.add_argument("--sessions", type=int, default=6)
    parser.add_argument("--viewers", type=int, default=30)
    parser.add_argument("--database-url", help="an empty PostgreSQL database; by default SQLite")
    options = parser.parse_args()
    stalled, *others = watches = [Watch() for _ in range(options.viewers)]
    with serve(options.database_url, options.sessions + 1) as server:
        clinic = Clinic(server, options.database_url)
        sessions = [
            server.walk(server.add_patient(55 + 7 * (number % 7))) for number in range(options.sessions)
        ]
        processes = [
            server.process,
            *sorted(server.process.children(recursive=True), key=psutil.Process.create_time)[-1:],
        ]
        began, used = time.monotonic(), np.array([cpu_s(process) for process in processes])
        memory = asyncio.run(run(clinic, sessions, watches, 60 * options.minutes))
        shares = 100 * ([cpu_s(process) for process in processes] - used) / (time.monotonic() - began)
        for session_id in sessions:
            server.call("POST", f"/api/sessions/{session_id}/stop")
        lost = sum(map(clinic.rows_lost, sessions))

    delays = np.concatenate([watch.delays_s for watch in others])
    early, late = np.median(memory[10:20]), np.median(memory[30:])
    missing = sum(watch.missing for watch in others)
    print(f"{options.sessions} sessions and {options.viewers} viewers for {options.minutes:g} minutes.")
    print(f"CPU: the server {shares[0]:.0f} % of a core, a session {shares[1]:.0f} %.")
    high_s = np.percentile(delays, 99)
    results = {
        f"Beside them: {dict(clinic.done)}": len(clinic.done) == 3 and "failures" not in clinic.done,
        f"Samples lost: {lost} from recordings, {missing} by viewers who read": lost == missing == 0,
        f"The stalled viewer missed {stalled.missing} and was told of {stalled.told_missing}": (
            stalled.missing == stalled.told_missing > 0
        ),
        f"Behind real time: {high_s:.3f} s (99th percentile), at worst {delays.max():.2f} s": (
            delays.max() <= LATE_BUDGET_S
        ),
        f"Memory: {early:.0f} MB, then {late:.0f} MB": late <= (1 + GROWTH_BUDGET) * early,
    }
    for line, met in results.items():
        print(f"{line}: {verdict(met)}")
    sys.exit(not all(results.values()))


if __name__ == "__main__":
    main()
