"""Whether every public file gives the same findings when it is uploaded as when the library analyses it.

FLEXGAIT_DATA=DIR python -m benchmarks.one_analysis
"""

import os
import sys
import time
from dataclasses import asdict
from pathlib import Path
from typing import Any

import httpx2

from benchmarks.harness import serve
from flexgait.analysis.analyze import Analysis, analyze
from flexgait.errors import FlexgaitError
from flexgait.model import load_robot

Found = dict[str, Any]

_NOT_LOGS = ("LICENSE", "NOTICE", "SOURCE", "robot.")
_READABLE = 17


def _get(client: httpx2.Client, session_id: int, part: str = "", **query: str) -> Any:
    return client.get(f"/api/sessions/{session_id}{part}", params=query).raise_for_status().json()


def _outcome(client: httpx2.Client, session_id: int) -> str:
    while not (session := _get(client, session_id))["ended_at"]:
        time.sleep(0.1)
    return str(session["outcome"])


def found_by_server(client: httpx2.Client, session_id: int) -> Found:
    """Once the session has ended."""

    def events(kind: str) -> list[Any]:
        return [event["data"] for event in _get(client, session_id, "/events", kind=kind)]

    _outcome(client, session_id)
    return {
        "faults": [(each["fault"], each["where"], each["what"]) for each in events("sensor_fault")],
        "findings": [each["detail"] for each in events("log_fault") if each["fault"] != "words"],
        "checks": events("checks")[-1]["checks"],
        "alerts": [each["kind"] for each in events("alert")],
        "contacts": [each["contact_time_s"] for each in events("step")],
        "distance": _get(client, session_id, "/metrics")["distance_m"] or 0,
    }


def found_by_library(analysis: Analysis) -> Found:
    gait = analysis.gait
    return {
        "faults": [(each.kind, each.where, each.what) for each in analysis.faults],
        "findings": [str(each) for each in analysis.findings],
        "checks": [asdict(each) for each in analysis.checks],
        "alerts": [each.kind for each in gait.alerts] if gait else [],
        "contacts": [each.contact_time_s for each in gait.steps] if gait else [],
        "distance": (gait and gait.metrics.distance_m) or 0,
    }


def found_by_both(client: httpx2.Client, log: Path, folder: Path) -> tuple[Found | None, Found | None]:
    """By the server and by the library, with the folder's robot if it has one. None is a refusal."""
    files, robot = {"log": (log.name, log.read_bytes())}, None
    if (folder / "robot.toml").exists():
        for field, name in (("profile", "robot.toml"), ("urdf", "robot.urdf")):
            files[field] = (name, (folder / name).read_bytes())
        robot = load_robot(folder / "robot.toml")
    reply = client.post("/api/sessions/upload", files=files)
    try:
        expected = found_by_library(analyze(log, robot))
    except FlexgaitError:
        expected = None
    if reply.status_code == 422 or _outcome(client, reply.raise_for_status().json()["id"]) == "error":
        return None, expected
    return found_by_server(client, reply.json()["id"]), expected


def main() -> None:
    if not (data := os.environ.get("FLEXGAIT_DATA")):
        sys.exit("Set FLEXGAIT_DATA to the folder of recordings.")
    logs = [path for path in sorted(Path(data).glob("*/*")) if not path.name.startswith(_NOT_LOGS)]
    with serve(role="physiotherapist") as server:
        found = {log: found_by_both(server.client, log, log.parent) for log in logs}
    differing = [str(log) for log, (uploaded, analysed) in found.items() if uploaded != analysed]
    read = sum(analysed is not None for _, analysed in found.values())
    print(f"Of {len(logs)} files, {read} are read, and {len(differing)} differ.", *differing, sep="\n")
    sys.exit(bool(differing) or read < _READABLE)


if __name__ == "__main__":
    main()
