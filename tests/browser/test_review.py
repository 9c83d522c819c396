import re

import numpy as np
import pyarrow.parquet as pq
import pytest
from playwright.sync_api import expect

from flexgait.table import Table
from tests.browser.probes import pixels
from tests.support import review
from tests.support.review import HOLE_S, SPIKE_M, SPIKE_S
from tests.support.server import ok
from tests.support.waiting import wait_for

EPOCH_S = 1.7e9
NOTE = "<b>Toe</b> drags"
_DRAWN = """graph => {
  const { xaxis, yaxis2 } = graph._fullLayout;
  return [...graph.querySelectorAll(".xy2 .js-line")].map((path) =>
    path.getAttribute("d").split(/[ML]/).slice(1).map((point) => point.split(",").map(Number))
      .map(([x, y]) => [xaxis.p2d(x), yaxis2.p2d(y)]));
}"""
_DRAWN_AS_SHAPE = """graph => {
  const { xaxis, yaxis2 } = graph._fullLayout;
  const path = graph.querySelector(".layer-above .shapelayer path").getAttribute("d");
  return path.split("M").slice(1).map((piece) =>
    piece.split("L").map((point) => point.split(",").map(Number))
      .map(([x, y]) => [xaxis.p2d(x - xaxis._offset), yaxis2.p2d(y - yaxis2._offset)]));
}"""


@pytest.fixture(scope="module")
def walk(server):
    return server.finished_session(steps=6)


@pytest.fixture(scope="module")
def known(server):
    return review.known_session(server, EPOCH_S)


def settled(page, selector="#timeline"):
    part = page.locator(selector)
    part.scroll_into_view_if_needed()
    expect(part).to_have_attribute("aria-busy", "false")
    return part


def press(page, name):
    page.get_by_role("button", name=name, exact=True).press("Enter")


def type_in(field, text):
    field.fill(text)
    field.press("Enter")


def seconds(page, selector):
    return float(page.locator(selector).input_value())


def drawn(page):
    """The first plot's unbroken lines, read back from the SVG as (s, shown unit)."""
    return settled(page).locator("#plots").evaluate(_DRAWN)


def exported(page, name):
    press(page, "Export…")
    with page.expect_download() as download:
        press(page, "Download")
    return pq.read_table(download.value.path(), columns=[name])[name].to_pylist()


@pytest.mark.parametrize("size", ["desktop", "portrait"])
def test_an_engineer_reviews_a_walk_by_keyboard(open_page, check_accessibility, server, walk, size):
    ok(server.client().post(f"/api/sessions/{walk}/notes", json={"text": "In pain", "time_s": 1}))
    step = ok(server.client().get(f"/api/sessions/{walk}/steps"))[3]
    page = open_page("engineer", f"/sessions/{walk}/review", size)
    expect(page.locator("#events")).to_contain_text("A clinical note")
    assert "In pain" not in page.content()
    for card, words in (("#cycle", "Right, 2 strides"), ("#spectrum", "Highest at")):
        expect(settled(page, card)).to_contain_text(words)

    press(page, "Add a plot")
    page.keyboard.type("link knee")
    for side in ("left", "right"):
        page.get_by_role("checkbox", name=f"link.{side}_knee").press("Space")
    press(page, "Show")
    press(page, "Go to step 4")
    assert seconds(page, "#at") == pytest.approx(step["contact_time_s"], abs=1e-3)
    row = server.export(walk, start_s=step["contact_time_s"], end_s=step["contact_time_s"]).to_pylist()[0]
    knee = page.locator("[data-channel='link.left_knee']")
    expect(knee).to_have_text(f"{row['link.left_knee'] * 57.29578:.2f}°")
    for picture in ("#figure", "#footprints"):
        wait_for(lambda picture=picture: pixels(page.locator(f"{picture} canvas"), "left") > 50, picture)
    expect(settled(page, "#cycloid")).to_contain_text(re.compile("step 4.*Wheel radius", re.S))

    page.get_by_label("Cursor position").press("Shift+ArrowRight")
    assert seconds(page, "#at") == pytest.approx(step["contact_time_s"] + 0.001, abs=1e-4)
    expect(page.locator("#step-table [aria-current] th")).to_have_text("5")
    page.keyboard.press("+")
    start_s, end_s = seconds(page, "#from"), seconds(page, "#to")
    assert end_s - start_s == pytest.approx((step["step_time_s"] + 3) / 2, abs=2e-3)
    page.keyboard.press("n")
    page.keyboard.type(NOTE + size)
    press(page, "Save note")
    expect(page.locator("#events")).to_contain_text(NOTE + size)
    note = max(ok(server.client().get(f"/api/sessions/{walk}/notes")), key=lambda note: note["id"])
    assert (note["time_s"], note["end_s"]) == pytest.approx((start_s, end_s), abs=1e-3)

    times = exported(page, "time")
    assert (times[0], times[-1]) == pytest.approx((start_s, end_s), abs=2e-3)

    def linked_start_s():
        return float(page.evaluate("new URLSearchParams(location.search).get('from') ?? 'NaN'"))

    wait_for(lambda: abs(linked_start_s() - start_s) < 1e-3, "the address to follow the view")
    reading = knee.inner_text()
    page.reload()
    expect(knee).to_have_text(reading)
    assert (seconds(page, "#from"), seconds(page, "#to")) == pytest.approx((start_s, end_s), abs=1.1e-3)
    settled(page)
    check_accessibility(page, axe=size == "desktop")


def test_a_spike_and_the_gaps_show_at_every_zoom_and_the_table_finds_the_worst_step(open_page, known):
    page = open_page("engineer", f"/sessions/{known}/review?plot=toe_error.z&plot=nothing&at={SPIKE_S}")
    expect(page.locator("[data-channel]")).to_have_text("500.0\u00a0mm")
    lines = drawn(page)
    assert [line[-1][0] for line in lines] == pytest.approx([10, 20, HOLE_S[0], review.SECONDS], abs=0.3)
    assert lines[-1][0][0] == pytest.approx(HOLE_S[1], abs=0.3)
    box = page.locator("#rows .box").bounding_box()
    middle = box["y"] + box["height"] / 2
    for _ in range(4):
        start_s, span_s = seconds(page, "#from"), seconds(page, "#to") - seconds(page, "#from")
        x = box["x"] + box["width"] * (SPIKE_S - start_s) / span_s
        page.mouse.move(x - 50, middle)
        page.mouse.down()
        page.mouse.move(x + 70, middle, steps=2)
        page.mouse.up()
        expect(page.locator("#from")).not_to_have_value(f"{start_s:.3f}")
        time_s, top = max((point for line in drawn(page) for point in line), key=lambda point: point[1])
        assert (time_s, top) == (
            pytest.approx(SPIKE_S, abs=span_s / 1000),
            pytest.approx(1000 * SPIKE_M, abs=1),
        )
    assert seconds(page, "#to") - seconds(page, "#from") < 0.05

    type_in(page.locator("#at"), "71")
    expect(page.locator("[data-channel]")).to_have_text("\N{EN DASH}")
    page.get_by_role("button", name="Clearance").click()
    page.locator("#step-table tbody td").first.click()
    expect(page.locator("#at")).to_have_value("83.000")
    settled(page)
    box = page.locator("#rows .box").bounding_box()
    page.mouse.click(box["x"] + box["width"] / 4, box["y"] + 20)
    assert seconds(page, "#at") == pytest.approx(80.5 + 4 / 4, abs=0.01)
    page.mouse.dblclick(box["x"] + box["width"] / 2, box["y"] + 20)
    expect(page.locator("#to")).to_have_value(f"{review.SECONDS}.000")
    expect(page.locator("#events")).to_contain_text("Version 2 took effect.")
    expect(page.locator("#plots .xy .point")).to_have_count(2)


def test_a_line_with_a_gap_in_every_step_keeps_its_gaps_and_its_spike_in_one_element(open_page, server):
    time = np.arange(100_000) / 1000
    share = np.where(time % 1 < 0.6, 0.5, np.nan)
    share[41_237] = 9
    session = server.stored_session(Table.from_columns({"time": time, "share": share}))
    plots = settled(open_page("engineer", f"/sessions/{session}/review")).locator("#plots")
    pieces = plots.evaluate(_DRAWN_AS_SHAPE)
    starts, ends = np.array([(piece[0][0], piece[-1][0]) for piece in pieces]).T
    is_gap = starts[1:] - ends[:-1] > 0.3  # a line also breaks, by a pixel, where a bucket holds a gap's end
    assert starts[1:][is_gap] == pytest.approx(np.arange(1, 100), abs=0.15)
    assert ends[:-1][is_gap] == pytest.approx(np.arange(99) + 0.6, abs=0.15)
    highest = max((point for piece in pieces for point in piece), key=lambda point: point[1])
    assert highest == pytest.approx([41.237, 9], abs=0.15)
    expect(plots.locator(".js-line")).to_have_count(0)
    expect(plots.locator(".y2tick").last).to_have_text("8")


def test_a_typed_range_shows_and_exports_the_samples_at_both_its_ends(open_page, server):
    ticks = np.arange(1_644_000, 1_644_300)
    session = server.stored_session(
        Table.from_columns({"time": np.r_[0, ticks / 1000], "tick": np.r_[0, ticks % 1000]})
    )
    page = open_page("engineer", f"/sessions/{session}/review?from=1644.113&to=1644.127")
    for first, last in ((113, 127), (113, 131), (113, 202)):
        type_in(page.locator("#to"), f"1644.{last}")
        (line,) = drawn(page)
        assert (line[0][1], line[-1][1]) == pytest.approx((first, last), abs=0.1)
        assert exported(page, "tick") == list(range(first, last + 1))


def test_a_swing_names_its_step_under_the_pointer(open_page, known):
    page = open_page("engineer", f"/sessions/{known}/review?from=9.1&to=11.1")
    box = settled(page).locator(".xy .js-fill").first.bounding_box()
    lanes = page.locator("#lanes").bounding_box()
    ends = [9.1 + 2 * (x - lanes["x"]) / lanes["width"] for x in (box["x"], box["x"] + box["width"])]
    assert ends == pytest.approx([9.3, 10], abs=0.01)
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, steps=2)
    expect(page.locator("#plots .hovertext")).to_contain_text("Step 10, left: 200")


def test_a_finger_zooms_and_places_the_cursor(open_page, known):
    page = open_page("engineer", f"/sessions/{known}/review?plot=com.z&from=0&to=8", "tablet")
    box = settled(page).locator("#rows .box").bounding_box()
    first, second = ({"x": box["x"] + share * box["width"], "y": box["y"] + 20} for share in (0.25, 0.75))
    screen = page.context.new_cdp_session(page)
    for kind, points in (("touchStart", [first]), ("touchMove", [second]), ("touchEnd", [])):
        screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    expect(page.locator("#from")).not_to_have_value("0.000")
    assert (seconds(page, "#from"), seconds(page, "#to")) == pytest.approx((2, 6), abs=0.02)
    page.touchscreen.tap(**first)
    wait_for(lambda: abs(seconds(page, "#at") - 3) < 0.02, "the cursor to follow the tap")


def test_two_ranges_and_two_sessions_are_compared(open_page, check_accessibility, known, walk):
    page = open_page("engineer", f"/sessions/{known}/compare?a_from=80.5&a_to=90.5", "tablet")
    type_in(page.locator("#b [name=from]"), "110,5")
    length = page.get_by_role("row", name="Left step length").get_by_role("cell")
    expect(length).to_have_text(["Left step length, mm", "200.0", "250.0", "+50.0"])
    expect(page.get_by_role("row", name="observer.alpha")).to_contain_text("2.25")
    expect(settled(page, "#cycle-left").locator(".legendtext")).to_have_text(["A, 3 strides", "B, 8 strides"])
    check_accessibility(page)

    type_in(page.locator("#b [name=to]"), "3")
    expect(page.locator("#problem")).to_contain_text("B: the range must end after it starts")
    expect(page.locator("#metrics")).to_be_hidden()
    page.locator("#b select").select_option(str(walk))
    steps = page.get_by_role("row", name=re.compile("^Steps")).get_by_role("cell")
    expect(steps).to_have_text(["Steps", "10", "6", "\N{MINUS SIGN}4"])
    page.reload()
    expect(steps).to_have_text(["Steps", "10", "6", "\N{MINUS SIGN}4"])


def test_a_compared_range_keeps_the_steps_that_its_rounded_ends_just_miss(open_page, known):
    page = open_page("engineer", f"/sessions/{known}/compare?a_from=80.00004&a_to=89.99996&b_from=80&b_to=90")
    steps = page.get_by_role("row", name=re.compile("^Steps")).get_by_role("cell")
    expect(steps).to_have_text(["Steps", "11", "11", "0"])
