"""A simulated walk, watched live through a network that fails."""

import os
import re
import signal

import pytest
from playwright.sync_api import Error, expect

from tests.browser.probes import pixels, play_slowly, set_hidden, stream, until_stream
from tests.support.server import ok
from tests.support.waiting import wait_for

LOST_CONNECTION = ("WebSocket", "net::ERR_")
# While `cut` is set, the page also loses the messages that had passed the relay already.
LOSE_WHAT_IS_ON_ITS_WAY = """window.WebSocket = class extends WebSocket {
  constructor(url) {
    super(url);
    this.addEventListener("message", (event) => window.cut && event.stopImmediatePropagation());
  }
}"""


@pytest.fixture(scope="module")
def walk(server):
    session_id = server.walk()
    yield session_id
    server.client().post(f"/api/sessions/{session_id}/stop")


@pytest.fixture
def page(open_page, walk, relay, request):
    """A page with its own clock draws every frame, so a test that needs none passes False."""
    own_clock = getattr(request, "param", True)
    options = {"allow": LOST_CONNECTION, "own_clock": own_clock, "script": LOSE_WHAT_IS_ON_ITS_WAY}
    page = open_page("engineer", f"/sessions/{walk}", url=relay.url, **options)
    expect(page.locator("#feed")).to_have_text("SIMULATED")
    until_stream(page, "stream.samples.length > 0")
    return page


def pause_clock(page):
    """False if the moment had passed by the time that the page heard of it."""
    try:
        page.clock.pause_at(page.evaluate("Date.now()") / 1000 + 0.5)
    except Error:
        return False
    return True


def later(page, milliseconds):
    """The label and the warning, when the page's clock has moved on by so much."""
    page.clock.fast_forward(milliseconds)
    return page.locator("#feed").text_content(), page.locator("#stale").text_content()


@pytest.mark.usefixtures("short_walks")
def test_an_engineer_starts_pushes_ends_and_replays_a_walk(open_page, server, check_accessibility):
    page = open_page("engineer", "/sessions/new", allow=["422"])
    page.get_by_role("button", name="Add a patient…").click()
    dialog = page.get_by_role("dialog")
    dialog.get_by_label("Name").fill("Fictional B")
    dialog.get_by_label("Height (m)").fill("175")
    dialog.get_by_label("Mass (kg)").fill("72,5")
    page.keyboard.press("Enter")
    expect(dialog.get_by_role("alert")).to_contain_text(re.compile("height", re.IGNORECASE))
    dialog.get_by_label("Height (m)").fill("1,75")
    page.keyboard.press("Enter")
    expect(dialog).to_be_hidden()
    check_accessibility(page)
    before = len(ok(server.client().get("/api/sessions")))
    page.get_by_role("button", name="Start walking").dblclick()

    expect(page.locator("#feed")).to_have_text("SIMULATED")
    sessions = ok(server.client().get("/api/sessions"))
    assert len(sessions) == before + 1
    assert sessions[0]["measurements"]["mass_kg"] == 72.5
    expect(page.locator("body")).not_to_contain_text("Fictional B")
    expect(page.locator("#deformation h3")).to_have_text(
        ["Left hip", "Right hip", "Left ankle", "Right ankle"]
    )
    expect(page.locator("#balance")).to_contain_text("DCM reference")

    page.get_by_role("button", name="Push…").click()
    dialog.get_by_label("Direction").select_option("Backward")
    dialog.get_by_label("Force (N)").fill("20")
    dialog.get_by_role("button", name="Push").click()
    events = f"/api/sessions/{sessions[0]['id']}/events?kind=push"
    assert wait_for(lambda: ok(server.client().get(events)))[0]["data"]["force_n"] == [-20, 0, 0]

    page.get_by_role("button", name="End session…").click()
    expect(dialog).to_contain_text("does not stop a real exoskeleton")
    dialog.get_by_role("button", name="End session").click()
    expect(page.locator("#feed")).to_have_text("REPLAY")
    expect(page.locator("#simulated")).to_be_visible()
    expect(page.locator("#summary")).to_contain_text("Finished")
    play_slowly(page)


def test_a_cut_link_is_owned_up_to_within_a_second_then_mended_and_its_gap_drawn(page, relay, server, walk):
    strip = page.locator("#deformation canvas").first
    strip.wait_for()
    wait_for(lambda: pixels(strip, "warn-soft") == 0, "a strip with no gap")
    wait_for(lambda: pause_clock(page), "the clock to pause")
    until_stream(page, "stream.ageS < 0.05 && !stream.lost && (window.cut = true)")
    relay.cut = True
    last_seen = stream(page, "stream.time")
    assert later(page, 100) == ("SIMULATED", "")
    label, words = later(page, 800)
    assert label == "STALE"
    assert words == "No connection. What you see is 1 s old. Reconnecting…"
    assert "is 10 s old" in later(page, 9000)[1]

    server.wait(walk, lambda session: session["end_s"] > last_seen + 1)
    relay.mend()
    page.evaluate("window.cut = false")
    page.clock.resume()
    gap = until_stream(page, f"stream.gaps.find((gap) => gap.from_s === {last_seen})")
    assert gap["to_s"] > last_seen + 1
    wait_for(lambda: pixels(strip, "warn-soft") > 1000, "the gap to be drawn")
    expect(page.locator("#feed")).to_have_text("SIMULATED")
    expect(page.locator("#stale")).to_be_hidden()


@pytest.mark.parametrize("page", [False], indirect=True, ids=["real clock"])
def test_a_paused_source_or_a_slow_link_is_stale_though_the_socket_is_open(page, relay, server, walk):
    source = server.services.sessions.pid(walk)
    os.kill(source, signal.SIGSTOP)
    try:
        expect(page.locator("#stale")).to_contain_text(re.compile(r"No new data\. What you see is \d+ s old"))
        expect(page.locator("#feed")).to_have_text("STALE")
    finally:
        os.kill(source, signal.SIGCONT)
    expect(page.locator("#feed")).to_have_text("SIMULATED")

    def slow_down():
        relay.delay_s += 0.02  # By degrees: samples keep coming, but they are old.
        return "The connection is slow" in page.locator("#stale").text_content()

    wait_for(slow_down, "the page to notice the delay")
    relay.delay_s = 0
    expect(page.locator("#feed")).to_have_text("SIMULATED")


def test_a_hidden_tab_takes_nothing_and_is_current_on_return(page, server, walk):
    set_hidden(page, True)
    state = "[stream.time, stream.samples.length, stream.samples.generation]"
    held = stream(page, state)
    page.clock.fast_forward("10:00")
    now = server.wait(walk, lambda session: session["end_s"] > held[0] + 1)["end_s"]
    assert stream(page, state) == held

    set_hidden(page, False)
    assert stream(page, "stream.samples.generation") > held[2], "it shows the past as the present"
    current = "({ gaps: stream.gaps, span_s: stream.time - stream.samples.time[0] })"
    shown = until_stream(page, f"stream.time >= {now} && {current}")
    assert shown["gaps"] == []
    assert shown["span_s"] < 20
    expect(page.locator("#feed")).to_have_text("SIMULATED")
