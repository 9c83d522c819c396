"""A refusal names the field by its label, and gives the limit in the unit that is typed."""

import pytest
from playwright.sync_api import expect

from tests.support.samples import ramp
from tests.support.server import ok


@pytest.fixture(scope="module")
def ids(server):
    patient = server.add_patient()
    return {"patient": patient, "session": server.stored_session(ramp(5), patient)}


@pytest.mark.parametrize(
    ("path", "opener", "typed", "button", "refusal"),
    [
        (
            "/patients/{patient}",
            "Edit…",
            {"Minutes of walking": "2000"},
            "Save",
            "Minutes of walking a session (goal): must be at most 1440.",
        ),
        (
            "/patients/{patient}",
            "Add a score…",
            {"Time taken": "0.4", "Measured": ["yes"]},
            "Add score",
            "Time taken (s): must be at least 3.3.",
        ),
        (
            "/patients/{patient}/gaits",
            None,
            {"Rise of a stair": "35"},
            "Plan and rehearse",
            "Rise of a stair (cm): must be at most 30.",
        ),
        (
            "/sessions/new?patient_id={patient}",
            None,
            {"Mode": ["active"], "Left leg's": "-3"},
            "Start walking",
            "Left leg's assistance (N·m): must be at least 0.",
        ),
        (
            "/sessions/new?patient_id={patient}",
            None,
            {"Step length": "0.9"},
            "Start walking",
            "Step length (m): must be from 0 to 0.3.",
        ),
        (
            "/sessions/{session}/record",
            "Add a note…",
            {"Note": "Tired", "If empty, at the end": "1:30"},
            "Add note",
            "At: must be from 0:00 to 0:05.",
        ),
        ("/sessions/{session}/record", "Add a note…", {"Note": "  "}, "Add note", "Note: must not be blank."),
    ],
)
def test_a_refusal_speaks_the_forms_language(open_page, server, ids, path, opener, typed, button, refusal):
    page = open_page("physiotherapist", path.format(**ids), allow=["422"])
    if opener:
        page.get_by_role("button", name=opener).click()
    form = page.locator("form", has=page.get_by_role("button", name=button, exact=True)).last
    for label, value in typed.items():
        control = form.get_by_label(label).first
        control.select_option(value) if isinstance(value, list) else control.fill(value)
    form.get_by_role("button", name=button, exact=True).click()
    expect(form.get_by_role("alert")).to_have_text(refusal)
    expect(form.locator("[aria-invalid=true]")).to_be_focused()
    assert ok(server.client().get(f"/api/sessions/{ids['session']}/notes")) == []


def test_a_button_that_takes_the_place_of_the_one_just_pressed_ignores_the_second_tap(open_page):
    page = open_page("physiotherapist", "/patients", own_clock=True)
    page.evaluate(
        """async () => {
          const { button } = await load("lib/forms.js");
          window.walks = 0;
          const first = button("Approve", () => first.replaceWith(button("Walk", () => window.walks++)));
          document.querySelector("main").prepend(first);
        }"""
    )
    box = page.get_by_role("button", name="Approve").bounding_box()
    page.clock.pause_at(page.evaluate("Date.now()") / 1000 + 60)
    for wait_ms, walks in ((0, 0), (250, 0), (1000, 1)):
        page.clock.run_for(wait_ms)
        page.mouse.click(box["x"] + 20, box["y"] + 10)
        assert page.evaluate("walks") == walks
