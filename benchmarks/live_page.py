"""What the live page costs a browser: main-thread time for each update, and memory over a long watch.

    python -m benchmarks.live_page [--seconds 120]

It starts `flexgait demo` and follows the engineer's link in headless Chromium. The time is the main thread's
CPU time in all its tasks (messages, scripts, layout, drawing), divided by the updates drawn. Memory is the
JavaScript heap and its array buffers, after a collection.
"""

import argparse
import shutil
import sys
from dataclasses import dataclass

from playwright.sync_api import CDPSession, Page, sync_playwright

from benchmarks.demo import running_demo

BUDGET_MS = 8.0
GROWTH_BUDGET_MB = 1.0
WARM_UP_S = 15  # by then the strips are full, and the scripts optimised
COUNT_UPDATES = """{
  const request = requestAnimationFrame;
  window.updates = 0;
  window.requestAnimationFrame = (draw) => request((time) => { window.updates++; draw(time); });
}"""


@dataclass(frozen=True)
class Reading:
    task_s: float
    updates: int
    memory_mb: float


def task_seconds(tools: CDPSession) -> float:
    metrics = {metric["name"]: metric["value"] for metric in tools.send("Performance.getMetrics")["metrics"]}
    return float(metrics["TaskDuration"])


def watch_for(page: Page, tools: CDPSession, seconds: float) -> Reading:
    task_s, updates = task_seconds(tools), page.evaluate("updates")
    page.wait_for_timeout(1000 * seconds)
    task_s, updates = task_seconds(tools) - task_s, page.evaluate("updates") - updates
    tools.send("HeapProfiler.collectGarbage")
    heap = tools.send("Runtime.getHeapUsage")
    return Reading(task_s, updates, (heap["usedSize"] + heap["backingStorageSize"]) / 1e6)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--seconds", type=float, default=120, help="how long to watch")
    parser.add_argument("--pixel-ratio", type=float, default=1, help="2 for a tablet's screen")
    options = parser.parse_args()
    with running_demo() as demo, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(
            viewport={"width": 1440, "height": 960}, device_scale_factor=options.pixel_ratio
        )
        page.add_init_script(COUNT_UPDATES)
        page.goto(demo.engineer)
        page.locator("#deformation canvas").first.wait_for(timeout=300_000)
        tools = page.context.new_cdp_session(page)
        tools.send("Performance.enable", {"timeDomain": "threadTicks"})
        warm = watch_for(page, tools, WARM_UP_S)
        readings = [watch_for(page, tools, options.seconds / 4) for _ in range(4)]
        browser.close()
    updates = sum(reading.updates for reading in readings)
    update_ms = 1000 * sum(reading.task_s for reading in readings) / updates
    growth_mb = readings[-1].memory_mb - readings[0].memory_mb
    print(f"Main thread: {update_ms:.1f} ms an update (budget {BUDGET_MS:g}), over {updates} updates")
    print("Memory, MB:", ", ".join(f"{reading.memory_mb:.2f}" for reading in [warm, *readings]))
    return int(update_ms > BUDGET_MS or growth_mb > GROWTH_BUDGET_MB)


if __name__ == "__main__":
    sys.exit(main())
