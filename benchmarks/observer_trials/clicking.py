"""How long "Re-analyse" takes in Chromium, on a real server."""

import shutil
import tempfile
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

from benchmarks.harness import PASSWORD, Server, serve
from flexgait.estimation import log_columns
from flexgait.logs import TableWriter
from flexgait.simulation import Simulation


def _upload_walk(server: Server, minutes: float) -> int:
    """A simulated walk with motion capture, at 1 kHz."""
    simulation = Simulation()
    extras = [name for name in simulation.columns if name.startswith(("dq.", "qref.", "mocap."))]
    with tempfile.TemporaryDirectory() as folder:
        log, profile = Path(folder) / "walk.parquet", simulation.robot.save(folder)
        with TableWriter(log) as writer:
            for _ in range(round(6 * minutes)):
                writer.write(simulation.advance(10_000).select(log_columns(simulation.robot) + extras))
        with log.open("rb") as samples:
            files = {
                "log": (log.name, samples),
                "profile": (profile.name, simulation.robot.profile_text),
                "urdf": ("robot.urdf", simulation.robot.urdf_text),
            }
            session = server.call("POST", "/api/sessions/upload", files=files)
    return int(server.wait(session["id"], "ended_at")["id"])


def click_to_plot_s(minutes: float, clicks: int = 3) -> list[float]:
    """From pressing the button, on a page that has just opened, to the cascade's lines in the plot."""
    taken = []
    with serve() as server, sync_playwright() as playwright:
        session_id = _upload_walk(server, minutes)
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.request.post(f"{server.url}/api/auth/sign-in", data={"name": "bench", "password": PASSWORD})
        for _ in range(clicks):
            page.goto(f"{server.url}/sessions/{session_id}/reanalyse", wait_until="networkidle")
            began = time.monotonic()
            page.get_by_role("button", name="Re-analyse", exact=True).click()
            page.locator("#plot .scatterlayer .trace").first.wait_for(state="attached", timeout=600_000)
            taken.append(time.monotonic() - began)
    return taken
