"""Actions and running walks, while the network holds the traffic or loses it."""

import logging
import re
import time

import pytest
from playwright.sync_api import expect

from tests.browser.probes import pixels, set_hidden
from tests.support.server import ok
from tests.support.waiting import wait_for

NETWORK = ["Failed to load resource", "WebSocket"]


@pytest.fixture
def walk(server):
    session_id = server.walk(mode="active", patient_effort="strong", assistance=15)
    yield session_id
    if not server.session(session_id)["ended_at"]:
        server.cut_short(session_id)


@pytest.fixture
def bedside(open_page, relay, walk):
    page = open_page("physiotherapist", f"/sessions/{walk}/bedside", "tablet", NETWORK, relay.url)
    expect(page.locator("[data-assistance=left]")).to_have_text("Left 15 N·m")
    return page


def assistances(server, walk):
    events = ok(server.client().get(f"/api/sessions/{walk}/events", params={"kind": "assistance"}))
    return [(event["data"]["left"], event["data"]["right"]) for event in events]


def let_pass(server, walk, seconds):
    until_s = server.session(walk)["end_s"] + seconds
    server.wait(walk, lambda session: session["end_s"] >= until_s)


def type_left(page, torque):
    page.get_by_role("button", name="Change assistance…").click()
    page.get_by_label("Left leg's assistance").fill(str(torque))
    return page.get_by_role("dialog").get_by_role("button", name="Change assistance")


def test_a_change_that_is_cancelled_or_held_up_in_a_stall_never_reaches_the_robot(
    bedside, relay, server, walk
):
    confirm = type_left(bedside, 30)
    relay.stall()
    confirm.click()
    bedside.get_by_role("button", name="Cancel").click()
    relay.release()

    confirm = type_left(bedside, 31)
    relay.stall(at=b"POST")
    confirm.click()
    wait_for(lambda: relay.stalled, "the command to be on its way")
    time.sleep(2.1)
    relay.release()
    expect(bedside.get_by_role("dialog").get_by_role("alert")).to_contain_text("so it was not done")

    relay.stall(at=b"POST")
    confirm.click()
    wait_for(lambda: relay.stalled, "the command to be on its way")
    bedside.get_by_role("button", name="Cancel").click()
    expect(bedside.locator("#toasts")).to_contain_text("has yet to say whether it was done")
    time.sleep(2.1)
    relay.release()
    expect(bedside.locator("#toasts")).to_be_empty()
    let_pass(server, walk, 0.5)
    assert assistances(server, walk) == [(15, 15)]


def test_two_people_each_change_one_leg_and_both_changes_hold(bedside, server, walk):
    def colleague_sets(left, right):
        change = {"left": left, "right": right}
        ok(server.client("admin").post(f"/api/sessions/{walk}/assistance", json=change))
        expect(bedside.locator("[data-assistance]")).to_have_text([f"Left {left} N·m", f"Right {right} N·m"])

    confirm = type_left(bedside, 25)
    colleague_sets(15, 5)
    confirm.click()
    expect(bedside.locator("[data-assistance]")).to_have_text(["Left 25 N·m", "Right 5 N·m"])

    confirm = type_left(bedside, 20)
    colleague_sets(10, 5)
    confirm.click()
    expect(bedside.get_by_role("dialog").get_by_role("alert")).to_contain_text("left leg's assistance to 10")
    confirm.click()
    expect(bedside.locator("[data-assistance]")).to_have_text(["Left 20 N·m", "Right 5 N·m"])


@pytest.mark.parametrize("outage", ["stall", "cut"])
def test_marks_wait_out_an_outage_and_keep_the_times_of_their_taps(bedside, relay, server, walk, outage):
    relay.stall() if outage == "stall" else setattr(relay, "cut", True)
    tapped_s = []
    for _ in range(2):
        before_s = server.session(walk)["end_s"]
        bedside.get_by_role("button", name="Mark an event").tap()
        tapped_s.append((before_s, server.session(walk)["end_s"]))
        let_pass(server, walk, 2)
    expect(bedside.get_by_text("Waiting to be sent")).to_have_count(2)
    if outage == "cut":
        bedside.goto("about:blank")
        relay.mend()
        bedside.goto(f"{relay.url}/sessions/{walk}/bedside")
    relay.release()
    expect(bedside.get_by_role("button", name="Add a note")).to_have_count(2)
    wait_for(lambda: bedside.evaluate("localStorage.length") == 0, "the outbox to empty")
    marks = ok(server.client().get(f"/api/sessions/{walk}/notes"))
    for mark, (before_s, after_s) in zip(marks, tapped_s, strict=True):
        assert before_s - 0.9 < mark["time_s"] < after_s + 0.9


@pytest.mark.usefixtures("short_walks")
def test_stop_waits_out_a_stall_unless_it_is_cancelled(bedside, relay, server, walk):
    dialog = bedside.get_by_role("dialog")
    for choice in ("Keep going", None):
        bedside.get_by_role("button", name="End session…").click()
        relay.stall()
        dialog.get_by_role("button", name="End session").click()
        if choice:
            dialog.get_by_role("button", name=choice).click()
        else:
            expect(dialog).to_contain_text("ends as soon as it does")
        assert not server.session(walk)["stopping"]
        relay.release()
        let_pass(server, walk, 0.3)
    assert server.ended(walk)["outcome"] == "stopped"


def test_a_patient_whose_reply_was_lost_is_added_once_and_cancel_says_if_it_came_too_late(
    open_page, relay, server
):
    page = open_page("physiotherapist", "/patients", allow=NETWORK, url=relay.url)
    dialog = page.get_by_role("dialog")
    for name, then in (("Fictional Cancelled", "Cancel"), ("Fictional Retried", "Add patient")):
        page.get_by_role("button", name="Add a patient").click()
        for label, value in (("Name", name), ("Height (m)", "1.7"), ("Mass (kg)", "60")):
            dialog.get_by_label(label).first.fill(value)
        relay.lose_reply(to=b"POST /api/patients HTTP")
        dialog.get_by_role("button", name="Add patient").click()
        expect(dialog.get_by_role("alert")).to_contain_text("it will not be done twice")
        relay.lose_reply(to=None)
        dialog.get_by_role("button", name=then).click()
        if then == "Cancel":
            expect(page.locator("#toasts")).to_contain_text("too late to cancel")
            expect(page.get_by_role("link", name=name)).to_be_visible()
        else:
            expect(page.get_by_role("heading", level=1)).to_contain_text(name)
        assert len(ok(server.client().get("/api/patients", params={"search": name}))) == 1


@pytest.mark.parametrize("path", ["/sessions/{}/record", "/sessions/{}/diagnosis", "/sessions"])
def test_a_page_of_a_running_walk_owns_up_within_two_seconds_that_it_is_stale(open_page, relay, walk, path):
    page = open_page("physiotherapist", path.format(walk), allow=NETWORK, url=relay.url, own_clock=True)
    expect(page.locator(".badge.good", has_text="Running")).to_be_visible()
    expect(page.locator("#stale")).to_be_hidden()
    relay.stall()
    page.clock.run_for(2000)
    assert re.match(r"Stale\. What you see is \d+ s old", page.locator("#stale").text_content())
    page.clock.run_for(13_000)
    assert int(re.search(r"\d+", page.locator("#stale").text_content())[0]) >= 15
    relay.release()
    expect(page.locator("#stale")).to_be_hidden()


@pytest.mark.parametrize("absence", ["hidden", "cut"])
def test_a_walk_that_fell_while_the_page_was_away_shows_its_end_and_waits(
    bedside, relay, server, walk, absence
):
    bedside.locator("#play").evaluate(
        """button => new MutationObserver(() => (window.played ||= button.textContent === "Pause"))
             .observe(button, { childList: true })"""
    )
    set_hidden(bedside, True) if absence == "hidden" else setattr(relay, "cut", True)
    ok(server.client().post(f"/api/sessions/{walk}/push", json={"force_n": [0, 1500, 0], "duration_s": 0.5}))
    end_s = server.ended(walk)["duration_s"]
    set_hidden(bedside, False) if absence == "hidden" else relay.mend()
    expect(bedside.locator("#position")).to_have_text(f"{end_s:.1f} / {end_s:.1f}\N{NO-BREAK SPACE}s")
    expect(bedside.locator("#activity")).to_have_text("Fall")
    assert not bedside.evaluate("window.played")


def test_the_pace_chart_shows_no_safety_filter_before_the_walk_began(open_page, server):
    session_id = server.finished_session(steps=1, mode="active", patient_effort="weak")
    page = open_page("physiotherapist", f"/sessions/{session_id}/training")
    expect(page.get_by_label("Position")).to_have_attribute("max", re.compile("."))
    chart = page.locator("#pace canvas")
    wait_for(lambda: pixels(chart, "series-1") > 100, "the chart")
    assert server.session(session_id)["duration_s"] < 9, "the window must reach back before the start"
    assert pixels(chart, "warn") < 600


def test_a_viewer_who_reconnects_leaves_the_servers_log_quiet(bedside, relay, server, walk, caplog):
    for _ in range(3):
        relay.stall()
        for hidden in (True, False, True, False):
            set_hidden(bedside, hidden)
        relay.release()
        let_pass(server, walk, 0.2)
        relay.mend()
        expect(bedside.locator("#feed")).to_have_text("SIMULATED")
    let_pass(server, walk, 0.5)
    assert [record for record in caplog.records if record.levelno >= logging.WARNING] == []


WATCH_STALE = """
  window.notices = [];
  setInterval(() => notices.push(...(document.querySelector("#stale")?.textContent.match(/.+/) ?? [])), 20);
"""


def test_a_slow_first_fetch_and_a_busy_page_are_not_called_stale(open_page, server):
    page, held = open_page("physiotherapist", "/tokens", script=WATCH_STALE), []
    page.route("**/api/tokens", lambda route: held.append(route), times=1)
    page.reload()
    wait_for(lambda: page.title() and held, "the list to be asked for")  # a call lets routes run
    page.wait_for_timeout(2500)
    held[0].continue_()
    expect(page.locator("#tokens")).to_contain_text(re.compile("No tokens|Revoke"))
    assert page.evaluate("notices") == []

    with page.expect_response("**/api/pulse*"):
        page.evaluate("for (const end = performance.now() + 2500; performance.now() < end; );")
    assert page.evaluate("notices") == []
    page.route("**/api/pulse*", lambda route: None)
    expect(page.locator("#stale")).to_contain_text("Stale")
