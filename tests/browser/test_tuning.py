"""An engineer and a physiotherapist tune a patient, each in a browser of their own."""

import os
import signal

import pytest
from playwright.sync_api import expect

from flexgait_server.design import work
from flexgait_server.proposals import service as proposals
from tests.support.server import PATIENT_NAME, ok
from tests.support.tuning import (
    SHAKY,
    applied,
    fetch,
    pass_unrehearsed,
    rehearsed,
    suggest_unsearched,
    tuning_of,
)
from tests.support.waiting import wait_for

LIFT, LENGTH = "Gait · Foot lift", "Gait · Step length"


def button(page, name):
    return page.get_by_role("button", name=name)


def propose(page, reason="The toe drags."):
    page.get_by_label("Reason").fill(reason)
    button(page, "Rehearse and propose").click()


def proposals_of(server, patient):
    return ok(server.client().get(f"/api/patients/{patient}/proposals"))


def changes_sent(page):
    """A list that fills with the body of each request that could change something."""
    sent = []
    page.on("request", lambda request: request.method != "GET" and sent.append(request.post_data_json))
    return sent


@pytest.mark.usefixtures("short_walks")
def test_the_whole_flow_side_by_side(server, open_page, check_accessibility, monkeypatch):
    patient = server.add_patient()
    engineer = open_page("engineer", f"/sessions/new?patient_id={patient}")
    engineer.get_by_label("Imperfections").select_option("mismatched")
    button(engineer, "Start walking").click()
    expect(engineer.get_by_role("region", name="Tuning")).to_contain_text("runs on tuning version 1")
    session = tuning_of(server, patient)["sessions"][0]["session_id"]
    assert server.session(session)["options"]["imperfections"] == "mismatched"
    engineer.get_by_role("link", name="Tuning").click()
    therapist = open_page("physiotherapist", f"/sessions/{session}", size="tablet")
    request, card = therapist.get_by_role("region", name="Tuning"), engineer.locator("#proposal")

    engineer.get_by_label(LIFT).fill("0.07")
    propose(engineer, "The <b>left</b> toe drags.")
    expect(card).to_contain_text("Waits for approval")
    expect(card.locator(".plots .js-plotly-plot")).to_have_count(4)
    expect(button(engineer, "Review")).to_have_count(0)
    expect(request).to_contain_text("engineer asks to change the tuning. “The <b>left</b> toe drags.”")
    button(therapist, "Review").click()
    expect(therapist.get_by_role("dialog")).to_contain_text("Foot lift: 70 mm instead of 50 mm")
    expect(therapist.get_by_role("dialog")).to_contain_text("Lowest toe clearance")
    check_accessibility(therapist)
    assert tuning_of(server, patient)["version"] == 1

    button(therapist, "Approve").click()
    expect(request).to_contain_text("runs on tuning version 2, on trial")
    expect(card).to_contain_text("Approved by physiotherapist, as version 2.")
    expect(engineer.locator("#current")).to_contain_text("runs on tuning version 2")
    expect(engineer.get_by_label(LIFT)).to_have_value("0.07")
    expect(card.get_by_role("columnheader", name="After")).not_to_contain_text(" 0 steps")
    expect(card.get_by_role("heading", name="Simulated steps within 30 s")).to_be_visible()
    assert PATIENT_NAME not in engineer.content()

    monkeypatch.setattr(proposals, "rehearse_proposal", pass_unrehearsed)
    forced = rehearsed(server, patient, SHAKY, reason="Forced past the check.")
    button(therapist, "Review").click()
    button(therapist, "Approve").click()
    expect(request).to_contain_text("the last good tuning is back.")
    reason = fetch(server, forced)["message"]
    assert reason
    expect(request).to_contain_text(reason)
    expect(engineer.locator("#proposals")).to_contain_text("Undone by the robot")
    button(engineer, f"Show: proposal {forced['id']}").click()
    expect(card).to_contain_text(reason)

    unapproved = rehearsed(server, patient, {"observer.alpha": 2})
    expect(engineer.locator("#proposals")).to_contain_text("Waits for approval")
    button(engineer, f"Show: proposal {unapproved['id']}").click()
    expect(button(therapist, "Review")).to_be_visible()
    os.kill(server.services.sessions.pid(session), signal.SIGKILL)
    expect(button(therapist, "Review")).to_be_hidden()
    expect(card).to_contain_text("The session ended before it took effect.")
    expect(engineer.locator("#current")).to_contain_text("No session is running")
    check_accessibility(engineer)


@pytest.mark.usefixtures("no_rehearsal")
def test_what_is_typed_is_shown_as_read_and_sent_only_when_asked_and_once(server, open_page):
    patient, held = server.add_patient(), []
    page = open_page("engineer", "/api/health", locale="fr-FR", allow=["ERR_FAILED", "404"])
    page.route("**/api/tuning/schema", lambda route: held.append(route))
    with page.expect_request("**/api/tuning/schema"):
        page.goto(f"/patients/{patient}/tuning", wait_until="commit")
    submit, sent = button(page, "Rehearse and propose"), changes_sent(page)
    expect(submit).to_be_disabled()
    expect(page.locator("#values input")).to_have_count(0)
    wait_for(lambda: page.title() and held, "the request to be held")[0].continue_()  # a call lets routes run

    button(page, "Joints, walking").click()
    gain = page.get_by_label("Joints, walking · Knee · Motor damping")
    for text, shown, sendable in [
        ("0,15", "450 → 0.15 N·m·s/rad", True),
        ("1e3", "450 → 1000 N·m·s/rad", True),
        ("1,500", "“1,500” is not a clear number", False),
        ("NaN", "“NaN” is not a clear number", False),
        ("", "Enter a number", False),
        ("5000", "outside 0 to 4000", False),
        ("1345", "450 → 1345", True),
    ]:
        gain.fill(text)
        expect(page.locator("#draft")).to_contain_text(shown)
        expect(submit).to_be_enabled(enabled=sendable)
    page.get_by_label("Reason").fill("Calmer knees.")
    gain.hover()
    gain.focus()
    page.mouse.wheel(0, 120)
    for key in ("ArrowUp", "Enter", "Tab"):
        page.keyboard.press(key)
    expect(gain).to_have_value("1345")
    assert sent == []

    def lose_the_reply(route):
        route.fetch()
        route.abort()

    page.route(f"**/api/patients/{patient}/proposals", lose_the_reply, times=1)
    submit.click()
    expect(page.locator("#staged")).to_contain_text("The server did not answer")
    expect(gain).to_have_value("1345")
    submit.dblclick()
    expect(gain).to_have_value("450")
    body = {"base_version": 1, "changes": {"joints.knee.kd_motor": 1345}, "reason": "Calmer knees."}
    assert sent == [body, body]
    assert len(proposals_of(server, patient)) == 1


@pytest.mark.usefixtures("no_rehearsal")
def test_the_second_editor_sees_the_difference_and_keeps_the_draft(server, open_page):
    patient = server.add_patient()
    page = open_page("engineer", f"/patients/{patient}/tuning", allow=["ERR_FAILED"])
    page.get_by_label(LENGTH).fill("0.2")
    applied(server, patient)
    expect(page.locator("#conflict")).to_contain_text("Foot lift0.05 → 0.06 m")
    expect(button(page, "Rehearse and propose")).to_be_disabled()
    button(page, "Keep my draft").click()
    expect(page.get_by_label(LIFT)).to_have_value("0.06")

    page.route("**/api/patients/**", lambda route: route.abort())
    expect(page.locator("#current")).to_contain_text("not known just now")
    page.unroute("**/api/patients/**")
    expect(page.locator("#current")).to_contain_text("Version 2")
    propose(page)
    expect(page.locator("#proposal")).to_contain_text("from version 2")
    assert [change["key"] for change in proposals_of(server, patient)[0]["changes"]] == ["gait.step_length"]


@pytest.mark.usefixtures("no_rehearsal")
def test_roll_back_import_copy_lqr_and_suggestions_change_nothing_by_themselves(
    server, open_page, monkeypatch
):
    patient, other = server.add_patient(), server.add_patient()
    applied(server, patient)
    page = open_page("engineer", f"/patients/{patient}/tuning")
    button(page, "Compare: version 2").click()
    expect(page.get_by_role("dialog")).to_contain_text("0.05 → 0.06 m")
    button(page, "Close").click()
    button(page, "Roll back: version 1").click()
    expect(page.locator("#draft")).to_contain_text("0.06 → 0.05 m")
    with page.expect_download() as download:
        page.get_by_role("link", name="Export: version 2").click()

    button(page, "Copy: version 2").click()
    page.get_by_role("dialog").get_by_role("combobox").select_option(str(other))
    button(page, "Open their tuning").click()
    expect(page.locator("#draft")).to_contain_text("0.05 → 0.06 m")
    page.reload()
    expect(page.get_by_label(LIFT)).to_have_value("0.05")
    button(page, "Import a file").click()
    page.get_by_label("Tuning file").set_input_files(download.value.path())
    button(page, "Stage its values").click()
    expect(page.locator("#draft")).to_contain_text("0.05 → 0.06 m")

    page.get_by_role("heading", name="Gain design").click()
    expect(page.locator("#design .js-plotly-plot")).to_have_count(2)
    button(page, "Stage LQR").click()
    expect(page.locator("#draft")).to_contain_text("Hip, sideways · Link stiffness")
    assert proposals_of(server, other) == []

    monkeypatch.setattr(work, "suggest", suggest_unsearched)
    button(page, "Suggest gains").click()
    page.get_by_role("radio", name="LQR").check()
    button(page, "Search").click()
    expect(page.locator("#proposal")).to_contain_text("Waits for approval")
    assert (tuning_of(server, patient)["version"], tuning_of(server, other)["version"]) == (2, 1)
