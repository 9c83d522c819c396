"""What rests on a faulty sensor is withheld or marked on every route."""

import csv
import io
import json
from zipfile import ZipFile

import numpy as np
import pyarrow.parquet as pq
import pytest

from benchmarks.alignment import TARGETS, sensors_of, step_misses
from flexgait.analysis.gait import Step
from flexgait.device import DeviceLink
from flexgait.estimation import Calibration
from flexgait.logs import TableWriter, read_log
from flexgait_server.steps.tables import MetricsRow
from tests.support.devices import events, robot_with_token
from tests.support.server import COMPILE_S, ok
from tests.support.spoilt import sound_and_spoilt
from tests.support.waiting import wait_for
from tests.support.walks import askew_walk

REASON = (
    "The motion sensor on the pelvis is faulty, so lengths, clearances, speed and deformations are withheld."
)


@pytest.fixture(scope="module")
def ids(shared_server, data):
    return sound_and_spoilt(shared_server, data)


def get(server, session_id, route, role="engineer", **query):
    return server.client(role).get(f"/api/sessions/{session_id}/{route}", params=query)


def test_an_upload_is_aligned_without_motion_capture(shared_server, tmp_path):
    robot, log = askew_walk()
    with TableWriter(tmp_path / "log.parquet") as writer:
        writer.write(sensors_of(robot, log))
    reply = shared_server.upload(tmp_path / "log.parquet", robot.save(tmp_path), tmp_path / "robot.urdf")
    session_id = shared_server.ended(ok(reply)["id"])["id"]
    steps = [Step(**each) for each in ok(get(shared_server, session_id, "steps"))]
    assert len(steps) == 10 and (step_misses(robot, log, steps) <= TARGETS[:2]).all()
    assert ok(get(shared_server, session_id, "metrics"))["doubts"] == []


def test_steps_and_totals_that_were_told_before_the_finding_are_withheld_too(shared_server, ids):
    server, (_, sound, spoilt) = shared_server, ids
    told = [event["data"] for event in events(server, spoilt, "step")]
    for steps in (ok(get(server, spoilt, "steps")), ok(get(server, spoilt, "stored-steps")), told):
        assert [(step["length_m"], step["withheld"]) for step in steps] == [(None, REASON)] * 8
    totals = [event["data"] for event in events(server, spoilt, "metrics")]
    for metrics in (ok(get(server, spoilt, "metrics")), ok(get(server, spoilt, "metrics", end_s=7)), *totals):
        assert not (metrics["distance_m"] or metrics["speed_m_s"] or metrics["fell"])
        assert metrics["doubts"][0]["reason"] == REASON
    assert totals[-1]["cadence_per_min"] == ok(get(server, sound, "metrics"))["cadence_per_min"]
    assert ok(get(server, spoilt, "alerts")) == []


def test_plots_are_marked_and_nothing_is_fitted(shared_server, ids):
    server, (_, sound, spoilt) = shared_server, ids
    assert ok(get(server, sound, "channels"))["spoilt"] == {}
    assert ok(get(server, spoilt, "channels"))["spoilt"]["deform.left_hip.x"] == REASON
    for route in ("samples", "envelope", "spectrum"):
        assert ok(get(server, spoilt, route, channel=["load.left", "toe.z"]))["spoilt"] == {"toe.z": REASON}
    assert ok(get(server, spoilt, "cycles", left="toe.z", right="toe.z"))["spoilt"] == {"toe.z": REASON}
    assert ok(get(server, spoilt, "steps/4/cycloid")) is None
    assert REASON in get(server, spoilt, "identification").json()["detail"]


def test_every_export_says_why_and_loses_nothing(shared_server, ids, tmp_path):
    server, (patient_id, sound, spoilt) = shared_server, ids
    assert "withheld" not in server.export(sound, end_s=1).column_names
    (tmp_path / "a.csv").write_bytes(get(server, spoilt, "export", format="csv", end_s=1).content)
    assert read_log(tmp_path / "a.csv").labels["withheld"] == (REASON,)
    archive = ZipFile(io.BytesIO(server.client().get(f"/api/patients/{patient_id}/export").content))
    samples = pq.read_table(io.BytesIO(archive.read(f"sessions/{spoilt}/samples.parquet")))
    assert np.isnan(samples["toe.z"]).all() and np.isfinite(samples["spoilt.toe.z"]).all()
    assert np.isfinite(samples["load.left"]).all() and np.isfinite(samples["accel.pelvis.x"]).all()
    rows = list(csv.DictReader(io.StringIO(archive.read(f"sessions/{spoilt}/steps.csv").decode("utf-8-sig"))))
    assert {(row["length_m"], row["withheld"]) for row in rows} == {("", REASON)}
    stored = json.loads(archive.read("record.json"))["tables"]["steps"]
    assert {row["data"]["length_m"] for row in stored if row["session_id"] == spoilt} == {None}
    assert REASON in archive.read("README.txt").decode()


def test_the_report_and_the_progress_leave_it_out_even_after_a_crash(shared_server, ids):
    server, (patient_id, _, spoilt) = shared_server, ids
    with server.store.transaction() as db:
        db.get(MetricsRow, spoilt).final = False
    report = get(server, spoilt, "report").text
    assert REASON in report and "fell" not in report and "fallen" not in report
    visits = ok(server.client().get(f"/api/patients/{patient_id}/progress"))["sessions"]
    assert [visit["metrics"]["speed_m_s"] is None for visit in visits] == [False, True]


def test_a_live_fall_is_told_at_once_and_marked_when_it_proves_false(shared_server, data):
    server, folder = shared_server, data / "faulty-sensors"
    log = read_log(folder / "7-gravity-removed.parquet")
    log["gyro.pelvis.y"][log["time"] > 4] += 3  # its trunk then seems to turn over
    files = [(folder / name).read_text() for name in ("robot.toml", "robot.urdf")]
    with DeviceLink(server.url, robot_with_token(server, "Linked", *files)[1]) as link:
        session_id = link.wait(COMPILE_S).session_id
        link.begin(log.names)
        link.send(log.values)
    server.ended(session_id)
    alerts = ok(get(server, session_id, "alerts"))
    assert "fall" in [alert["kind"] for alert in alerts] and all(alert["doubt"] for alert in alerts)
    assert not ok(get(server, session_id, "metrics"))["fell"]
    assert "fallen" not in [each["kind"] for each in ok(get(server, session_id, "activities"))]
    assert "This may be false" in get(server, session_id, "report").text


def test_a_session_that_was_not_aligned_has_no_symmetry_until_it_is_analysed_again(shared_server):
    server, (robot, log) = shared_server, askew_walk()
    log = log.rows(slice(0, 9000, 2))
    log = log.select([name for name in log.names if name.startswith("mocap.")]).beside(sensors_of(robot, log))
    log = log.select(["time", *(name for name in log.names if name != "time")])
    token = robot_with_token(server, "Askew", robot.profile_text, robot.urdf_text)[1]
    with DeviceLink(server.url, token) as link:
        session_id = link.wait(COMPILE_S).session_id
        link.begin(log.names, Calibration({}, 0.0))
        link.send(log.values)
    server.ended(session_id)
    metrics = ok(get(server, session_id, "metrics"))
    assert metrics["length_symmetry"] is None and "could not be aligned" in metrics["doubts"][0]["reason"]
    client, trials = server.client("engineer"), {"trials": [{"observer": "cascade"}]}
    job = ok(client.post(f"/api/sessions/{session_id}/reanalyses", json=trials))
    result = wait_for(lambda: ok(client.get(f"/api/jobs/{job['id']}"))["result"], "the job", COMPILE_S)
    stored, again = (max(outcome["scores"]["toe_rmse"]) for outcome in result["outcomes"])
    assert stored > 0.01 and again < 0.0025
