"""A visit, seat to seat, by touch."""

import re

from playwright.sync_api import expect

from tests.browser.conftest import in_both_browsers
from tests.support.devices import events
from tests.support.server import COMPILE_S, ok

IN_REACH = """() => [...document.querySelectorAll(".pad button, .marks button")].filter((button) => {
  const { x, y, width, height } = button.getBoundingClientRect();
  const touched = document.elementFromPoint(x + width / 2, y + height - 2);
  return width && (Math.min(width, height) < 44 || !button.contains(touched));
}).map((button) => button.textContent)"""


@in_both_browsers
def test_a_therapist_takes_a_patient_from_seat_to_seat(
    open_page, server, check_accessibility, short_walks, monkeypatch
):
    monkeypatch.setattr("flexgait_server.actions.expiry.COMMAND_S", COMPILE_S)
    page = open_page(
        "physiotherapist", f"/sessions/new?patient_id={server.add_patient()}", "bedside", ["422"]
    )
    activity, present, dialog = map(page.locator, ("#activity", "#present", "dialog"))

    def button(name):
        return page.get_by_role("button", name=re.compile(f"^{name}"))

    page.get_by_role("radio", name="Seated").first.check()
    button("Start the session").tap()
    expect(activity).to_have_text("Seated")
    session_id = int(page.url.split("/")[-2])
    expect(page.locator("#next")).to_have_text(re.compile(r"Stool at \d\d\scm"))
    expect(button("Forward")).to_be_disabled()
    expect(page.locator("#pad-note")).to_contain_text("stand up first")
    assert page.evaluate(IN_REACH) == []

    button("Small").tap()
    button("Stand up").tap()
    expect(activity).to_have_text("Standing up")
    button("Forward").tap()
    expect(activity).to_have_text("Walking")
    button("Pause").tap()
    expect(activity).to_have_text("Paused")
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
