"""A staged fault, the alert, the stop and the resumption, at the bedside and for the engineer."""

from playwright.sync_api import expect

from tests.browser.probes import pixels
from tests.support.server import COMPILE_S
from tests.support.waiting import wait_for


def test_a_staged_fault_is_told_stops_the_walk_and_is_resumed(
    open_page, server, check_accessibility, monkeypatch
):
    monkeypatch.setattr("flexgait_server.actions.expiry.COMMAND_S", COMPILE_S)
    walk = server.walk()
    bedside = open_page("physiotherapist", f"/sessions/{walk}/bedside", size="tablet")
    signals = open_page("engineer", f"/sessions/{walk}/signals")
    band, resume = bedside.locator("#safety"), bedside.get_by_role("button", name="Resume")
    expect(signals.locator("#figure")).to_contain_text("All 37 sensors and motors are sound")
    expect(bedside.locator("#activity")).to_have_text("Walking")
    expect(band).to_have_count(0)

    signals.get_by_role("button", name="Stage a fault").click()
    signals.get_by_role("combobox", name="Sensor").select_option("imu.left_tibia")
    signals.get_by_role("combobox", name="Fault").select_option("frozen")
    signals.get_by_role("button", name="Stage fault").click()
    expect(bedside.locator("#alert-message")).to_have_text(
        "The motion sensor on the left shin is stuck on one reading."
    )
    expect(bedside.locator("#activity")).to_have_text("Halted")
    expect(band).to_contain_text("The robot has stopped, and is standing")
    expect(band).to_contain_text("Failed: the motion sensor on the left shin (staged).")
    expect(resume).to_be_disabled()
    assert bedside.evaluate("document.documentElement.scrollHeight <= innerHeight"), "it must fit a tablet"
    check_accessibility(bedside)
    expect(signals.locator("#figure")).to_contain_text("imu.left_tibia: frozen")
    expect(signals.locator("#figure")).to_contain_text("drawn rigid: left hip, left ankle")
    wait_for(
        lambda: all(pixels(signals.locator("#figure canvas"), each) for each in ("left", "bad")), "the legs"
    )

    signals.get_by_role("button", name="Mend").click()
    expect(signals.locator("#safety")).to_contain_text("A physiotherapist must resume")
    expect(signals.get_by_role("button", name="Resume")).to_be_hidden()
    expect(band).to_contain_text("Every sensor works again")
    resume.tap()
    expect(bedside.locator("#activity")).to_have_text("Walking")
    expect(band).to_have_count(0)
    expect(bedside.locator("#alert-message")).not_to_contain_text("shin")

    server.cut_short(walk)
    signals.goto(f"/sessions/{walk}/review")
    expect(signals.locator("#plots")).to_contain_text("imu.left_tibia: frozen (staged)")
    expect(signals.locator("#events li", has_text="stuck on one reading")).to_have_count(1)
    expect(signals.locator("#events")).to_contain_text("The walk was resumed.")
