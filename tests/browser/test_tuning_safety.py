"""What the pages say of the version in force, of a refusal, and of a suspension."""

import re

import pytest
from playwright.sync_api import expect

from flexgait_server.tuning import cores, versions
from tests.support.server import ok
from tests.support.tuning import applied, fall, rehearsed
from tests.support.waiting import wait_for


def test_a_refusal_after_a_session_on_stairs_shows_the_walk_that_fell(server, open_page):
    patient = server.add_patient()
    body = {"steps": 1, "step_height_m": 0.1}
    gait_id = ok(server.client().post(f"/api/patients/{patient}/gaits", json=body))["id"]
    wait_for(lambda: ok(server.client().get(f"/api/gaits/{gait_id}"))["state"] == "pending", "the plan", 300)
    with server.store.transaction() as db:
        db.add(session := server.simulated(db, patient, options={"gait_id": gait_id}, state="finished"))
        db.flush()
        cores.enrol(db, session, versions.current_version(db, patient))
    proposal = rehearsed(
        server, patient, {"gait.step_time": 0.7, "gait.step_height": 0.12, "gait.step_length": 0.3}
    )
    assert "the robot fell" in proposal["message"]
    card = open_page("engineer", f"/patients/{patient}/tuning").locator("#proposal")
    expect(card).to_contain_text("The walk that failed: passive steps of 0.3 m on flat feet.")
    expect(card.get_by_role("row", name="Falls")).to_contain_text(re.compile(r"NoneFell after \d"))


@pytest.mark.usefixtures("no_rehearsal")
def test_a_roll_back_that_is_kept_over_a_colleagues_version_undoes_that_too(server, open_page):
    patient = server.add_patient()
    applied(server, patient)
    page = open_page("engineer", f"/patients/{patient}/tuning")
    page.get_by_role("button", name="Roll back: version 1").click()
    expect(page.locator("#draft")).to_contain_text("Foot lift")
    applied(server, patient, {"observer.alpha": 2})
    page.get_by_role("button", name="Keep my draft").click()
    page.get_by_role("button", name="Rehearse and propose").click()
    expect(page.locator("#proposal")).to_contain_text("from version 3")
    newest = ok(server.client().get(f"/api/patients/{patient}/proposals"))[0]
    assert newest["reason"] == "Go back to version 1."
    assert {each["key"]: each["after"] for each in newest["changes"]} == {
        "gait.step_height": 0.05,
        "observer.alpha": 1.5,
    }


@pytest.mark.usefixtures("no_rehearsal", "short_walks")
def test_both_live_screens_keep_the_version_and_its_first_step_and_a_fall_is_explained(
    server, open_page, check_accessibility
):
    patient = server.add_patient()
    session = server.walk(patient)
    bedside = open_page("physiotherapist", f"/sessions/{session}", size="tablet")
    signals = open_page("engineer", f"/sessions/{session}")

    def both_say(words):
        for page in (bedside, signals):
            expect(page.get_by_text(words, exact=True)).to_be_visible()

    both_say("Tuning version 1, from step 1")

    def steps():
        return ok(server.client().get(f"/api/sessions/{session}/steps"))

    wait_for(steps, "a first step")
    applied(server, patient)
    first = wait_for(lambda: [step["number"] for step in steps() if step["tuning_version"] == 2])[0]
    assert first > 1
    wait_for(lambda: ok(server.client().get(f"/api/sessions/{session}/tuning"))["good_version"] == 2)
    expect(bedside.get_by_text("on trial")).to_have_count(0)
    both_say(f"Tuning version 2, from step {first}")

    fall(server, session)
    bedside.reload()
    both_say(f"Tuning version 2, from step {first}")
    both_say("Version 2 is suspended: the Tuning tab says why.")
    signals.get_by_role("link", name="Tuning").click()
    expect(signals.locator("#current")).to_contain_text("Version 2 is suspended")
    expect(signals.locator("#current")).to_contain_text(f"robot fell on it in session {session}.")
    expect(signals.locator("#versions")).to_contain_text("Suspended")
    check_accessibility(signals)
    bedside.goto(f"/sessions/new?patient_id={patient}")
    expect(bedside.get_by_text("The next session starts on version 3").first).to_be_visible()


@pytest.mark.usefixtures("no_rehearsal")
def test_a_small_change_and_a_limit_keep_their_decimals(server, open_page):
    patient = server.add_patient()
    applied(server, patient, {"training.most_assistance": 22.5, "gait.longest_step": 0.255})
    page = open_page("physiotherapist", f"/sessions/new?patient_id={patient}")
    expect(page.get_by_text("tuning allows up to")).to_contain_text("22.5 N·m of assistance")
    expect(page.get_by_text("allows steps of up to")).to_contain_text("0.255 m")
    rehearsed(server, patient, {"gait.step_height": 0.0504})
    page.goto(f"/patients/{patient}/tuning")
    page.get_by_role("button", name="Review…").click()
    expect(page.get_by_role("dialog")).to_contain_text("Foot lift: 50.4 mm instead of 50 mm")
