"""The time and the peak memory that each hostile input takes, by its command and through a server.

    python -m benchmarks.hostile [WORD]    # only the inputs whose name has the word

The exit status is 1 if one takes over 10 s or 1 GB, or does not end as it should.
"""

import re
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

import psutil

from benchmarks.harness import FLEXGAIT, Server, clinic
from benchmarks.hostile import Case, texts
from benchmarks.hostile.logs import LOGS

MOST_S, MOST_MB = 10.0, 1000.0
_GIVE_UP_S, _GIVE_UP_MB = 60.0, 4000.0
_SOUND = "a hole of six days"


class Cost(NamedTuple):
    """`refusal` is None if the input was read. `mb` is the resident memory of the largest process."""

    seconds: float
    mb: float
    refusal: str | None

    def meets(self, case: Case) -> bool:
        as_it_should = re.search(case.refusal, self.refusal or "") if case.refusal else not self.refusal
        return bool(as_it_should) and self.seconds <= MOST_S and self.mb <= MOST_MB

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s, {self.mb:.0f} MB"


def _measured(root: psutil.Process, work: Callable[[], str | None]) -> Cost:
    start, done, peak_mb = time.monotonic(), threading.Event(), 0.0

    def watch() -> None:
        nonlocal peak_mb
        while not done.wait(0.02):
            with suppress(psutil.NoSuchProcess):
                for process in (root, *root.children(recursive=True)):
                    peak_mb = max(peak_mb, mb := process.memory_info().rss / 1e6)
                    if mb > _GIVE_UP_MB or time.monotonic() - start > _GIVE_UP_S:
                        process.kill()

    threading.Thread(target=watch, daemon=True).start()
    try:
        refusal = work()
    finally:
        done.set()
    return Cost(time.monotonic() - start, peak_mb, refusal)


def by_command(*arguments: str | Path) -> Cost:
    line = [*FLEXGAIT, *map(str, arguments)]
    with subprocess.Popen(line, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as process:

        def work() -> str | None:
            said = process.communicate()[1]
            return said or "It was killed." if process.returncode else None

        return _measured(psutil.Process(process.pid), work)


def by_upload(server: Server, log: Path) -> Cost:
    def work() -> str | None:
        reply = server.client.post("/api/sessions/upload", files={"log": log.read_bytes()})
        if not reply.is_success:
            return reply.text
        while not (session := server.call("GET", f"/api/sessions/{reply.json()['id']}"))["ended_at"]:
            time.sleep(0.05)
        return None if session["outcome"] == "completed" else str(session["message"])

    return _measured(server.process, work)


def by_robots_route(server: Server, profile: Path) -> Cost:
    def work() -> str | None:
        files = {"profile": profile.read_bytes(), "urdf": profile.with_suffix(".urdf").read_bytes()}
        reply = server.client.post("/api/robots", files=files, data={"name": str(time.monotonic())})
        return None if reply.is_success else reply.text

    return _measured(server.process, work)


def _trials(server: Server, folder: Path) -> Iterator[tuple[str, Case, Path, list[Callable[[], Cost]]]]:
    """Each input's name, where it is written, and the ways in which it is tried."""
    log, toml, urdf, out = (folder / name for name in ("log", "robot.toml", "robot.urdf", "out.csv"))
    for name, case in LOGS.items():
        yield name, case, log, [partial(by_command, "analyze", log), partial(by_upload, server, log)]
    robot = [partial(by_command, "robot", "check", toml), partial(by_robots_route, server, toml)]
    urdf.write_text(texts.tree(2, 2))
    for name, case in texts.PROFILES.items():
        yield f"profile: {name}", case, toml, [*robot]
    toml.write_text(texts.profile())
    for name, case in texts.URDFS.items():
        yield f"URDF: {name}", case, urdf, [*robot]
        yield f"URDF, drafted: {name}", case, urdf, [partial(by_command, "robot", "init", urdf, "--out", out)]
        out.unlink(missing_ok=True)
    LOGS[_SOUND].write(log)
    for name, case in texts.TOML.items():
        yield f"mapping: {name}", case, toml, [partial(by_command, "analyze", log, "--mapping", toml)]
        yield f"contacts: {name}", case, toml, [partial(by_command, "plan", "--contacts", toml, "--out", out)]
    gait = folder / "gait.json"
    for name, case in texts.GAITS.items():
        yield f"gait: {name}", case, gait, [partial(by_command, "simulate", "--gait", gait, "--out", folder)]
    for kind, cases in (("TRC", texts.TRC_FILES), ("C3D", texts.C3D_FILES)):
        trial = folder / f"trial.{kind}"
        for name, case in cases.items():
            yield f"{kind}: {name}", case, trial, [partial(by_command, "com", trial, "--out", out)]
    steps = partial(by_command, "simulate", "--steps", "1000000000", "--out", folder)
    yield "simulate --steps 1000000000", Case(Path.touch, "100000"), log, [steps]


@contextmanager
def _loaded_server() -> Iterator[Server]:
    """Started twice: a server that has compiled the core keeps the compiler's memory."""
    with clinic() as start:
        with start() as server:
            server.call("POST", "/api/robots", data={"name": "Compiles the core", "built_in": True})
        with start() as server:
            server.call("POST", "/api/robots", data={"name": "Loads the core", "built_in": True})
            yield server


def main(word: str = "") -> None:
    missed = 0
    with tempfile.TemporaryDirectory() as folder, _loaded_server() as server:
        print("| input | KB | by its command | through the server |\n| --- | --- | --- | --- |")
        for name, case, path, ways in _trials(server, Path(folder)):
            if word in name:
                path.unlink(missing_ok=True)
                case.write(path)
                costs = [way() for way in ways]
                cells = [
                    f"{cost}" if cost.meets(case) else f"**missed**: {cost}, {cost.refusal!r}"
                    for cost in costs
                ]
                print(f"| {name} | {path.stat().st_size / 1e3:,.0f} | {' | '.join(cells)} |", flush=True)
                missed += not all(cost.meets(case) for cost in costs)
    sys.exit(1 if missed else 0)


if __name__ == "__main__":
    main(*sys.argv[1:2])
