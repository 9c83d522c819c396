"""A hidden tab has no stream, so the bedside must catch up with what it missed."""

import pytest
from playwright.sync_api import expect

from tests.browser.probes import set_hidden
from tests.support.server import COMPILE_S, ok
from tests.support.waiting import wait_for


@pytest.mark.usefixtures("short_walks")
def test_totals_alerts_and_vitals_are_right_after_the_tab_was_hidden(open_page, server):
    client, walk = server.client(), server.walk()
    path = f"/api/sessions/{walk}"
    page = open_page("physiotherapist", f"/sessions/{walk}/bedside", "bedside")
    steps, alert = page.locator("#steps strong"), page.locator("#alert-message")

    def get(what):
        return ok(client.get(f"{path}/{what}"))

    expect(page.locator("#activity")).to_have_text("Walking")
    expect(alert).to_have_text("No alerts")
    set_hidden(page, True)
    seen = int(steps.text_content())
    wait_for(lambda: get("metrics")["steps"] >= seen + 3, "three more steps", COMPILE_S)
    ok(client.post(f"{path}/faults", json={"fault": "imu.left_tibia:frozen"}))
    ok(client.post(f"{path}/vitals", json={"pulse": 150}))
    [missed, *_] = wait_for(lambda: get("alerts"), "the alert", COMPILE_S)
    assert int(steps.text_content()) < seen + 3 and alert.text_content() != missed["message"]

    set_hidden(page, False)
    expect(alert).to_have_text(missed["message"])
    expect(page.locator("#activity")).to_have_text("Halted")
    expect(page.locator("#vital-flags")).to_contain_text("Pulse 150/min is above")
    wait_for(lambda: steps.text_content() == str(get("metrics")["steps"]), "the steps", COMPILE_S)

    set_hidden(page, True)
    for each in get("alerts"):
        ok(client.post(f"{path}/alerts/{each['number']}/acknowledge"))
    server.stop(walk)
    set_hidden(page, False)
    expect(alert).to_have_text("No new alerts")
    visit = get("visit")
    walking, upright = (
        "{}:{:02}".format(*divmod(int(visit[name]), 60)) for name in ("walking_s", "upright_s")
    )
    expect(steps).to_have_text(str(visit["steps"]))
    expect(page.locator("#distance strong")).to_have_text(f"{visit['distance_m']:.1f} m")
    expect(page.locator("#mean-speed")).to_have_text(f"{get('metrics')['speed_m_s']:.2f} m/s")
    expect(page.locator("#walking strong")).to_have_text(walking)
    expect(page.locator("#walking .also")).to_have_text(f"Upright {upright}")
