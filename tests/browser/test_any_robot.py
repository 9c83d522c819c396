"""An engineer finds the default tuning of their own robot, and a patient is started on it."""

from playwright.sync_api import expect

from flexgait_server.robots import search
from tests.support.devices import add_biped
from tests.support.tuning import tune_for_ever, tune_unsearched, tuning_of


def test_a_robot_is_tuned_from_its_page_and_chosen_for_a_session(
    server, open_page, check_accessibility, monkeypatch
):
    patient, bare, robot_id = server.add_patient(), add_biped(server, motors=False), add_biped(server)
    page = open_page("engineer", f"/robots/{bare}")
    expect(page.locator(".uses")).to_contain_text("[[motor]] armature")
    expect(page.get_by_role("button", name="Find a tuning")).to_be_hidden()

    page.goto(f"/robots/{robot_id}")
    monkeypatch.setattr(search, "find_tuning", tune_for_ever)
    page.get_by_role("button", name="Find a tuning").click()
    expect(page.get_by_text("Trying gains… 25")).to_be_visible()
    check_accessibility(page)
    page.get_by_role("button", name="Cancel").click()
    monkeypatch.setattr(search, "find_tuning", tune_unsearched)
    page.get_by_role("button", name="Find a tuning").click()
    expect(page.get_by_role("button", name="Search again")).to_be_visible()

    page.get_by_role("link", name="Start a simulated session").click()
    form = page.locator("form", has_text="Start walking")
    form.locator("[name=patient_id]").select_option(str(patient))
    expect(form).to_contain_text("not with this patient's")
    form.get_by_role("button", name="Start walking").click()
    expect(page.locator("#summary")).to_contain_text("Robot: Biped")

    page.goto(f"/patients/{patient}/tuning")
    expect(page.locator("#current")).to_contain_text("It is for the robot “Biped")
    assert tuning_of(server, patient)["values"]["observer.alpha"] == 1.75
    page.get_by_role("combobox", name="Robot").select_option("0")
    expect(page.locator("#current")).to_contain_text("It is for the built-in exoskeleton")
    server.cut_short(1)
