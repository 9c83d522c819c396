"""Logs that are easily misread, through an upload."""

import json

import numpy as np
from numpy.testing import assert_allclose

from tests.support.logs import Edited, csv_lines, imu_table, write_bag, xsens_2022
from tests.support.server import ok

IMU = imu_table(60)


def processed(server, files=None, **form):
    reply = server.client("engineer").post("/api/sessions/upload", files=files, data=form)
    return server.ended(ok(reply)["id"])["id"]


def test_an_xsens_export_is_asked_for_its_rate_and_keeps_its_gaps(shared_server):
    client, lost = shared_server.client("engineer"), [20, 21, 22]
    text = "\r\n".join([*xsens_2022(IMU, lost, " "), ""])
    key = ok(client.post("/api/uploads", files={"log": ("MT.txt", text.encode("utf-16"))}))["key"]
    proposal = ok(client.post(f"/api/uploads/{key}/mapping"))
    assert [question["subject"] for question in proposal["questions"]] == ["time.rate_hz"]
    answers = json.dumps([{"time": {"rate_hz": 100}}])
    mapping = ok(client.post(f"/api/uploads/{key}/mapping", data={"answers": answers}))["mapping_text"]
    export = shared_server.export(processed(shared_server, upload=key, mapping=mapping))
    assert_allclose(export["time"], np.delete(IMU["time"], lost))
    assert_allclose(export["gyro.imu.x"], np.delete(IMU["gyro.shank.x"], lost))


def test_two_imus_on_one_topic_get_a_tilt_each(shared_server, tmp_path):
    gravities = {"back": [0, 0, 9.81], "foot": [0, 9.81, 0]}
    messages = [("/", 5 + t, Edited([0, 0, 0, *g], f)) for t in IMU["time"] for f, g in gravities.items()]
    bag = write_bag(tmp_path, "ros1", messages).read_bytes()
    export = shared_server.export(processed(shared_server, {"log": ("walk.bag", bag)}))
    for name, gravity in gravities.items():
        tilt = [export[f"tilt.{name}.{axis}"][-1].as_py() for axis in "xyz"]
        assert_allclose(tilt, np.divide(gravity, 9.81), atol=1e-3)


def test_a_clock_that_was_set_back_is_mended_and_told_of(shared_server):
    table = imu_table(60)
    table["time"][30:] -= 0.012
    session_id = processed(shared_server, {"log": ("walk.csv", "\n".join(csv_lines(table)) + "\n")})
    assert_allclose(shared_server.export(session_id)["time"], IMU["time"], atol=1e-9)
    assert (
        "1 step back in time mended" in shared_server.client().get(f"/api/sessions/{session_id}/events").text
    )


def test_imu_columns_of_other_names_open_with_the_mapping_that_is_asked_for(shared_server):
    files = {"log": ("walk.csv", "\n".join(csv_lines(IMU, ["time", *"abcdef"])) + "\n")}
    assert "give a mapping" in shared_server.client().post("/api/sessions/upload", files=files).text
    mapping = "units.gyro = 'rad/s'\n[columns]\ngyro.shank = ['a', 'b', 'c']\naccel.shank = ['d', 'e', 'f']"
    export = shared_server.export(processed(shared_server, files, mapping=mapping))
    assert_allclose(np.column_stack([export[name] for name in IMU.names]), IMU.values)
