"""How long a session takes to start, and a sample to reach the live page in Chromium, on loopback.

    python -m benchmarks.latency [--seconds 30]

A start runs from the request to the first samples, on a server that has loaded the core. A sample's delay
runs from the moment that it happens, on the clock that paces the session, to the page's message event. It
includes the wait for its batch to fill.
"""

import argparse
import shutil
import time

import numpy as np
from playwright.sync_api import sync_playwright

from benchmarks.harness import PASSWORD, Server, serve
from benchmarks.tables import verdict
from flexgait.table import Floats

START_BUDGET_S, DELAY_BUDGET_MS = 2.0, 100.0
LISTEN = """{
  window.arrivals = [];
  window.WebSocket = class extends WebSocket {
    constructor(...options) {
      super(...options);
      this.addEventListener("message", ({ data }) => {
        if (typeof data !== "string") {
          const rows = new DataView(data).getUint32(0, true);
          window.arrivals.push([Date.now() / 1000, ...new Float64Array(data, 8, rows)]);
        } else if (JSON.parse(data).sampled_s) window.beat ??= JSON.parse(data);
      });
    }
  };
}"""


def starts_s(server: Server, patient_id: int) -> list[float]:
    taken = []
    for _ in range(6):
        began = time.monotonic()
        session_id = server.walk(patient_id)
        taken.append(time.monotonic() - began)
        server.call("POST", f"/api/sessions/{session_id}/stop")
        server.wait(session_id, "ended_at")
    return taken


def delays_ms(server: Server, session_id: int, seconds: float) -> Floats:
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.request.post(f"{server.url}/api/auth/sign-in", data={"name": "bench", "password": PASSWORD})
        page.add_init_script(LISTEN)
        page.goto(f"{server.url}/sessions/{session_id}")
        page.wait_for_timeout(3000)
        page.evaluate("window.arrivals = []")
        page.wait_for_timeout(1000 * seconds)
        arrivals, beat = page.evaluate("[window.arrivals, window.beat]")
    time_zero = beat["sampled_s"] - beat["time_s"] + time.time() - time.monotonic()
    return np.concatenate([1000 * (arrived - time_zero - np.array(times)) for arrived, *times in arrivals])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--seconds", type=float, default=30)
    options = parser.parse_args()
    with serve() as server:
        patient_id = server.add_patient()
        first, *warm = starts_s(server, patient_id)
        delays = delays_ms(server, server.walk(patient_id), options.seconds)
    print(f"A session asked for as the server comes up starts in {first:.2f} s.")
    print(f"A warm one starts in {np.median(warm):.2f} s.")
    print(f"At worst {max(warm):.2f} s: {START_BUDGET_S:g} s is {verdict(max(warm) <= START_BUDGET_S)}.")
    median, high = np.percentile(delays, [50, 99])
    print(f"Sample to browser, {len(delays)} samples: median {median:.0f} ms, longest {delays.max():.0f} ms.")
    print(f"99th percentile {high:.0f} ms: {DELAY_BUDGET_MS:g} ms is {verdict(high <= DELAY_BUDGET_MS)}.")


if __name__ == "__main__":
    main()
