"""Make the manual's pictures, by following its three walk-throughs on a demo server.

    python -m tools.screenshots

It needs Chromium and a few minutes. It fails if a button that it presses has been renamed: mend the
walk-through too. Look at each picture before you commit it.
"""

import re
import shutil
import subprocess
from io import BytesIO
from pathlib import Path
from urllib.parse import urljoin

from PIL import Image
from playwright.sync_api import Browser, Locator, Page, expect, sync_playwright

from benchmarks.demo import FLEXGAIT, Demo, running_demo

IMAGES = Path(__file__).parents[1] / "docs" / "images"
WIDTH = 1180
PATIENCE_MS = 600_000  # rehearsals and the history of the demo yield to all other work on the machine
DRAWING_MS = 1500
ALL_PAINTED = """() => [...document.querySelectorAll("canvas")].every((canvas) => {
  const copy = new OffscreenCanvas(200, 200).getContext("2d");
  if (canvas.width && canvas.height) copy.drawImage(canvas, 0, 0, 200, 200);
  return copy.getImageData(0, 0, 200, 200).data.some(Boolean);
})"""
PASSWORD = "only for the pictures"


def visit(browser: Browser, url: str) -> Page:
    page = browser.new_page(viewport={"width": WIDTH, "height": 820}, reduced_motion="reduce")
    page.set_default_timeout(PATIENCE_MS)
    page.goto(url)
    return page


def press(within: Page | Locator, name: str, role: str = "button") -> None:
    within.locator(f'role={role}[name="{name}"]').first.click(delay=800)  # a new button ignores taps at first


def save(page: Page, name: str, height: int = 820, part: str | None = None) -> None:
    """The top of the page, or the `part` that a selector finds, once it is drawn and not stale."""
    page.set_viewport_size({"width": WIDTH, "height": height})
    page.evaluate("scrollTo(0, 0); document.activeElement.blur()")
    page.mouse.move(0, 0)
    page.wait_for_timeout(DRAWING_MS)
    page.wait_for_function(ALL_PAINTED)
    expect(page.get_by_text("What you see is").filter(visible=True)).to_have_count(0)
    picture = Image.open(BytesIO((page.locator(part) if part else page).screenshot()))
    with_palette = picture.convert("RGB").quantize(method=Image.Quantize.MAXCOVERAGE, kmeans=500)
    with_palette.save(IMAGES / f"{name}.png", optimize=True)
    print(f"{name}.png", flush=True)


def end_session(page: Page) -> None:
    press(page, "End session…")
    page.get_by_role("dialog").get_by_role("button", name="End session").click(delay=800)
    page.get_by_role("link", name="Record how it went").wait_for()


def start_walk(bedside: Page) -> None:
    end_session(bedside)
    press(bedside, "Patients", "link")
    press(bedside, "Fictional demo patient 1", "link")
    expect(bedside.locator("#sessions").get_by_text("Finished")).to_have_count(4)  # with the demo's history
    press(bedside, "Start a session", "link")
    bedside.get_by_text("This patient's tuning allows").first.wait_for()
    save(bedside, "start", 760, "main")
    press(bedside, "Start walking")
    expect(bedside.locator("#steps strong")).to_have_text(re.compile(r"\d\d"))
    press(bedside, "Mark an event")
    press(bedside.locator("#marks"), "Add a note, at " + bedside.locator("#marks .number").inner_text())
    bedside.get_by_role("dialog").get_by_label("Note").fill("Fictional: the left toe is close to the floor.")
    press(bedside, "Save note")
    save(bedside, "bedside")


def change_tuning(desk: Page, bedside: Page) -> None:
    desk.goto(urljoin(desk.url, re.sub(r".*(/sessions/\d+).*", r"\1", bedside.url)))
    desk.locator("#deformation canvas").first.wait_for()
    save(desk, "live", 960)
    press(desk, "Tuning", "link")
    desk.get_by_label("Foot lift").first.fill("0.06")
    desk.get_by_label("Reason").fill("Lift the feet a little higher, to clear the floor.")
    save(desk, "tuning", 704)
    press(desk, "Rehearse and propose")
    press(bedside, "Review…")
    save(bedside, "approve", part="dialog[open]")
    press(bedside, "Approve")
    desk.get_by_text("The robot runs on tuning version 2.").wait_for()  # its trial is over


def record_walk(bedside: Page) -> None:
    end_session(bedside)
    press(bedside, "Record how it went", "link")
    for label, choice in {"Exertion (Borg)": "11", "Pain": "0 · None", "Skin check": "Clear"}.items():
        bedside.get_by_label(label).select_option(label=choice)
    bedside.get_by_label("Summary").fill("Fictional: steadier with the feet lifted higher.")
    press(bedside, "Save")
    save(bedside, "record", 800)
    press(bedside, "Patients", "link")
    press(bedside, "Fictional demo patient 2", "link")
    press(bedside, "Progress", "link")
    bedside.get_by_text("over 12 visits").wait_for()
    bedside.locator(".js-plotly-plot").nth(5).wait_for()
    save(bedside, "progress", 800)


def move_patient(bedside: Page) -> None:
    press(bedside, "Patients", "link")
    press(bedside, "Fictional demo patient 1", "link")
    press(bedside, "Start a session", "link")
    bedside.locator("[value=seated]").first.check()
    bedside.get_by_label("Routine to begin with").fill("stand-up, forward 3, turn 180, forward 3")
    press(bedside, "Start the session")
    expect(bedside.locator("#steps strong")).to_have_text(re.compile(r"\d\d"))
    save(bedside, "motions")
    end_session(bedside)


def review_walk(desk: Page) -> None:
    desk.go_back()
    press(desk, "Review", "link")
    desk.locator(".js-plotly-plot").first.wait_for()
    for label, time_s in {"From": "10", "to": "22"}.items():
        desk.get_by_label(label, exact=True).fill(time_s)
        desk.keyboard.press("Enter")
    save(desk, "review", 900)
    press(desk, "Robots", "link")
    press(desk, "Add a robot…")
    desk.get_by_label("Name").fill("Demo robot")
    desk.get_by_label("It is the built-in exoskeleton").check()
    press(desk, "Add robot")
    desk.get_by_role("button", name="Issue a token").wait_for()
    save(desk, "robot", 860)


def administer(browser: Browser, demo: Demo) -> None:
    command = [*FLEXGAIT, "user", "add", "admin", "--role", "admin", "--data", demo.data]
    subprocess.run(command, input=PASSWORD, text=True, check=True, stdout=subprocess.DEVNULL)
    page = visit(browser, urljoin(demo.engineer, "/"))
    page.get_by_label("User name").fill("admin")
    page.get_by_label("Password").fill(PASSWORD)
    press(page, "Sign in")
    press(page, "Users", "link")
    save(page, "users", 360)
    press(page, "Audit log", "link")
    page.get_by_label("Action begins with").fill("tuning")
    save(page, "audit", 490)


def main() -> None:
    expect.set_options(timeout=PATIENCE_MS)
    with running_demo() as demo, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=["--disable-gpu"])
        bedside = visit(browser, demo.physiotherapist)
        start_walk(bedside)
        desk = visit(browser, demo.engineer)
        change_tuning(desk, bedside)
        record_walk(bedside)
        review_walk(desk)
        move_patient(bedside)
        administer(browser, demo)


if __name__ == "__main__":
    main()
