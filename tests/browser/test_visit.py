"""A physiotherapist's whole visit, two editors of one record, and the report on paper."""

import re
from datetime import UTC, datetime, timedelta
from typing import get_args

import pytest
from playwright.sync_api import expect

from flexgait.model import exoskeleton
from flexgait_server.record.scales import Muscle
from tests.support.courses import add_walk
from tests.support.server import PATIENT_NAME, ok
from tests.support.strides import during, scripted_walk

NAME = "Fictional <b>Zoë</b>"


def pages_in(pdf):
    return len(re.findall(rb"/Type\s*/Page\b", pdf))


@pytest.mark.parametrize("size", ["desktop", "tablet"])
def test_a_whole_visit(open_page, server, check_accessibility, size):
    """On the desktop it is done by keyboard, and on the tablet by touch."""
    page = open_page("physiotherapist", "/patients", size=size, locale="fr-FR")

    def use(name, role="button"):
        control = page.get_by_role(role, name=name, exact=True).last
        expect(control).to_be_enabled()
        control.press("Enter") if size == "desktop" else control.tap()

    use("Add a patient…")
    typed = {
        "Name": f"{NAME} {size}",
        "Code": size,
        "Height (m)": "1,68",
        "Mass (kg)": "61",
        "Steps a session": "20",
    }
    for label, text in typed.items():
        page.get_by_role("textbox", name=re.compile(f"^{re.escape(label)}")).fill(text)
    check_accessibility(page, axe=size == "tablet")
    use("Add patient")
    expect(page.get_by_role("heading", level=1)).to_contain_text(NAME)
    expect(page.locator("#details")).to_contain_text("1.68 m")

    use("Add a score…")
    page.get_by_label("Time taken").fill("40")
    page.get_by_label("Measured").select_option("yes")
    use("Add score")
    expect(page.locator("#scores")).to_contain_text("0.25 m/s")
    check_accessibility(page, axe=size == "tablet")

    use("Start a session", "link")
    page.get_by_label(re.compile("^Steps")).fill("1")
    use("Start walking")
    expect(page.locator("#steps")).to_contain_text("of 20")
    use("Mark an event")
    expect(page.locator("#marks")).to_contain_text("Marked")
    expect(page.get_by_role("link", name="Record how it went")).to_be_visible()
    use("Record how it went", "link")

    expect(page.locator("#dose dd").first).to_have_text("1")
    expect(page.locator("#activities tbody tr").first).to_contain_text("Standing")
    page.get_by_label("Exertion").select_option("13")
    page.get_by_label("Pain").select_option("0 · None")
    page.get_by_label("Skin check").select_option("Redness that fades")
    use("Add an adverse event")
    page.keyboard.type("Dizzy on standing")
    expect(page.locator("#saved")).to_have_text("Not saved yet")
    use("Save")
    expect(page.locator("#saved")).to_have_text("Saved")
    page.get_by_role("button", name="Write the note").press("Enter")
    page.get_by_role("textbox", name="Note").fill("=Looked down")
    use("Save note")
    expect(page.locator("#timeline")).to_contain_text("=Looked down")
    check_accessibility(page, axe=size == "tablet")

    use("Report", "link")
    for text in (
        NAME,
        "Simulated",
        "Steps (goal 20)",
        "Mild: Dizzy on standing",
        "=Looked down",
        "Signature",
    ):
        expect(page.locator("main")).to_contain_text(text)
    expect(page.get_by_role("row", name="Pain")).to_contain_text(re.compile(r"10\)0$"))
    check_accessibility(page, axe=size == "tablet")

    use("Back to the session", "link")
    use("Patient record", "link")
    use("Progress", "link")
    expect(page.locator(".plot .scatterlayer").last).to_be_attached()
    expect(page.get_by_role("region", name="Visits in figures")).to_contain_text("1 adverse event")
    check_accessibility(page, axe=size == "tablet")

    use("Overview", "link")
    use("Archive")
    expect(page.get_by_text("This patient is archived")).to_be_visible()
    use("Patients", "link")
    page.get_by_label("Search").fill(f"zoe {size}")
    expect(page.get_by_text("Nobody matches")).to_be_visible()
    page.get_by_label("Show").select_option("Archived")
    expect(page.get_by_role("link", name=NAME)).to_have_count(1)


def test_the_second_editor_sees_the_difference_keeps_the_draft_and_undoes_nothing(open_page, server):
    patient_id = server.add_patient()
    path, colleague = f"/api/patients/{patient_id}", server.client(name="colleague")
    page = open_page("physiotherapist", f"/patients/{patient_id}", allow=["409"])
    page.get_by_role("button", name="Edit…").click()
    page.get_by_label("Goals, in words").fill("Mine")
    ok(colleague.patch(path, json={"base_version": 1, "mass_kg": 75}))
    page.get_by_role("button", name="Save", exact=True).click()
    expect(page.get_by_role("dialog")).to_contain_text("Mass (kg) is now “75”")
    page.get_by_role("button", name="Save", exact=True).click()
    expect(page.locator("#details")).to_contain_text(re.compile("75.0.*Mine"))

    session_id = server.stored_session(scripted_walk([0.15]), patient_id)
    path, theirs = f"/api/sessions/{session_id}/observations", {"severity": "severe", "text": "Theirs"}
    page.goto(f"/sessions/{session_id}/record")
    page.get_by_role("button", name="Add an adverse event").click()
    page.keyboard.type("Mine")
    ok(colleague.patch(path, json={"base_version": 0, "pain": 4, "adverse_events": [theirs]}))
    page.get_by_role("button", name="Save", exact=True).click()
    expect(page.locator("#observations")).to_contain_text("not saved yet")
    page.get_by_role("button", name="Save", exact=True).click()
    expect(page.locator("#saved")).to_have_text("Saved")
    saved = ok(colleague.get(path))
    assert (saved["pain"], saved["adverse_events"]) == (4, [theirs, {"severity": "mild", "text": "Mine"}])


def test_crowded_reports_keep_to_their_pages_and_progress_marks_the_tuning_changes(open_page, server):
    client, robot = server.client(), exoskeleton()
    words = "A long account of what happened next, and why. "
    goals = {"goal_steps": 1000, "goal_walking_s": 1800, "goals": words * 20}
    patient_id = server.add_patient(PATIENT_NAME * 3, affected_side="both", precautions=words, **goals)
    for days_ago, version in ((9, 1), (6, 1), (3, 2)):
        walk = scripted_walk([0.15] * 14, lift=0.005, **{"tuning.version": version, "vibration": 90})
        if version == 2:
            walk["tuning.version"][:] += walk["time"] // 2
            walk["com.z"][during(walk, 16, 99)] = 0.3
            walk = walk.rows(~during(walk, 5.2, 5.6))
        started = datetime.now(UTC) - timedelta(days=days_ago)
        fields = {
            "created_at": started,
            "options": {"controller": "compensated" if days_ago == 6 else "rigid"},
        }
        session = f"/api/sessions/{server.stored_session(walk, patient_id, robot, **fields)}"
        ok(client.get(f"{session}/steps"))
    for number in range(20):
        ok(client.post(f"{session}/notes", json={"time_s": 1, "end_s": 9, "text": words * (number % 7)}))
    events = [{"severity": "moderate", "text": words * 3}] * 2
    ok(
        client.patch(
            f"{session}/observations",
            json={"base_version": 0, "comment": words * 20, "adverse_events": events},
        )
    )

    page = open_page("physiotherapist", f"{session}/report", timezone_id="America/Los_Angeles")
    expect(page.locator("main")).to_contain_text("more notes: see the session's record")
    expect(page.locator("main")).to_contain_text(re.compile("The robot has fallen.*Summary", re.DOTALL))
    assert [pages_in(page.pdf(format=paper)) for paper in ("A4", "Letter")] == [1, 1]

    desk = open_page("engineer", f"/patients/{patient_id}/progress")
    marks = desk.locator(".plot").first.locator(".annotation-text")
    expect(marks).to_have_text(["A", "B"])
    expect(desk.locator(".changes li")).to_contain_text(["Compensation: on (was off).", "version 3"])
    expect(desk.locator("main")).not_to_contain_text(re.compile(f"{PATIENT_NAME}|Pain|Adverse"))

    for day in range(10, 50):
        add_walk(server, patient_id, started - timedelta(day), options={"assistance": day})
    for muscle in get_args(Muscle):
        score = {"test": "MAS", "grade": "1+", "muscle": muscle, "side": "left", "in_device": False}
        ok(client.post(f"/api/patients/{patient_id}/scores", json=score))
    for _ in range(8):
        ok(client.post(f"{session}/vitals", json={"systolic": 200, "diastolic": 120, "pulse": 140}))
    for path in (f"{session}/visit/report", f"/api/patients/{patient_id}/report"):
        page.goto(path)
        assert [pages_in(page.pdf(format=paper)) for paper in ("A4", "Letter")] == [2, 2]
    expect(page.locator("main")).to_contain_text(re.compile("43 visits.*The robot fell", re.DOTALL))


def test_an_admin_erases_a_patient_by_typing_their_code(open_page, server):
    patient_id = server.add_patient(code="To be erased")
    page = open_page("admin", f"/patients/{patient_id}", size="portrait", allow=["422", "404"])
    page.get_by_role("button", name="Erase for good…").tap()
    page.get_by_label("to confirm").fill("Another")
    page.get_by_role("button", name="Erase everything").tap()
    expect(page.get_by_role("dialog").get_by_role("alert")).to_be_visible()
    assert server.client().get(f"/api/patients/{patient_id}").status_code == 200
    page.get_by_label("to confirm").fill("To be erased")
    page.get_by_role("button", name="Erase everything").tap()
    expect(page).to_have_url(re.compile("/patients$"))
    assert server.client().get(f"/api/patients/{patient_id}").status_code == 404
