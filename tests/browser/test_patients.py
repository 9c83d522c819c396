"""A patient's form, and what is shown before they start."""

from playwright.sync_api import expect

from tests.support.devices import await_robot, robot_with_token
from tests.support.server import ok


def test_a_likely_duplicate_is_told_and_a_start_shows_the_precautions_and_what_refuses_it(
    open_page, server, check_accessibility
):
    client = server.client()
    server.add_patient("Fictional Catherine Zyx", date_of_birth="1970-01-31")
    robot, _ = robot_with_token(server)
    page = open_page("physiotherapist", "/patients", "bedside", ["409"], timezone_id="America/Los_Angeles")
    dialog, details = page.get_by_role("dialog"), page.locator("#details")

    def tap(name):
        page.get_by_role("button", name=name).tap()

    tap("Add a patient")
    dialog.get_by_text("limits for vitals").tap()
    typed = {"Name": "Zyx, Kathrine", "Date of birth": "1970-01-31", "Height (m)": "1.7", "Mass (kg)": "60"}
    typed |= {"Diagnosis": "Fictional", "Onset": "2020-02-29", "Precautions": "Dizzy", "Highest pulse": "110"}
    for label, text in typed.items():
        dialog.get_by_label(label).first.fill(text)
    tap("Add patient")
    expect(page.locator("#duplicates")).to_contain_text("Fictional Catherine Zyx")
    expect(page.locator("#duplicates")).to_be_in_viewport(ratio=1)
    assert len(ok(client.get("/api/patients"))) == 1
    check_accessibility(page)
    dialog.get_by_label("This is a different person").tap()
    tap("Add patient")
    for words in ("31 Jan 1970", "29 Feb 2020", "Highest pulse 110"):
        expect(details).to_contain_text(words)
    expect(page.locator(".precautions")).to_contain_text("Dizzy")
    patient = int(page.url.split("/")[-2])
    path = f"/api/patients/{patient}"

    ok(client.patch(path, json={"base_version": 1, "mass_kg": 140}))
    page.get_by_role("link", name="Start a session").tap()
    ready = page.locator(".readiness:visible")
    expect(ready).to_contain_text("Precautions: Dizzy")
    expect(ready).to_contain_text(ok(client.get(f"{path}/fit"))["misfit"])
    tap("Check the measurements")
    dialog.get_by_label("Mass (kg)").fill("64")
    dialog.get_by_label("Lowest pulse").fill("45")
    ok(client.patch(path, json={"base_version": 2, "vital_limits": {"pulse_high": 105}}))
    tap("Save")
    expect(dialog.get_by_role("alert")).to_contain_text("Highest pulse 105")
    tap("Save")
    expect(ready).not_to_contain_text("No session can start")
    limits = ok(client.get(path))["vital_limits"]
    assert (limits["pulse_low"], limits["pulse_high"]) == (45, 105), "both edits are kept"

    page.get_by_role("radio", name="Robot").first.tap()
    expect(ready).to_contain_text("Precautions: Dizzy")
    page.evaluate("Object.defineProperty(document, 'hidden', { value: true })")  # it follows no change now
    page.wait_for_timeout(600)
    ok(client.patch(path, json={"base_version": 4, "precautions": "No turns"}))
    tap("Wait for the robot")
    expect(page.get_by_role("alert").filter(has_text="precautions have changed")).to_be_visible()
    expect(ready).to_contain_text("Precautions: No turns")
    assert ok(client.get("/api/sessions")) == []

    other = await_robot(server, robot, patient)
    tap("Wait for the robot")
    expect(ready.get_by_role("link", name=f"Open session {other}")).to_be_visible()
    server.cut_short(other)
