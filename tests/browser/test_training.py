from playwright.sync_api import expect


def test_a_physiotherapist_starts_an_active_walk_and_changes_its_assistance(
    server, open_page, check_accessibility
):
    page = open_page("physiotherapist", f"/sessions/new?patient_id={server.add_patient()}", "tablet", ["422"])
    page.locator("select[name=mode]").select_option("active")
    page.locator("select[name=gait]").select_option("foot-rolling")
    expect(page.get_by_text("steps of up to 0.40")).to_be_visible()
    page.get_by_label("Left leg's assistance").fill("22,5")
    page.locator("select[name=patient_effort]").select_option("one-sided")
    page.get_by_role("button", name="Start walking").click()
    left = page.locator("[data-assistance=left]")
    expect(left).to_have_text("Left 22.5 N·m")

    symmetry, marks = (page.locator(name).bounding_box() for name in ("#symmetry", ".marks"))
    assert symmetry["y"] + symmetry["height"] <= marks["y"], "the figures lie under the bar"

    page.get_by_role("button", name="Change assistance…").click()
    page.get_by_label("Left leg's assistance").fill("300")
    page.get_by_role("dialog").get_by_role("button", name="Change assistance").click()
    expect(page.get_by_role("dialog").get_by_role("alert")).to_contain_text("0 to 40")
    expect(left).to_have_text("Left 22.5 N·m")
    page.get_by_label("Left leg's assistance").fill("30")
    page.get_by_role("dialog").get_by_role("button", name="Change assistance").click()
    expect(left).to_have_text("Left 30 N·m")

    page.get_by_role("link", name="Training").click()
    expect(page.get_by_label("Changes of assistance").locator("tbody tr")).to_have_count(2)
    expect(page.get_by_label("Means by leg").locator("tbody tr").last).to_contain_text("%")
    server.cut_short(int(page.url.split("/")[-2]))  # so that the tables hold still
    expect(page.locator("#feed")).to_have_text("REPLAY")
    check_accessibility(page)
