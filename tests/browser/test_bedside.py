"""The physiotherapist's view of a simulated walk."""

import re

import pytest
from playwright.sync_api import expect

from flexgait_server.patients.tables import PatientRow
from tests.browser.probes import play_slowly, seek
from tests.support.server import PATIENT_NAME, ok

pytestmark = pytest.mark.usefixtures("short_walks")


def test_a_therapist_follows_a_walk_to_a_fall_and_replays_it(open_page, server, check_accessibility):
    client = server.client()
    patient, goals = server.add_patient(), {"goal_steps": 2, "goal_walking_s": 600, "affected_side": "left"}
    server.store.call(lambda db: db.query(PatientRow).filter_by(id=patient).update(goals))
    walk = server.walk(patient)
    path = f"/api/sessions/{walk}"
    page = open_page("physiotherapist", f"/sessions/{walk}", size="tablet")
    expect(page.get_by_role("heading", level=1)).to_contain_text(PATIENT_NAME)
    expect(page.locator("#activity")).to_have_text("Walking")
    expect(page.locator("#alert-message")).to_have_text("No alerts")
    expect(page.locator("#steps")).to_contain_text("of 2 ✓")
    expect(page.locator("#walking")).to_contain_text("of 10:00")
    expect(page.get_by_role("columnheader", name="Left Affected")).to_be_visible()
    expect(page.locator("#symmetry")).to_contain_text("describes the robot")
    expect(page.locator("main")).not_to_contain_text(re.compile("DCM|CoP|gain|deform|stop", re.IGNORECASE))
    assert page.evaluate("document.documentElement.scrollHeight <= innerHeight"), "it must fit a tablet"

    page.get_by_role("button", name="Mark an event").tap()
    page.get_by_role("button", name="Add a note").press("Enter")
    page.get_by_role("textbox", name="Note").fill("<i>Tired</i>")
    page.get_by_role("button", name="Save note").press("Enter")
    expect(page.locator("#marks")).to_contain_text("<i>Tired</i>")
    assert [note["text"] for note in ok(client.get(f"{path}/notes"))] == ["<i>Tired</i>"]

    pushed_s = server.session(walk)["end_s"]
    ok(client.post(f"{path}/push", json={"force_n": [0, 1500, 0], "duration_s": 0.5}))
    expect(page.locator("#activity")).to_have_text("Fall")
    expect(page.get_by_role("link", name="Record how it went")).to_be_visible()
    alerts = ok(client.get(f"{path}/alerts"))
    fall = next(alert for alert in alerts if alert["kind"] == "fall")
    expect(page.locator("#alert-message")).to_have_text(fall["message"])
    check_accessibility(page)
    page.get_by_role("button", name="Acknowledge").tap()
    expect(page.locator("#alert-message")).not_to_have_text(fall["message"])
    seen = [alert["kind"] for alert in ok(client.get(f"{path}/alerts")) if alert["acknowledged_at"]]
    assert seen == ["fall"]
    for alert in alerts:
        ok(server.client("admin").post(f"{path}/alerts/{alert['number']}/acknowledge"))
    expect(page.locator("#alert-message")).to_have_text("No new alerts")

    play_slowly(page)
    expect(page.locator("#steps strong")).to_have_text("0")
    seek(page, round(pushed_s, 1))
    metrics = ok(client.get(f"{path}/metrics", params={"end_s": round(pushed_s, 1)}))
    expect(page.locator("#steps strong")).to_have_text(str(metrics["steps"]))
    lengths = [f"{1000 * metrics[side]['length_m']:.0f} mm" for side in ("left", "right")]
    expect(page.locator("#sides tr").first.get_by_role("cell")).to_have_text(lengths)
    expect(page.locator("#alert-message")).to_have_text("No new alerts")


def test_a_long_walking_time_and_its_goal_fit_a_tablet_beside_the_pace(open_page, server):
    walk = server.walk(mode="active")
    page = open_page("physiotherapist", f"/sessions/{walk}/bedside", size="tablet")
    expect(page.locator("#symmetry")).to_contain_text("Step length symmetry")
    overflow = page.evaluate(
        """() => {
          document.querySelector("#walking strong").textContent = "22:34";
          document.querySelector("#walking .goal").textContent = "of 20:00 ✓";
          document.querySelector("#walking").classList.add("reached");
          return document.documentElement.scrollHeight - innerHeight;
        }"""
    )
    server.cut_short(walk)
    assert overflow <= 0
