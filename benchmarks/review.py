"""How quickly the Review tab opens and zooms a long session, and whether a 1 ms spike shows at each zoom.

The session repeats ten steps of a simulated walk, with their rows and events in the database. It has every
column, but those that the page does not read hold zeros. An hour needs 4 GB of temporary disk.
Times run in the page, from the navigation or the mouse's release to the frame that shows the new samples.
The first opening is from the list of sessions; a link is followed with no page before it. Each of these has a
new browser, and a new server that has not yet read the recording. The slowest of all rounds is judged.
"""

import argparse
import math
import re
import shutil
import statistics
import sys
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from playwright.sync_api import Page, Playwright, sync_playwright
from sqlalchemy import delete
from sqlalchemy.orm import Session

from benchmarks.harness import PASSWORD, Server, Start, clinic
from benchmarks.tables import markdown, verdict
from flexgait.logs import Recorder, Recording
from flexgait.table import Table
from flexgait_server.kit.jsonable import Json
from flexgait_server.kit.settings import Settings
from flexgait_server.sessions.tables import EventRow, SessionRow
from flexgait_server.steps.tables import StepRow
from flexgait_server.store.database import Store

OPEN_MS, ZOOM_MS = 1000, 300
START_MS = 8000  # after they start, a browser goes on setting up its window, and a server its workers
RATE_HZ = 1000
READ = re.compile(r"stance$|(deform|toe_error|q|stance_tilt|odometry|swing|cop|dcm|plan)\.")
SPIKED, SPIKE_RAD = "deform.left_hip.x", math.radians(20)
SPIKE_SHARE = 0.4567  # of the session
WITH_GAPS = f"plot={SPIKED}&plot=plan.phase+plan.swing_foot&plot=toe_error.x+toe_error.y+toe_error.z"
TIMERS = """{
  const painted = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  window.drawn = (since) => new Promise((done, fail) => {
    const patience = setTimeout(() => fail(new Error("Nothing was drawn.")), 60000);
    new MutationObserver(async (_, watcher) => {
      const ready = document.querySelector("#timeline[aria-busy=false] .xy2 .js-line");
      if (!ready || !document.querySelector("#step-table tbody tr")) return;
      watcher.disconnect();
      clearTimeout(patience);
      await painted();
      done(performance.now() - since);
    }).observe(document, { subtree: true, attributeFilter: ["aria-busy"] });
  });
  window.took = drawn(0);
  addEventListener("pointerup", (event) => (window.took = drawn(event.timeStamp)), true);
}"""
HIGHEST_POINT = """graph => {
  const path = [...graph.querySelectorAll(".xy2 .js-line")].map((line) => line.getAttribute("d")).join("");
  const points = path.split(/[ML]/).slice(1).map((point) => point.split(",").map(Number));
  const [x, y] = points.reduce((best, point) => (point[1] < best[1] ? point : best));
  const { xaxis, yaxis2 } = graph._fullLayout;
  return { time_s: xaxis.p2d(x), degrees: yaxis2.p2d(y), in_sight: y >= 0, range_s: xaxis.range };
}"""


def repeat_samples(folder: Path, walk: Table, metadata: Json, rows: int, spike_row: int) -> None:
    shutil.rmtree(folder)
    values = np.where([bool(READ.match(name)) for name in walk.names], walk.values, 0.0)
    time, spiked = walk.positions(["time", SPIKED])
    with Recorder(folder, walk.names, walk.labels, metadata) as recorder:
        for first in range(0, rows, len(values)):
            numbers = np.arange(first, min(first + len(values), rows))
            part = values[: len(numbers)].copy()
            part[:, time] = numbers / RATE_HZ
            part[numbers == spike_row, spiked] = SPIKE_RAD
            recorder.append(Table(walk.names, part, walk.labels))
            recorder.flush()


def repeat_steps(db: Session, session: SessionRow, steps: list[Json], from_s: float, period_s: float) -> None:
    for table in (StepRow, EventRow):
        db.execute(delete(table).filter_by(session_id=session.id))
    for index in range(int((session.end_s or 0.0) / period_s * len(steps))):
        turn, step = index // len(steps), steps[index % len(steps)]
        times = {key: step[key] + turn * period_s - from_s for key in ("contact_time_s", "lift_off_time_s")}
        data, time_s = {**step, **times, "number": index + 1}, times["contact_time_s"]
        db.add(StepRow(session_id=session.id, number=index + 1, contact_time_s=time_s, data=data))
        for number, kind in enumerate(("step", "metrics"), 2 * index + 1):
            db.add(EventRow(session_id=session.id, id=number, kind=kind, time_s=time_s, data=data))


def long_session(server: Server, rows: int, spike_row: int) -> int:
    body = {"source": "simulator", "patient_id": server.add_patient(), "options": {"steps": 14}}
    session_id = int(server.wait(server.call("POST", "/api/sessions", json=body)["id"], "ended_at")["id"])
    steps = server.call("GET", f"/api/sessions/{session_id}/steps")
    from_s, to_s = (steps[index]["contact_time_s"] + 0.1 for index in (2, 12))
    with Store(Settings(server.data)) as store, store.transaction() as db:
        session = db.get_one(SessionRow, session_id)
        folder = server.recording_of(session)
        recording = Recording(folder)
        walk = recording.read(None, from_s, to_s)
        repeat_samples(folder, walk, recording.metadata, rows, spike_row)
        session.start_s, session.end_s = 0.0, (rows - 1) / RATE_HZ
        repeat_steps(db, session, steps[3:13], from_s, len(walk) / RATE_HZ)
    return session_id


def zoom_in(page: Page, spike_s: float) -> tuple[list[float], bool]:
    """Drag around the spike, halving the range down to 20 ms. Gives the times, and if it always showed."""
    times_ms: list[float] = []
    box, always = page.locator("#rows .box").first.bounding_box(), True
    assert box is not None
    while True:
        top = page.locator("#plots").evaluate(HIGHEST_POINT)
        start_s, span_s = top["range_s"][0], top["range_s"][1] - top["range_s"][0]
        in_place = abs(top["time_s"] - spike_s) <= 2 * span_s / box["width"]
        shows = top["in_sight"] and in_place and abs(top["degrees"] - math.degrees(SPIKE_RAD)) < 0.05
        always &= shows
        if not shows:
            print(f"The spike is missing with {span_s:.3f} s shown.")
        if span_s < 0.02:
            return times_ms, always
        x, y = box["x"] + box["width"] * (spike_s - start_s) / span_s, box["y"] + box["height"] / 2
        page.mouse.move(x - box["width"] / 4, y)
        page.mouse.down()
        page.mouse.move(x + box["width"] / 4, y, steps=3)
        page.mouse.up()
        times_ms.append(page.evaluate("took"))
        page.wait_for_timeout(400)  # as a user looks before the next drag


@contextmanager
def cold_visit(playwright: Playwright, start: Start) -> Iterator[Page]:
    """A new browser, signed in to a new server."""
    with start() as server, playwright.chromium.launch(executable_path=shutil.which("chromium")) as browser:
        page = browser.new_page(base_url=server.url, viewport={"width": 1440, "height": 900})
        page.request.post("/api/auth/sign-in", data={"name": "bench", "password": PASSWORD})
        page.add_init_script(TIMERS)
        page.wait_for_timeout(START_MS)
        yield page


def opening_ms(page: Page, path: str, *, from_list: bool) -> float:
    if from_list:
        page.goto("/sessions", wait_until="networkidle")
    page.goto(path)
    return float(page.evaluate("took"))


@dataclass
class Timings:
    """In ms, by what was done."""

    opens: dict[str, list[float]] = field(default_factory=lambda: defaultdict(list))
    zooms: dict[str, list[float]] = field(default_factory=lambda: defaultdict(list))
    spike_always_shows: bool = True

    def measure(self, playwright: Playwright, start: Start, path: str, spike_s: float) -> None:
        with cold_visit(playwright, start) as page:
            self.opens["first opening"].append(opening_ms(page, path, from_list=True))
            self._zoom("zoom", page, spike_s)
            self.opens["later opening"] += [opening_ms(page, path, from_list=True) for _ in range(2)]
            self.opens["opening, with gaps in every step"].append(
                opening_ms(page, f"{path}?{WITH_GAPS}", from_list=True)
            )
            self._zoom("zoom, with gaps in every step", page, spike_s)
        links = {"link to the whole": "", "link to a minute": f"?from={spike_s - 30}&to={spike_s + 30}"}
        for what, query in links.items():
            with cold_visit(playwright, start) as page:
                self.opens[what].append(opening_ms(page, path + query, from_list=False))

    def _zoom(self, what: str, page: Page, spike_s: float) -> None:
        times_ms, always = zoom_in(page, spike_s)
        self.zooms[what] += times_ms
        self.spike_always_shows &= always

    def report(self) -> bool:
        """Print them, and tell whether every one meets its target."""
        judged = [
            (what, times, target, max(times) <= target)
            for kind, target in ((self.opens, OPEN_MS), (self.zooms, ZOOM_MS))
            for what, times in kind.items()
        ]
        rows = [
            (what, len(times), round(statistics.median(times)), round(max(times)), target, verdict(met))
            for what, times, target, met in judged
        ]
        print(markdown(("", "times", "median, ms", "slowest, ms", "target, ms", ""), rows))
        print(f"The spike shows at every zoom: {verdict(self.spike_always_shows)}")
        return self.spike_always_shows and all(met for *_, met in judged)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--minutes", type=float, default=60, help="the session's length")
    parser.add_argument("--rounds", type=int, default=5, help="how often everything is measured")
    parser.add_argument("--screenshot", type=Path, help="where to save a picture of the whole session")
    options = parser.parse_args()
    rows = round(options.minutes * 60 * RATE_HZ)
    spike_row, timings = round(SPIKE_SHARE * rows), Timings()
    with clinic() as start, sync_playwright() as playwright:
        with start() as server:
            path = f"/sessions/{long_session(server, rows, spike_row)}/review"
        for _ in range(options.rounds):
            timings.measure(playwright, start, path, spike_row / RATE_HZ)
        if options.screenshot:
            with cold_visit(playwright, start) as page:
                opening_ms(page, path, from_list=False)
                page.wait_for_load_state("networkidle")
                page.screenshot(path=options.screenshot)
    return int(not timings.report())


if __name__ == "__main__":
    sys.exit(main())
