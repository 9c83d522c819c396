"""Hostile inputs and cut recordings, through a server."""

import os

import numpy as np
import pytest

from benchmarks.hostile import texts
from benchmarks.hostile.logs import LOGS, ROWS, STEP_S
from flexgait.device import DeviceLink, LinkError
from flexgait.estimation import Calibration, log_columns
from flexgait.logs import Recorder
from flexgait.model import exoskeleton
from tests.support.devices import add_robot, events, robot_with_token
from tests.support.logs import imu_table
from tests.support.server import COMPILE_S, ok


def upload(server, tmp_path, name):
    LOGS[name].write(path := tmp_path / "log")
    return server.client("engineer").post("/api/sessions/upload", files={"log": path.read_bytes()})


@pytest.mark.parametrize("name", ["one time of 1.8e19", "the first time 1.8e19", "the last time 1.8e19"])
def test_a_wild_time_costs_one_row_of_an_upload(shared_server, tmp_path, name):
    session = shared_server.ended(ok(upload(shared_server, tmp_path, name))["id"])
    assert session["outcome"] == "completed"
    assert session["duration_s"] == pytest.approx(ROWS * STEP_S, abs=3 * STEP_S)
    assert shared_server.export(session["id"]).num_rows == ROWS - 1
    assert "far from that of the rows around it" in str(events(shared_server, session["id"], "log_fault"))


def test_a_clock_that_leaves_for_good_fails_the_upload(shared_server, tmp_path):
    session = shared_server.ended(ok(upload(shared_server, tmp_path, "1e300 added from a row on"))["id"])
    assert "row 2501 the time is beyond the limit" in session["message"]
    assert (session["duration_s"] or 0) < ROWS * STEP_S


def test_files_beyond_a_limit_are_refused(shared_server, tmp_path):
    replies = {
        "cell of over": upload(shared_server, tmp_path, "Parquet: a word of 5 million characters"),
        "dotted parts": add_robot(shared_server, "A", "a." * 60_000 + "a = 1", texts.tree(2, 2)),
        "999 moving joints": add_robot(shared_server, "B", texts.profile(), texts.tree(999, 1)),
    }
    for words, reply in replies.items():
        assert reply.status_code == 422 and words in reply.text


@pytest.mark.parametrize(("jump_s", "words"), [(1.8e19, "beyond the limit"), (1.7e9, "7 days")])
def test_a_robots_clock_that_leaves_for_good_ends_its_session_where_it_was(shared_server, jump_s, words):
    names, (_, token) = log_columns(exoskeleton()), robot_with_token(shared_server, words)
    rows = np.ones((100, len(names)))
    rows[:, 0] = np.arange(100) / 1000
    link = DeviceLink(shared_server.url, token)
    session_id = link.wait(COMPILE_S).session_id
    link.begin(names, Calibration({}, 0.0))
    link.send(rows)
    shared_server.wait(session_id, lambda session: session["duration_s"] > 0.09)
    rows[:, 0] += jump_s
    link.send(rows)
    session = shared_server.ended(session_id)
    assert "sample 100" in session["message"] and words in session["message"]
    assert session["duration_s"] == pytest.approx(0.099)
    with pytest.raises(LinkError, match="100 samples were not stored"):
        link.close()


def test_the_review_says_that_an_unclosed_recording_is_cut(shared_server):
    session_id = shared_server.stored_session(imu_table(1000))
    folder = shared_server.folder(session_id).recording
    Recorder.resume(folder).close(finish=False)
    os.truncate(folder / "stream.arrows", (folder / "stream.arrows").stat().st_size // 2)
    client, path = shared_server.client(), f"/api/sessions/{session_id}"
    envelope = ok(client.get(f"{path}/envelope", params={"channel": "gyro.shank.x"}))
    assert 4 < envelope["time_s"][-1] < 5 and "cut off after 4." in envelope["damage"][0]
    assert "cut off after 4." in client.get(f"{path}/export").headers["X-Flexgait-Damage"]
