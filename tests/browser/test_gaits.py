"""An engineer plans a gait, and a physiotherapist approves it and has it walked."""

import math
import re

from playwright.sync_api import expect

from flexgait_server.patients.tables import PatientRow
from flexgait_server.proposals.conditions import present_conditions, with_files
from tests.support.server import ok


def test_a_gait_is_planned_rehearsed_approved_and_walked(server, open_page, check_accessibility):
    patient, client = server.add_patient(precautions="No twisting"), server.client()
    page = open_page("engineer", f"/patients/{patient}/gaits")
    colleague = open_page("physiotherapist", f"/patients/{patient}/gaits")
    expect(colleague.get_by_text("No planned gaits")).to_be_visible()
    page.get_by_label("Steps, or stairs").fill("1")
    page.get_by_label("Rise of a stair").fill("10")
    page.get_by_role("button", name="Plan and rehearse").click()
    expect(page.get_by_role("progressbar")).to_be_visible()
    expect(page.get_by_text("It passed its rehearsal.")).to_be_visible()
    expect(page.get_by_role("button", name="Approve")).to_have_count(0)
    walk = {"source": "simulator", "patient_id": patient, "gait_id": 1}
    assert client.post("/api/sessions", json=walk).status_code == 409
    assert client.get("/api/gaits/1/file").status_code == 409

    planner, page = page, colleague
    box = page.get_by_role("button", name="Approve").bounding_box()
    for _ in range(2):
        page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
        expect(page.get_by_role("link", name="Download")).to_be_visible()
    expect(planner.get_by_text("Approved by physiotherapist.")).to_be_visible()
    expect(planner.locator("main")).not_to_contain_text("No twisting")
    planner.close()
    assert ok(client.get("/api/sessions")) == [] and ok(client.get("/api/gaits/1"))["state"] == "approved"
    expect(page.locator(".main-svg").first).to_be_visible()
    check_accessibility(page)
    off_path = math.hypot(*ok(client.get("/api/gaits/1"))["preview"]["rehearsal"]["toe_rmse"])
    expect(page.locator(".stats div", has_text="Toe off").locator("dd")).to_have_text(
        f"{1000 * off_path:.0f} mm"
    )
    assert ok(client.get("/api/gaits/1/file"))["treads"][0]["height"] == 0.1
    assert client.post("/api/sessions", json=walk | {"patient_id": server.add_patient()}).status_code == 404
    assert client.post("/api/sessions", json=walk | {"options": {"mode": "active"}}).status_code == 422

    start = page.get_by_role("button", name="Walk it in the simulator")
    start.scroll_into_view_if_needed()
    expect(page.get_by_text("No twisting")).to_be_in_viewport()
    start.click()
    expect(page).to_have_url(re.compile("/sessions/1"))
    server.wait(1, lambda session: session["duration_s"] > 0)
    conditions = server.store.call(
        lambda db: with_files(db, present_conditions(db, db.get(PatientRow, patient), None))
    )
    assert "flexgait-gait" in conditions["gait_file"]  # a change of tuning is now rehearsed on the stair
    client.post("/api/sessions/1/stop")  # on a slow machine, the one stair is climbed already
    assert server.ended(1)["outcome"] in ("stopped", "completed")
    assert ok(client.get("/api/sessions/1/events?kind=sensor_fault")) == []

    record = ok(client.get(f"/api/patients/{patient}"))
    ok(client.patch(f"/api/patients/{patient}", json={"mass_kg": 90, "base_version": record["version"]}))
    assert "measurements have changed" in client.post("/api/sessions", json=walk).json()["detail"]
