"""Vitals, precautions and a plan, from one visit to the next, by touch."""

import re
from datetime import datetime, timedelta

import pytest
from playwright.sync_api import expect

from flexgait_server.store.base import now
from tests.browser.probes import out_of_reach, take_vitals
from tests.support.samples import ramp
from tests.support.server import COMPILE_S, ok

PRECAUTIONS = "<b>Fictional</b> dizziness"
STOPS = ".pause, #end"
FIRST_DIGIT_AN_HOUR_AGO = """() => {
  const now = performance.now.bind(performance);
  addEventListener("input", () => (performance.now = () => now() - 3_600_000), { capture: true, once: true });
  addEventListener("input", () => (performance.now = now), { once: true });
}"""


@pytest.mark.usefixtures("short_walks", "no_rehearsal")
def test_vitals_are_flagged_with_the_stops_in_reach_and_the_session_becomes_the_plan(
    open_page, server, check_accessibility, monkeypatch
):
    monkeypatch.setattr("flexgait_server.actions.expiry.COMMAND_S", COMPILE_S)
    client = server.client()
    patient = server.add_patient(precautions=PRECAUTIONS, vital_limits={"pulse_high": 100})
    walk = server.walk(patient, routine="rest 600", step_length=0.12)
    page = open_page("physiotherapist", f"/sessions/{walk}/bedside", "bedside", ["422"])
    flags, dialog = page.locator("#vital-flags"), page.get_by_role("dialog")

    def tap(name):
        page.get_by_role("button", name=name).tap()

    expect(page.locator("#precautions")).to_contain_text(PRECAUTIONS)
    expect(page.locator("#present")).to_contain_text("Rest 600")
    assert page.evaluate("document.documentElement.scrollHeight <= innerHeight"), "it must fit"
    page.evaluate(FIRST_DIGIT_AN_HOUR_AGO)
    take_vitals(page, "13085  3")
    expect(page.get_by_role("radio", name="Standing")).to_be_checked()
    page.get_by_role("radio", name="Seated").tap()
    assert out_of_reach(page, f"{STOPS}, .pad button, .vitals-sheet button") == []
    check_accessibility(page)
    tap("Save vitals")
    expect(page.get_by_role("alert").filter(has_text="Exertion: must be")).to_be_visible()
    tap("Erase a digit")
    tap("Save vitals")
    expect(page.locator("#last-vitals")).to_contain_text("Seated: 130/85 mmHg")
    expect(flags).to_be_hidden()

    take_vitals(page, "9580101")
    tap("Save vitals")
    expect(flags).to_contain_text("fell by 35 mmHg on standing")
    expect(flags).to_contain_text("Pulse 101/min is above this patient's limit of 100.")
    expect(page.get_by_text("No alerts")).to_be_hidden()
    ok(client.post(f"/api/sessions/{walk}/mode", json={"mode": "active"}))
    expect(page.locator(".pace")).to_be_visible()
    assert out_of_reach(page, "#vital-flags, .pace button, #steps, #distance") == []
    ok(client.post(f"/api/sessions/{walk}/vitals", json={"pain": 0}))
    expect(page.locator("#last-vitals")).to_contain_text("Standing: pain 0")
    expect(flags).to_contain_text("fell by 35 mmHg")
    stored = ok(client.get(f"/api/sessions/{walk}/vitals"))
    values = [[each[name] for name in ("posture", "systolic", "diastolic", "pulse")] for each in stored[:2]]
    assert values == [["seated", 130, 85, None], ["standing", 95, 80, 101]]
    first, second = (datetime.fromisoformat(each["taken_at"]) for each in stored[:2])
    assert timedelta(hours=1) < second - first < timedelta(hours=1, seconds=COMPILE_S)

    tap("Routine")
    dialog.get_by_role("textbox").fill("turn 90")
    assert out_of_reach(page, ".stop-twins button") == []
    dialog.get_by_role("button", name="Pause").tap()
    expect(page.locator("#activity")).to_have_text("Paused")
    expect(dialog.get_by_role("textbox")).to_have_value("turn 90")
    dialog.get_by_role("button", name="End session").tap()
    page.get_by_role("dialog", name="End this session?").get_by_role("button", name="End session").tap()
    expect(page.locator("#activity")).to_have_text("Finished")
    tap("Cancel")

    tap("Save as plan")
    expect(dialog.get_by_label("Step length")).to_have_value("0.12")
    dialog.get_by_role("textbox", name="Routine").fill("rest 30, forward 1")
    dialog.get_by_role("combobox", name="Mode").select_option("active")
    dialog.get_by_label("Left leg's assistance").fill("12")
    tap("Save plan")
    expect(dialog).to_be_hidden()
    page.get_by_role("link", name="Patient record").tap()
    expect(page.locator("#plan")).to_contain_text("Rest 30 s, forward 1 m")
    expect(page.locator(".precautions")).to_be_in_viewport()
    tap("Start from the plan")
    page.wait_for_url("**/bedside")
    options = server.cut_short(int(page.url.split("/")[-2]))["options"]
    chosen = [options[name] for name in ("routine", "mode", "step_length")]
    assert chosen == ["rest 30, forward 1", "active", 0.12] and options["assistance"]["left"] == 12


def test_a_reading_is_added_afterwards_in_the_clinics_time_and_withdrawn_and_engineers_see_none(
    open_page, server, check_accessibility
):
    began = now() - timedelta(hours=1)
    times = {"created_at": began, "ended_at": began + timedelta(seconds=1)}
    patient = server.add_patient(precautions=PRECAUTIONS)
    session = server.stored_session(ramp(1), patient, treatment={"precautions": PRECAUTIONS}, **times)
    page = open_page(
        "physiotherapist", f"/sessions/{session}/record", "bedside", timezone_id="Asia/Kathmandu"
    )
    expect(page.locator(".precautions")).to_contain_text(PRECAUTIONS)
    page.get_by_role("button", name="Add vitals").tap()
    page.get_by_role("textbox", name="Oxygen").fill("88")
    time = page.get_by_label("Taken at")
    time.fill(f"{datetime.fromisoformat(time.input_value()) - timedelta(minutes=10):%Y-%m-%dT%H:%M}")
    page.get_by_role("button", name="Save vitals").tap()
    expect(page.locator("#vitals")).to_contain_text("Oxygen saturation 88 % is below")
    [reading] = ok(server.client().get(f"/api/sessions/{session}/vitals"))
    expected = (times["ended_at"] - timedelta(minutes=10)).replace(second=0, microsecond=0)
    assert datetime.fromisoformat(reading["taken_at"]) == expected
    check_accessibility(page, axe=False)

    engineer = open_page("engineer", f"/sessions/{session}/record")
    expect(engineer.locator("#dose")).to_contain_text("Steps")
    clinical = re.compile("dizziness|precaution|vitals|oxygen|as plan|the plan", re.IGNORECASE)
    expect(engineer.locator("main")).not_to_contain_text(clinical)
    engineer.goto(f"/patients/{patient}/overview")
    expect(engineer.locator("#details")).to_contain_text("Height")
    expect(engineer.locator("main")).not_to_contain_text(clinical)

    page.get_by_role("button", name="Withdraw the reading").tap()
    page.get_by_role("button", name="Withdraw reading").tap()
    expect(page.locator("#vitals s")).to_have_text("88")
    expect(page.locator("#vitals")).not_to_contain_text("is below")

    across_a_clock_change = """async () => {
      (await load("lib/page.js")).page.timeZone = "Europe/Paris";
      const { fromWallClock } = await load("lib/clinic-time.js");
      return [["01:50", "02:00"], ["02:30", "00:10"], ["02:30", "01:40"]].map(
        ([wall, near]) => fromWallClock(`2026-10-25T${wall}`, `2026-10-25T${near}:07Z`).slice(8, 19));
    }"""
    assert page.evaluate(across_a_clock_change) == ["24T23:50:00", "25T00:30:00", "25T01:30:00"]
