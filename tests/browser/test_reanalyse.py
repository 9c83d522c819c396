from playwright.sync_api import expect

from tests.support.server import ok


def test_an_engineer_tries_other_gains_looks_closer_and_proposes_them(server, open_page, check_accessibility):
    patient_id = server.add_patient()
    page = open_page("engineer", f"/sessions/{server.finished_session(patient_id)}/reanalyse")
    page.get_by_role("button", name="Add an observer").click()
    page.get_by_label("Observer", exact=True).last.select_option("static")
    page.get_by_text("Gains", exact=True).first.click()
    beta, submit = (
        page.get_by_label("beta, 1/m").first,
        page.get_by_role("button", name="Re-analyse", exact=True),
    )

    beta.fill("1,500")
    submit.click()
    expect(page.locator("#choice [role=alert]")).to_contain_text("“1,500” is not a clear number")
    beta.fill("0,3")
    submit.click()
    names = page.locator("#scores .trial-name")
    expect(names).to_have_text(["stored", "cascade beta=0.3", "static"])
    page.get_by_label("Show").select_option("Deformation of the left hip")
    expect(page.locator("#plot .scatterlayer .trace")).to_have_count(9)
    check_accessibility(page)

    page.evaluate("Plotly.relayout('plot', {'xaxis.range': [4, 5]})")
    page.get_by_role("button", name="Re-analyse this range in detail").click()
    expect(page.locator("#scores")).to_contain_text("from 4.0 to 5.0")

    page.get_by_role("button", name="Propose…").click()
    page.get_by_role("button", name="Send proposal").click()
    expect(page.locator("#toasts")).to_contain_text("The proposal was sent")
    (proposal,) = ok(server.client("engineer").get(f"/api/patients/{patient_id}/proposals"))
    assert [(each["key"], each["after"]) for each in proposal["changes"]] == [("observer.beta", 0.3)]
