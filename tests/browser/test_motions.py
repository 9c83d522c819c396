"""A visit, seat to seat, by touch: two bouts, vitals and a note, and then its reports."""

import re
from functools import partial

from playwright.sync_api import expect

from flexgait_server.visits.digest import SHORTEST_REST_S
from tests.browser.conftest import in_both_browsers
from tests.browser.probes import out_of_reach, take_vitals
from tests.support.courses import csv_rows
from tests.support.devices import events
from tests.support.server import COMPILE_S, ok

NOTE = "Fictional: steady on the turn"


def button_on(page, name):
    return page.get_by_role("button", name=re.compile(f"^{name}"))


def check_totals_everywhere(page, server, patient_id, check_accessibility):
    """From the bedside of a session that has ended, by way of its record and the visit's report."""
    [row] = csv_rows(server, patient_id)
    walking, upright = (
        "{}:{:02}".format(*divmod(int(float(row[n])), 60)) for n in ("walking_s", "upright_s")
    )
    steps, distance = row["steps"], f"{float(row['distance_m']):.1f} m"
    assert (row["bouts"], row["rises"], row["turns"], distance) == ("2", "1", "1", "0.5 m")
    expect(page.locator(":is(#steps, #walking, #distance) strong")).to_have_text([steps, walking, distance])
    expect(page.locator("#walking .also")).to_have_text(f"Upright {upright} · 1 rise")

    page.get_by_role("link", name="Record how it went").tap()
    expect(page.locator("#dose dd:not(.muted)")).to_contain_text(
        [steps, walking, upright, "1", "1", distance]
    )
    expect(page.locator("#visit")).to_contain_text(f"{steps} steps in 2 bouts, {distance}, upright {upright}")
    button_on(page, "Copy as text").tap()
    text = (
        f"Dose: {steps} steps in 2 bouts. Walking {walking}, upright {upright} (min:s). Distance {distance}."
    )
    expect(page.get_by_label("The visit as text")).to_have_value(re.compile(re.escape(text)))
    button_on(page, "Done").tap()
    check_accessibility(page, axe=False)

    page.get_by_role("link", name="Visit report").tap()
    expect(page.locator(".dose dd")).to_have_text([steps, walking, upright, distance, "1", "1", "2"])
    for words in ("Precautions: Fictional", "Seated: blood pressure 130/85", "Passive, flat feet", NOTE):
        expect(page.locator("main")).to_contain_text(words)
    check_accessibility(page)

    page.get_by_role("link", name="Back to the patient").tap()
    expect(page.get_by_role("region", name="Visits").locator("td")).to_contain_text(
        ["Passive, flat feet", steps, upright]
    )
    check_accessibility(page)
    page.get_by_role("link", name="Progress").tap()
    cells = page.locator("#figures td:nth-last-child(-n + 6)")
    expect(cells).to_have_text([steps, walking, upright, distance, "1", "2"])
    expect(page.locator("#direction")).to_contain_text("The data cannot tell")
    check_accessibility(page, axe=False)
    page.get_by_role("link", name="Course report").tap()
    expect(page.locator(".dose dd")).to_have_text([steps, walking, upright, distance, "1"])
    check_accessibility(page)


@in_both_browsers
def test_a_therapist_takes_a_patient_from_seat_to_seat(
    open_page, server, check_accessibility, short_walks, monkeypatch
):
    monkeypatch.setattr("flexgait_server.actions.expiry.COMMAND_S", COMPILE_S)
    patient_id = server.add_patient(precautions="Fictional")
    page = open_page("physiotherapist", f"/patients/{patient_id}", "bedside", ["422"])
    activity, present, dialog = map(page.locator, ("#activity", "#present", "dialog"))
    button = partial(button_on, page)

    page.get_by_role("link", name="Start a session").tap()
    expect(page.locator(".readiness:visible")).to_contain_text("Precautions: Fictional")
    page.get_by_role("radio", name="Seated").first.check()
    button("Start the session").tap()
    expect(activity).to_have_text("Seated")
    session_id = int(page.url.split("/")[-2])
    expect(page.locator("#next")).to_have_text(re.compile(r"Stool at \d\d\scm"))
    expect(button("Forward")).to_be_disabled()
    expect(page.locator("#pad-note")).to_contain_text("stand up first")
    assert out_of_reach(page, ".pad button, .marks button") == []
    take_vitals(page, "13085")
    button("Save vitals").tap()

    button("Small").tap()
    button("Stand up").tap()
    expect(activity).to_have_text("Standing up")
    button("Forward").tap()
    expect(activity).to_have_text("Walking")
    expect(page.locator("#steps strong")).to_have_text(re.compile("[1-9]"))
    button("Pause").tap()
    expect(activity).to_have_text("Paused")
    rested_s = server.session(session_id)["duration_s"] + SHORTEST_REST_S
    button("Mark an event").tap()
    button("Add a note").tap()
    dialog.get_by_label("Note").fill(NOTE)
    button("Save note").tap()
    button("Turn right").tap()
    expect(page.locator(".doing")).to_contain_text(re.compile("turn right 45°", re.IGNORECASE))
    expect(button("Sit down")).to_be_disabled()
    check_accessibility(page)
    button("End session").tap()
    expect(dialog).to_contain_text("began seated, and is now standing")
    button("Keep going").tap()

    button("Routine").tap()
    dialog.get_by_role("textbox").fill("hop 1")
    button("Start the routine").tap()
    expect(dialog.get_by_role("alert")).to_contain_text("There is no motion 'hop 1'")
    dialog.get_by_role("textbox").fill("shift left 0.6 0.5")
    button("Start the routine").tap()
    server.wait(session_id, lambda session: session["duration_s"] > rested_s)
    button("Resume").tap()
    expect(activity).to_have_text("Turning")
    expect(present).to_have_text(re.compile(r"Turn right 45° · \d+° to go"))
    expect(present).to_have_text("Nothing left to do")
    button("Sit down").tap()
    expect(dialog).to_contain_text("Is the stool behind the robot?")
    button("Yes, sit down").tap()
    expect(activity).to_have_text("Seated")
    button("End session").tap()
    expect(dialog).not_to_contain_text("now standing")
    dialog.get_by_role("button", name="End session").tap()
    expect(activity).to_have_text("Finished")
    expect(page.locator(".pad")).to_have_count(0)

    begun = [first for each in events(server, session_id, "motions") for first in each["data"]["motions"][:1]]
    asked = ["stand-up", "forward 0.5", "turn -45", "shift left 0.6 0.5", "sit-down"]
    assert list(dict.fromkeys(begun)) == asked
    assert server.export(session_id)["mocap.seat.load"][-1].as_py() > 300
    assert ok(server.client().get(f"/api/sessions/{session_id}/alerts")) == []
    check_totals_everywhere(page, server, patient_id, check_accessibility)
