import json
import re

import numpy as np
import pytest

from flexgait.estimation import log_columns
from flexgait.logs import Recording
from flexgait.model import exoskeleton
from flexgait_server.robots.tables import RobotRow
from flexgait_server.runner.robot import recorded_robot
from flexgait_server.uploads import staging
from tests.support.bipeds import EXAMPLES
from tests.support.devices import add_robot, await_robot, robot_with_token
from tests.support.server import ok

ROBOT = exoskeleton()
TURNING = "gx,gy,gz,ax,ay,az\n" + "0.5,0,0,0,0,9.81\n" * 50


def stage(server, text, role="engineer"):
    return ok(server.client(role).post("/api/uploads", files={"log": ("Mine.csv", text)}))["key"]


def test_a_profile_that_names_a_file_of_the_server_reads_nothing_of_it(shared_server, tmp_path):
    (tmp_path / "private.urdf").write_text(ROBOT.urdf_text)
    (tmp_path / "private.txt").write_text("hidden words")
    profile = ROBOT.profile_text.replace("robot.urdf", str(tmp_path / "private.urdf"))
    entity = f'<!DOCTYPE r [<!ENTITY x SYSTEM "{(tmp_path / "private.txt").as_uri()}">]><robot>&x;</robot>'
    for urdf, cause in (("<robot/>", "root link"), (entity, "entities")):
        response = add_robot(shared_server, "Nosy", profile, urdf)
        assert response.status_code == 422 and cause in response.text and "hidden" not in response.text


def test_a_urdf_is_read_in_its_own_encoding(shared_server):
    urdf = ROBOT.urdf_text.replace("left_tibia", "tibia_gauché").replace("?>", ' encoding="ISO-8859-1"?>')
    profile = ROBOT.profile_text.replace("left_tibia", "tibia_gauché")
    added = ok(add_robot(shared_server, "Latin", profile, urdf.encode("latin-1")))
    assert added["skeleton"]["imus"][1]["link"] == "tibia_gauché"


def test_a_coupled_joint_is_taken_if_the_profile_locks_it(shared_server):
    profile, urdf = ((EXAMPLES / "biped" / name).read_text() for name in ("robot.toml", "biped.urdf"))
    coupled = re.sub(r'(<joint name="neck".*?>)', r'\1<mimic joint="waist"/>', urdf)
    assert coupled != urdf
    ok(add_robot(shared_server, "Locked", profile, coupled))
    assert "<mimic>" in add_robot(shared_server, "Free", profile.replace(', "neck"', ""), coupled).text


def test_a_urdf_that_is_refused_at_upload_still_opens_if_it_was_stored(shared_server):
    server, client = shared_server, shared_server.client("engineer")
    urdf = ROBOT.urdf_text.replace("<limit", '<mimic joint="left_knee"/><limit', 1)
    refused = add_robot(server, "Coupled", ROBOT.profile_text, urdf)
    assert refused.status_code == 422 and "'left_frontal_hip' has a <mimic>" in refused.text
    robot_id = ok(add_robot(server, "Coupled", ROBOT.profile_text, ROBOT.urdf_text))["id"]
    server.store.call(lambda db: setattr(db.get(RobotRow, robot_id), "urdf", urdf))
    ok(client.put(f"/api/robots/{robot_id}/files", files={"profile": ROBOT.profile_text.encode()}))
    names = log_columns(ROBOT)
    still = ",".join("9.81" if re.fullmatch(r"accel.*z", name) else "0" for name in names[1:])
    log = ",".join(names) + "".join(f"\n{row / 100},{still}" for row in range(20))
    started = client.post("/api/sessions/upload", data={"upload": stage(server, log), "robot_id": robot_id})
    session = server.ended(ok(started)["id"])
    assert (session["outcome"], session["robot"]) == ("completed", "exoskeleton")
    assert recorded_robot(Recording(server.folder(session["id"]).recording)).urdf_text == urdf


def test_a_robot_is_in_one_session_at_a_time(shared_server):
    server, patient_id = shared_server, shared_server.add_patient()
    robot_id, _ = robot_with_token(server, "Busy")
    assert add_robot(server, "Busy").status_code == 409
    session_id = await_robot(server, robot_id, patient_id)
    again = {"source": "device", "robot_id": robot_id, "patient_id": patient_id}
    assert server.client().post("/api/sessions", json=again).status_code == 409
    assert server.client("engineer").delete(f"/api/robots/{robot_id}").status_code == 409
    assert server.stop(session_id)["outcome"] == "stopped"
    assert ok(server.client().get(f"/api/robots/{robot_id}"))["session_id"] is None


def test_an_imu_tables_questions_are_answered_and_its_mapping_serves_the_robots_next_log(shared_server):
    client, key = shared_server.client("engineer"), stage(shared_server, TURNING)
    path = f"/api/uploads/{key}/mapping"
    assert shared_server.client("admin").post(path).status_code == 404
    refused = client.post("/api/sessions/upload", data={"upload": key})
    assert refused.status_code == 422 and "mapping" in refused.text
    questions = {each["subject"]: each["choices"] for each in ok(client.post(path))["questions"]}
    degrees = next(choice["mapping"] for choice in questions["units.gyro"] if choice["label"] == "deg/s")
    settled = ok(client.post(path, data={"answers": json.dumps([degrees, {"time": {"rate_hz": 50}}])}))
    assert (settled["questions"], settled["tilt_only"], settled["obstacle"]) == ([], True, None)

    robot_id = ok(add_robot(shared_server, "Mapped"))["id"]
    ok(client.put(f"/api/robots/{robot_id}/mapping", json={"mapping": settled["mapping_text"]}))
    started = ok(client.post("/api/sessions/upload", data={"upload": key, "robot_id": robot_id}))
    session, export = shared_server.ended(started["id"]), shared_server.export(started["id"])
    assert (session["outcome"], session["end_s"], session["log_name"]) == ("completed", 0.98, "Mine.csv")
    first = {(name.partition(".")[0], name[-1]): export[name][0].as_py() for name in export.column_names}
    np.testing.assert_allclose([first["gyro", "x"], first["tilt", "z"]], [np.radians(0.5), 1], atol=1e-6)
    assert client.post(path).status_code == 404


@pytest.mark.parametrize("path", ["imu-exports/xsens.txt", "imu-exports/ngimu.csv", "rosbag2/*.mcap"])
def test_a_real_imu_recording_needs_no_robot(shared_server, data, path):
    log = next(data.glob(path))
    reply = shared_server.client().post("/api/sessions/upload", files={"log": (log.name, log.read_bytes())})
    session = shared_server.ended(ok(reply)["id"])
    assert (session["outcome"], session["robot"]) == ("completed", None)
    export = shared_server.export(session["id"])
    tilt = [export[name].to_numpy() for name in export.column_names if name.startswith("tilt.")][:3]
    np.testing.assert_allclose(np.nanmedian(np.linalg.norm(tilt, axis=0)), 1, atol=1e-5)


def test_a_forgotten_upload_is_discarded(shared_server, monkeypatch):
    stage(shared_server, TURNING)
    staging.discard_forgotten(shared_server.settings)
    assert list(shared_server.settings.scratch.iterdir())
    monkeypatch.setattr(staging, "KEPT_S", -1)
    staging.discard_forgotten(shared_server.settings)
    assert not list(shared_server.settings.scratch.iterdir())
