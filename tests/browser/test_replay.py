"""Stored sessions of other robots on the signals page, held to the core's numbers."""

import numpy as np
import pytest
from playwright.sync_api import expect

from flexgait.estimation import estimate
from flexgait.logs import read_log
from flexgait.model import load_robot
from flexgait.table import Table
from tests.browser.probes import pixels, seek, set_hidden, stream, until_stream
from tests.support.waiting import wait_for

SWING_TOE = """async ([id, bending]) => {
  const { stream } = await load("sessions/live/signals.js");
  const { place, poses } = await load("draw/skeleton.js");
  const robot = await (await fetch(`/api/sessions/${id}/robot`)).json();
  const read = (name) => stream.samples.value(name, stream.samples.length - 1);
  const [stance, swing] = [robot.feet[read("stance")], robot.feet[1 - read("stance")]];
  return place(poses(robot, stance, read, bending)[swing.body], swing.toe);
}"""
SPIKE_S, HOLE_S = 20.0, (22.0, 24.0)


@pytest.fixture(scope="module")
def walk(server, data):
    """The reference walk, with a spike of one sample, a hole, a NaN and an infinity late in it."""
    robot = load_robot(data / "reference-walk" / "robot.toml")
    log = read_log(data / "reference-walk" / "walk.parquet")
    result = estimate(robot, log)
    columns = {name: np.array(table[name]) for table in (log, result) for name in table.names}
    time = columns["time"]
    columns["deform.left_ankle.y"][np.searchsorted(time, SPIKE_S)] = np.radians(7.9)
    columns["deform.left_ankle.y"][np.searchsorted(time, [20.5, 21])] = np.nan, np.inf
    kept = (time < HOLE_S[0]) | (time > HOLE_S[1])
    wanted = ("time", "q.", "stance", "deform.", "toe", "cop.", "dcm.", "odometry.", "swing.")
    table = Table.from_columns(
        {name: column[kept] for name, column in columns.items() if name.startswith(wanted)}
    )
    table = Table(table.names, table.values, result.labels)
    return server.stored_session(table, robot=robot), table


def show(page, table, time_s):
    """Seek, and give the row that the page then shows."""
    seek(page, time_s)
    shown = until_stream(page, f"Math.abs(stream.time - {time_s}) < 0.02 && stream.time")
    return int(np.searchsorted(table["time"], shown + 1e-9)) - 1


def test_the_numbers_and_the_figure_are_those_of_the_core(open_page, walk, check_accessibility):
    session_id, table = walk
    page = open_page("engineer", f"/sessions/{session_id}")
    expect(page.locator("#feed")).to_have_text("REPLAY")
    row = show(page, table, 14.6)
    for channel, text in (
        ("deform.left_hip.x", f"{np.degrees(table['deform.left_hip.x'][row]):.2f}°"),
        ("toe_error.y", f"{1000 * table['toe_error.y'][row]:.0f} mm"),
        ("dcm.x", f"{1000 * table['dcm.x'][row]:.0f} mm"),
    ):
        expect(page.locator(f"[data-channel='{channel}']")).to_have_text(text.replace("-", "\N{MINUS SIGN}"))
    for bending, name in ((0, "toe_rigid"), (1, "toe")):
        toe = [table[f"{name}.{axis}"][row] for axis in "xyz"]
        assert page.evaluate(SWING_TOE, [session_id, bending]) == pytest.approx(toe, abs=1e-4)
    for picture in ("#figure canvas", "#footprints canvas"):
        canvas = page.locator(picture)
        wait_for(lambda canvas=canvas: min(pixels(canvas, "left"), pixels(canvas, "right")) > 50, picture)
    figure = page.locator("#figure canvas")
    before = figure.evaluate("canvas => canvas.toDataURL()")
    page.get_by_label("Magnify bending").press("End")
    wait_for(lambda: figure.evaluate("canvas => canvas.toDataURL()") != before, "the figure to change")

    page.get_by_label("Position").press("ArrowLeft")
    expect(page.locator("#position")).to_have_text("13.6 / 28.8 s")
    until_stream(page, "Math.abs(stream.time - 13.6) < 0.01")
    page.get_by_label("Speed").select_option("8")
    until_stream(page, "stream.playback.speed === 8")
    set_hidden(page, True)
    set_hidden(page, False)
    until_stream(page, "stream.playback?.speed === 8 && Math.abs(stream.time - 13.6) < 0.01")
    page.get_by_role("button", name="Play").click()
    expect(page.locator("#position")).to_have_text("28.8 / 28.8 s")
    check_accessibility(page)


def test_a_spike_of_one_sample_and_a_hole_show_in_every_window(open_page, walk):
    page = open_page("engineer", f"/sessions/{walk[0]}", size="portrait")
    show(page, walk[1], 24.5)
    strip = page.get_by_role("img", name="Left ankle")
    for seconds in ("5", "30"):
        page.get_by_label("Strips show the last").select_option(seconds)
        until_stream(page, f"stream.samples.time[0] < {24.6 - int(seconds)} || stream.samples.time[0] === 0")
        wait_for(
            lambda: pixels(strip, "series-2", top=0.2) and pixels(strip, "warn-soft") > 500, "the drawing"
        )
    assert pixels(page.get_by_role("img", name="Right ankle"), "series-2", top=0.2) == 0


def test_a_log_of_imus_alone_shows_their_tilt(open_page, server):
    time = np.arange(1000) / 100
    up = {"tilt.wrist.x": np.sin(0.1 * time), "tilt.wrist.y": 0 * time, "tilt.wrist.z": np.cos(0.1 * time)}
    page = open_page(
        "engineer", f"/sessions/{server.stored_session(Table.from_columns({'time': time, **up}))}"
    )
    seek(page, 5)
    expect(page.locator("#tilt .readouts span")).to_have_text(["28.65°", "0.00°", "61.35°"])
    expect(page.locator("#figure")).to_be_hidden()


def test_ten_minutes_of_samples_take_no_more_room_than_the_first(open_page):
    page = open_page(None, "/sign-in")
    held = page.evaluate(
        """async () => {
          const { Samples } = await load("lib/samples.js");
          const samples = new Samples(["a", "b"], 4000);
          for (let first = 0; first < 600_000; first += 50) {
            const time = Float64Array.from({ length: 50 }, (_, row) => first + row);
            samples.append(time, Float32Array.from([...time].flatMap((at) => [at, -at])));
          }
          const rows = [...samples.time.subarray(0, samples.length)];
          const right = rows.every((at, row) => at === rows[0] + row && samples.value("b", row) === -at);
          return { room: samples.columns.get("a").length, rows: rows.length, end: samples.end, right };
        }"""
    )
    assert held.pop("rows") >= 3000
    assert held == {"room": 4000, "end": 599_999, "right": True}


def test_the_icub_is_uploaded_and_shown_without_flexibilities(open_page, data, server):
    page = open_page("engineer", "/sessions/new", size="tablet")
    page.get_by_role("radio", name="Log file").check()
    page.locator("#log").set_input_files(data / "icub" / "walking.parquet")
    for name, file in (("profile", "robot.toml"), ("urdf", "robot.urdf")):
        page.locator(f"input[name={name}]").set_input_files(data / "icub" / file)
    page.get_by_role("button", name="Upload and preview").click()
    page.get_by_role("button", name="Process the log").click()
    page.wait_for_url("**/signals")
    session_id = stream(page, "stream.session.id")
    server.ended(session_id)
    page.reload()
    expect(page.locator("#deformation")).to_contain_text("no flexibilities")
    expect(page.locator("#simulated")).to_be_hidden()
    exported = server.export(session_id)
    row = show(page, exported, 9)
    toe = [exported[f"toe.{axis}"][row].as_py() for axis in "xyz"]
    assert page.evaluate(SWING_TOE, [session_id, 1]) == pytest.approx(toe, abs=1e-4)

    page.get_by_role("link", name="Run again…").click()
    page.get_by_role("button", name="Run again").click()
    expect(page.locator("#summary")).to_contain_text(f"Re-run of session {session_id}")
    expect(page.locator("#feed")).to_have_text("REPLAY")
    expect(page.get_by_role("button", name="Push…")).to_be_hidden()


def test_a_simulated_walk_is_called_simulated_where_it_is_chosen_to_run_again(open_page, server):
    session_id = server.finished_session()
    page = open_page("engineer", f"/sessions/new?source=session&session_id={session_id}")
    chosen = page.locator("[name=session_id] option:checked")
    expect(chosen).to_contain_text(f"Session {session_id} ·")
    expect(chosen).to_contain_text("simulated")
