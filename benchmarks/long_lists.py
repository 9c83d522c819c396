"""How quickly the lists answer in a clinic with many sessions.

python -m benchmarks.long_lists [--sessions 10000] [--database-url URL]

The sessions are rows, with metrics, observations and ten audit entries each, and no samples. One patient has
a tenth of them, and the others twenty each. A time is the median of seven requests on loopback.
"""

import argparse
import statistics
import sys
import time
from datetime import timedelta

from sqlalchemy import insert
from sqlalchemy.orm import Session

from benchmarks.harness import Server, cpu_s, serve
from benchmarks.tables import verdict
from flexgait.analysis.gait import GaitMetrics
from flexgait_server.audit.tables import AuditEntry
from flexgait_server.kit.jsonable import plain
from flexgait_server.kit.settings import Settings
from flexgait_server.patients.tables import PatientRow
from flexgait_server.record.tables import ObservationsRow
from flexgait_server.sessions.tables import SessionRow
from flexgait_server.steps.tables import MetricsRow
from flexgait_server.store.base import now
from flexgait_server.store.database import Store
from flexgait_server.tuning.tables import CoreRow

QUICK_MS = 300
TURNS = 7
SESSIONS_EACH, ENTRIES_EACH = 20, 10
BODY = {"height_m": 1.75, "mass_kg": 70.0}


def fill(db: Session, count: int) -> None:
    """In an empty database, where ids count from 1. Patient 1 has every tenth session."""
    others, numbers = max(count * 9 // 10 // SESSIONS_EACH, 1), range(1, count + 1)
    patients = [{"code": f"P-{n:04}", "name": f"Fictional patient {n}", **BODY} for n in range(others + 1)]
    db.execute(insert(PatientRow), patients)
    owners = {n: 1 if n % 10 == 0 else 2 + n // 10 % others for n in numbers}
    walk = {"source": "simulator", "state": "finished", "start_s": 0.0, "end_s": 600.0, "measurements": BODY}
    days = {n: now() - timedelta(hours=count - n) for n in numbers}
    db.execute(
        insert(SessionRow),
        [{"patient_id": owners[n], "created_at": days[n], "ended_at": days[n], **walk} for n in numbers],
    )
    for table, fields in (
        (MetricsRow, {"data": plain(GaitMetrics(steps=500, duration_s=600.0)), "final": True}),
        (ObservationsRow, {"exertion": 13, "comment": "Fictional", "adverse_events": [], "version": 1}),
        (CoreRow, {"first_version": 1, "controller": "compensated"}),
    ):
        db.execute(insert(table), [{"session_id": n, **fields} for n in numbers])
    entries = [{"action": "patient.read", "patient_id": owners[n], "details": {}} for n in numbers]
    db.execute(insert(AuditEntry), entries * ENTRIES_EACH)


def paths(count: int) -> list[str]:
    return [
        "/api/sessions",
        f"/api/sessions?offset={max(count - 100, 0)}",
        "/api/sessions?state=running",
        "/api/sessions?patient_id=1",
        "/api/patients",
        "/api/patients?search=patient+4",
        *(f"/api/patients/1{end}" for end in ("", "/progress", "/visits", "/report", "/scores")),
        *(f"/api/patients/1{end}" for end in ("/tuning", "/proposals")),
        f"/api/sessions/{count // 10 * 10}/report",
        "/api/audit",
        "/api/audit?patient_id=1&action=patient.",
    ]


def time_ms(server: Server, path: str) -> float:
    start = time.perf_counter()
    server.client.get(path).raise_for_status()
    return 1000 * (time.perf_counter() - start)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--sessions", type=int, default=10_000)
    parser.add_argument("--database-url", help="an empty PostgreSQL database; by default SQLite")
    options = parser.parse_args()
    with serve(options.database_url, role="admin") as server:
        with Store(Settings(server.data, options.database_url)) as store:
            store.call(lambda db: fill(db, options.sessions))
        print(f"{'GET':45} {'reply':>8} {'server CPU':>12}")
        slowest_ms = 0.0
        for path in paths(options.sessions):
            time_ms(server, path)
            before_s = cpu_s(server.process)
            median_ms = statistics.median(time_ms(server, path) for _ in range(TURNS))
            cpu_ms = 1000 * (cpu_s(server.process) - before_s) / TURNS
            print(f"{path:45} {median_ms:5.0f} ms {cpu_ms:9.0f} ms")
            slowest_ms = max(slowest_ms, median_ms)
    met = slowest_ms <= QUICK_MS
    print(f"With {options.sessions:,} sessions the slowest takes {slowest_ms:.0f} ms.", end=" ")
    print(f"At most {QUICK_MS} ms: {verdict(met)}.")
    sys.exit(not met)


if __name__ == "__main__":
    main()
