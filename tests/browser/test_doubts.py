from playwright.sync_api import expect

from tests.support.spoilt import sound_and_spoilt

REASON = "The motion sensor on the pelvis is faulty"


def test_each_page_says_what_is_withheld_and_why(server, open_page, data):
    patient_id, _, spoilt = sound_and_spoilt(server, data)
    page = open_page("physiotherapist", f"/sessions/{spoilt}/review", size="tablet")
    expect(page.locator("#doubts")).to_contain_text(REASON)
    expect(page.locator("#rows .heading").first).to_contain_text("Faulty sensor")
    page.get_by_role("link", name="Bedside").click()
    expect(page.locator("#doubts")).to_contain_text(REASON)
    expect(page.locator("#doubts")).to_be_in_viewport(ratio=1)
    page.goto(f"/patients/{patient_id}/progress")
    expect(page.get_by_role("row").filter(has_text="Figures incomplete")).to_contain_text(REASON)
    speeds = page.get_by_label("Speed, mean, over time")
    expect(speeds.locator(".point")).to_have_count(1)
