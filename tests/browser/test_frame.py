"""The session list, and what every page shares."""

import re
from datetime import UTC, datetime

import pytest
from playwright.sync_api import expect
from plotly.offline import get_plotlyjs
from sqlalchemy import insert

from flexgait_server.app import PAGES, PANELS
from flexgait_server.kit.resources import WEB
from flexgait_server.patients.tables import PatientRow
from flexgait_server.sessions.tables import SessionRow
from flexgait_server.site.assets import assets_url, modules
from tests.support.waiting import wait_for


@pytest.fixture
def server(make_server):
    return make_server(time_zone="Europe/Paris")


def test_ten_thousand_sessions_come_a_page_at_a_time_in_the_clinics_zone(
    open_page, server, check_accessibility
):
    page = open_page("physiotherapist", size="portrait", timezone_id="America/Los_Angeles")
    expect(page.locator("#sessions")).to_contain_text("No sessions yet")
    row = {"patient_id": server.add_patient("<b>Bold</b>"), "source": "simulator", "simulated": True}
    row |= {"created_at": datetime(2026, 1, 4, 23, 30, tzinfo=UTC), "start_s": 0, "end_s": 3725}
    rows = [
        {**row, "key": str(n), "state": "interrupted" if n == 17 else "finished"} for n in range(1, 10_001)
    ]
    server.store.call(lambda db: db.execute(insert(SessionRow), rows))
    page.reload()
    expect(page.locator("tbody tr")).to_have_count(25)
    cells = ["Session 10000", "<b>Bold</b>", "5 Jan 2026, 00:30", "Simulated", "1:02:05", "Finished"]
    expect(page.locator("tbody tr").first.get_by_role("cell")).to_contain_text(cells)
    check_accessibility(page)
    page.get_by_role("button", name="Next").click()
    expect(page.locator("tbody a").first).to_have_text("Session 9975")
    page.get_by_label("Show").select_option("interrupted")
    expect(page.locator("tbody a")).to_have_text(["Session 17"])


def test_one_patient_among_many_is_found_by_search(open_page, server):
    rows = [
        {"code": f"C-{n:03}", "name": f"Fictional {n}", "height_m": 1.7, "mass_kg": 70} for n in range(300)
    ]
    server.store.call(lambda db: db.execute(insert(PatientRow), rows))
    form = open_page("physiotherapist", "/sessions/new").locator("form:visible")
    form.get_by_label("Search the 300 patients").fill("C-299")
    expect(form.locator("[name=patient_id] option")).to_contain_text(["Choose a patient", "Fictional 299"])
    expect(form.locator("[name=patient_id]")).to_have_value("")


def test_a_list_that_stays_empty_gives_its_present_reason(open_page):
    page = open_page("physiotherapist", "/patients")
    patients = page.locator("#patients")
    expect(patients).to_contain_text("No patients yet")
    page.get_by_label("Show").select_option("Archived")
    expect(patients).to_contain_text("Nobody is archived")
    page.get_by_label("Search").fill("zoe")
    expect(patients).to_contain_text("Nobody matches")


def test_a_dialog_that_is_cancelled_while_it_saves_calls_its_request_back(open_page):
    page, held = open_page("admin", "/tokens", allow=["ERR_FAILED"]), []
    expect(page.locator("#tokens")).to_contain_text("No tokens")
    page.route("**/api/tokens", lambda route: held.append(route.request), times=1)
    page.get_by_role("button", name="Issue a token…").click()
    page.get_by_label("What it is for").fill("Nightly export")
    page.keyboard.press("Enter")
    wait_for(lambda: page.title() and held, "the request to be held")  # a call lets routes run
    with page.expect_response("**/api/actions/*/cancel"):
        page.get_by_role("button", name="Cancel").click()
    expect(page.get_by_role("dialog")).to_have_count(0)
    late = page.request.post("/api/tokens", data=held[0].post_data, headers=held[0].headers)
    assert late.status == 409 and "cancelled" in late.json()["detail"]
    expect(page.locator("#toasts")).to_be_empty()


def test_the_theme_is_kept_and_plots_follow_it(open_page):
    page = open_page("engineer", allow=["404"])
    page.evaluate(
        """async () => {
          const { plot, plotText } = await load("lib/plot.js");
          const data = [{ y: [1, 2], name: plotText("<b>left</b>"), showlegend: true }];
          const box = document.querySelector("main").appendChild(document.createElement("div"));
          await plot(box, () => ({ data }));
        }"""
    )
    expect(page.locator(".legendtext")).to_have_text("<b>left</b>")
    page.locator("#account summary").click()
    page.get_by_label("Appearance").select_option("dark")
    expect(page.locator(".main-svg").first).to_have_css("background-color", "rgb(24, 34, 40)")
    page.goto("/sessions/404")
    expect(page.get_by_role("heading")).to_contain_text("no session 404")
    expect(page.locator("body")).to_have_css("background-color", "rgb(15, 22, 26)")

    typed = {
        "0,15": 0.15,
        "1,500": None,
        "1.500": 1.5,
        "1e3": 1000,
        "NaN": None,
        "": None,
        "1 5": None,
        "0,125": 0.125,
    }
    parse = "texts => load('lib/format.js').then((format) => texts.map(format.parseNumber))"
    assert page.evaluate(parse, list(typed)) == list(typed.values())


def test_scripts_are_kept_by_browsers_and_plotly_comes_whole_and_compressed(shared_server):
    client, whole = shared_server.client(None), get_plotlyjs().encode()
    reply = client.get(f"{assets_url()}/plotly.js")
    assert "immutable" in reply.headers["Cache-Control"]
    assert reply.content == whole and int(reply.headers["Content-Length"]) < len(whole) / 2
    plain = client.get(f"{assets_url()}/plotly.js", headers={"Accept-Encoding": "identity"})
    assert plain.content == whole and "Content-Encoding" not in plain.headers
    for name in ("lib/absent.js", "site/base.html"):
        assert client.get(f"{assets_url()}/{name}").status_code == 404
    assert {"lib/edits.js", "lib/dom.js"} < set(modules("review/review.js"))


def test_every_declared_file_exists_and_nothing_is_inline_or_parsed_as_html():
    files = [page.template for page in PAGES]
    files += [name for panel in PANELS for name in (panel.script, panel.style) if name]
    for template in WEB.rglob("*.html"):
        files += re.findall(r"[\w-]+/[\w/-]+\.(?:js|css)\b", template.read_text())
    assert [name for name in files if not (WEB / name).is_file()] == []
    forbidden = {
        "*.html": r"<script(?![^>]* src=)|\son[a-z]+=|\sstyle=|(src|href)=\"(https?:)?//",
        "*.js": r"\.(inner|outer)HTML\b|insertAdjacentHTML|\beval\(|new Function|from \"https?:",
    }
    found = [
        f"{path.name}: {match[0]}"
        for names, pattern in forbidden.items()
        for path in WEB.rglob(names)
        if (match := re.search(pattern, path.read_text()))
    ]
    assert found == []


def test_every_list_calls_a_simulated_robots_walk_simulated(open_page, server):
    patient_id = server.add_patient()
    with server.store.transaction() as db:
        db.add(SessionRow(source="device", simulated=True, state="finished", patient_id=patient_id))
    for path in ("/sessions", f"/patients/{patient_id}/overview"):
        expect(open_page("physiotherapist", path).get_by_role("cell", name="Robot Simulated")).to_be_visible()
