import numpy as np
import pytest

from flexgait.logs import Recording, open_log
from flexgait.table import Table
from flexgait_server.review.units import unit_of
from flexgait_server.sessions.tables import SessionRow
from tests.support import review
from tests.support.review import HOLE_S, RETUNED_S, SPIKE_M, SPIKE_S
from tests.support.server import ok
from tests.support.waiting import wait_for


@pytest.fixture(scope="module")
def ask(shared_server):
    path, client = f"/api/sessions/{review.known_session(shared_server)}", shared_server.client("engineer")
    return lambda what, **query: client.get(f"{path}/{what}", params=query)


def test_channels_come_with_their_units_and_the_clock(ask):
    found = ok(ask("channels"))
    units = {channel["name"]: channel["unit"] for channel in found["channels"]}
    assert [units[name] for name in ("q.left_knee", "com.z", "odometry.yaw")] == ["rad", "m", "rad"]
    assert (found["start_s"], found["end_s"], found["step_s"]) == pytest.approx((0, review.SECONDS, 0.001))
    assert [unit_of(name, {"lift"}) for name in ("q.lift", "tau.lift", "mocap.pelvis.qx")] == ["m", "N", ""]


@pytest.mark.parametrize(("reach_s", "buckets"), [(1e3, 50), (1e3, 1000), (10, 1000), (0.005, 1000)])
def test_a_one_sample_spike_is_in_the_envelope_at_every_zoom(ask, reach_s, buckets):
    span = {"start_s": SPIKE_S - reach_s, "end_s": SPIKE_S + reach_s}
    envelope = ok(ask("envelope", channel="toe_error.z", buckets=buckets, **span))
    high = np.array(envelope["high"]["toe_error.z"], dtype=float)
    assert np.nanmax(high) == SPIKE_M
    bucket_s = min(2 * reach_s, review.SECONDS) / buckets
    assert envelope["time_s"][np.nanargmax(high)] == pytest.approx(SPIKE_S, abs=bucket_s)
    assert len(high) <= 2 * buckets


def test_the_line_breaks_at_a_nan_an_inf_and_a_hole(ask):
    envelope = ok(ask("envelope", channel=["toe_error.z", "com.z"]))
    for name, expected in (("toe_error.z", [10, 20, HOLE_S[0]]), ("com.z", [HOLE_S[0]])):
        rows = zip(envelope["time_s"], envelope["low"][name], strict=True)
        assert [time for time, low in rows if low is None] == pytest.approx(expected, abs=0.2)


def test_samples_are_thinned_back_from_the_last(ask):
    thinned = ok(ask("samples", channel="toe_error.z", start_s=41.18, end_s=SPIKE_S + 1e-4, every_s=0.02))
    assert thinned["time_s"] == pytest.approx([SPIKE_S - 0.04, SPIKE_S - 0.02, SPIKE_S])
    assert thinned["values"]["toe_error.z"][-1] == SPIKE_M
    assert ok(ask("samples", channel="com.z", start_s=71, end_s=72, every_s=1))["values"] == {"com.z": []}


def test_each_leg_has_its_own_cycle(ask):
    cycles = ok(ask("cycles", left="q.left_knee", right="q.right_knee", start_s=1.5, end_s=12.5))
    assert [cycles[side]["strides"] for side in ("left", "right")] == [4, 4]
    assert [cycles[side]["mean"][25] for side in ("left", "right")] == pytest.approx([0.4, 0.2])
    assert cycles["left"]["lift_off_share"] == pytest.approx(0.65)


def test_the_spectrum_of_a_long_range_finds_the_tone_and_leaves_out_the_gaps(ask):
    spectrum = ok(ask("spectrum", channel="toe_error.z"))
    assert spectrum["frequency_hz"][np.argmax(spectrum["density"])] == pytest.approx(7.0)
    assert 0.9 < spectrum["coverage"] < 1 - 2 / review.SECONDS


def test_a_step_gives_back_the_cycloid_that_it_drew(ask):
    fit = ok(ask("steps/5/cycloid"))
    assert (fit["start_s"], fit["end_s"]) == (4, 5)
    assert (fit["arm_m"], fit["wheel_radius_m"]) == pytest.approx((review.ARM_M, review.RADIUS_M), rel=0.02)
    assert [ok(ask(f"steps/{number}/cycloid")) for number in (1, 72)] == [None, None]
    assert ask("steps/999/cycloid").status_code == 404


def test_a_range_has_the_tuning_and_controller_that_governed_it(ask):
    before, after, across = (
        ok(ask("governing", start_s=RETUNED_S + first, end_s=RETUNED_S + last))
        for first, last in ((-20, -1), (1, 20), (-5, 20))
    )
    assert [part["versions"] for part in (before, after, across)] == [[1], [2], [2, 1]]
    assert before["values"]["observer.alpha"] != after["values"]["observer.alpha"] == 2.25
    assert (before["controllers"], after["controllers"]) == ([], ["rigid"])
    assert [event["kind"] for event in ok(ask("timeline"))] == ["tuning_applied", "controller"]


@pytest.mark.parametrize("file_format", ["csv", "parquet", "mcap"])
def test_a_range_exports_and_reads_back(ask, tmp_path, file_format):
    path = tmp_path / f"range.{file_format}"
    path.write_bytes(ask("export", format=file_format, start_s=41, end_s=42).content)
    table = open_log(path).read(["time", "toe_error.z"])
    assert len(table) == 1001
    assert table["time"][table["toe_error.z"].argmax()] == pytest.approx(SPIKE_S)


@pytest.mark.parametrize(
    ("what", "query", "cause"),
    [
        ("envelope", {"channel": "nothing"}, "no column nothing"),
        ("envelope", {"channel": "com.z", "start_s": 2, "end_s": 1}, "ends before it starts"),
        ("envelope", {"channel": "com.z", "start_s": "nan"}, "start_s"),
        ("samples", {"channel": "com.z"}, "30 s at most"),
        ("spectrum", {"channel": "nothing", "end_s": 5}, "no column nothing"),
        ("cycles", {"left": "com.z", "right": "nothing"}, "no column nothing"),
    ],
)
def test_a_bad_request_names_its_cause(ask, what, query, cause):
    reply = ask(what, **query)
    assert reply.status_code == 422
    assert cause in reply.text


def test_a_range_outside_the_session_is_empty(ask):
    outside = {"start_s": 500, "end_s": 600}
    assert ok(ask("envelope", channel="com.z", **outside))["time_s"] == []
    assert ok(ask("spectrum", channel="com.z", **outside))["segments"] == 0
    assert ok(ask("cycles", left="com.z", right="com.z", **outside))["left"]["strides"] == 0


def test_a_session_without_samples_has_no_channels(shared_server):
    with shared_server.store.transaction() as db:
        db.add(session := SessionRow(source="log", state="interrupted"))
    client, path = shared_server.client(), f"/api/sessions/{session.id}"
    assert ok(client.get(f"{path}/channels"))["channels"] == []
    assert client.get(f"{path}/envelope?channel=com.z").status_code == 409


def test_the_page_gets_every_stored_step_from_either_database(make_server, database_url):
    server = make_server(database_url=database_url)
    client, path = server.client("engineer"), f"/api/sessions/{review.known_session(server)}"
    stepless = server.stored_session(Table.from_columns({"time": np.arange(9.0), "x": np.zeros(9)}))
    stored = sorted(ok(client.get(f"{path}/stored-steps")), key=lambda step: step["number"])
    assert len(stored) == review.SECONDS - 1 and stored == ok(client.get(f"{path}/steps"))
    assert ok(client.get(f"/api/sessions/{stepless}/stored-steps")) == []


def test_the_page_opens_its_recording_ahead_and_minds_no_missing_session(shared_server, monkeypatch, caplog):
    reads = []
    monkeypatch.setattr(Recording, "read", lambda _, *what: reads.append(what))
    client, session_id = shared_server.client("engineer"), review.known_session(shared_server, 5.0)
    for each in (987654, 10**30, 0, session_id):
        assert client.get(f"/sessions/{each}/review?from=1&to=2").status_code == 200
    wait_for(lambda: reads, "the recording to be read")
    assert reads == [(["time"], 5.0, 5.0)]
    assert [record for record in caplog.records if record.exc_info] == []
