"""A marker in every text that a clinician can give, and an engineer who reads all that they can reach."""

import io
import json
import logging
import re

import pyarrow.parquet as pq
import pytest
from fastapi.routing import iter_route_contexts

from flexgait.estimation import log_columns
from flexgait.health import Condition
from flexgait.logs import TableWriter
from flexgait.simulation import Simulation
from flexgait.table import Table
from flexgait_server.privacy.screen import Screen
from flexgait_server.runner.robot import skeleton
from tests.support import tuning
from tests.support.devices import add_robot
from tests.support.logs import csv_lines, imu_table
from tests.support.releases import first_release
from tests.support.server import ok
from tests.support.waiting import wait_for

MARKER = "Qzxmarker"


@pytest.fixture(scope="module")
def walk():
    simulation = Simulation(steps=3, stand_s=1, rest_s=0.5, mode="active")
    return simulation.robot, simulation.run()


def upload(server, name, content, patient_id, robot_files=None, **form):
    files = {"log": (name, content), **(robot_files or {})}
    reply = server.client().post("/api/sessions/upload", files=files, data={"patient_id": patient_id, **form})
    return server.ended(ok(reply)["id"])


def text_logs():
    """The marker as a late cell of an empty column, of a sensor and of the clock; and as headings."""
    header, *rows = csv_lines(imu_table(3200))
    late = [f"{row},{MARKER if number == 3100 else ''}" for number, row in enumerate(rows)]
    yield [f"{header},comment", *late]
    yield [header, *rows[:3100], f"31.0,{MARKER},0,0,0,0,9.8", *rows[3101:]]
    yield [header, *rows[:3100], f"{MARKER},0,0,0,0,0,9.8", *rows[3101:]]
    stuck = imu_table(400)
    stuck["gyro.shank.x"][100:], stuck["accel.shank.y"][50] = 0.5, float("nan")
    header, *rows = csv_lines(stuck)
    header = f"{header.replace('shank', f'{MARKER}_shank')},{MARKER} score,q.{MARKER},{MARKER} mood,stance"
    yield [f"Walk of {MARKER}", header, *(f"{row},1,2,{MARKER},{MARKER}" for row in rows)]


def robot_upload(server, patient_id, walk, folder):
    """The marker as the robot's name, in comments, and in the names of an IMU, a joint, a foot and a cell."""

    def marked(text):
        return re.sub(
            r'left_(tibia|knee|back_in)|(?<=name = ")left(?=")|exoskeleton', rf"\g<0>_{MARKER}", text
        )

    robot, log = walk
    log = log.select(
        [*log_columns(robot), *(n for n in log.names if n.startswith(("tau.", "mocap.", "health.")))]
    )
    log = Table(tuple(map(marked, log.names)), log.values[::5].copy())
    log[marked("gyro.left_tibia.y")][:] += 0.12
    log[marked("force.left_back_in")][600] = float("nan")
    for sensor in ("imu.left_tibia", "force.left_back_in", "q.left_knee"):
        log[marked(f"health.{sensor}")][-20:] = Condition.FROZEN
    with TableWriter(folder / "walk.parquet") as writer:
        writer.write(log)
    files = {"profile": f"# {MARKER}\n{marked(robot.profile_text)}", "urdf": marked(robot.urdf_text)}
    parts = {field: (f"{MARKER}.txt", text) for field, text in files.items()}
    content, mapping = (folder / "walk.parquet").read_bytes(), f"# {MARKER}\nformat_version = 1"
    return upload(server, f"{MARKER}.parquet", content, patient_id, parts, mapping=mapping)


def write_record(server, patient_id, session_id):
    client, patient, session = server.client(), f"/api/patients/{patient_id}", f"/api/sessions/{session_id}"
    ok(client.post(f"{session}/notes", json={"time_s": 2.5, "text": MARKER}))
    observed = {
        "base_version": 0,
        "comment": MARKER,
        "adverse_events": [{"severity": "mild", "text": MARKER}],
    }
    ok(client.patch(f"{session}/observations", json=observed))
    ok(
        client.post(
            f"{patient}/scores", json={"test": "FAC", "value": 2, "in_device": True, "comment": MARKER}
        )
    )
    tone = {"test": "MAS", "grade": "1+", "muscle": "knee_flexors", "side": "left", "in_device": False}
    ok(client.post(f"{patient}/scores", json=tone | {"comment": MARKER}))
    ok(client.post(f"{session}/leave-out", json={"reason": MARKER, "despite_harm": True}))
    ok(client.post(f"{session}/put-back", json={"reason": MARKER}))
    other = server.add_patient(MARKER, goals=MARKER)
    for before, after in ((patient_id, other), (other, patient_id)):
        ok(
            client.post(
                f"{session}/move", json={"reason": MARKER, "from_patient_id": before, "patient_id": after}
            )
        )
    ok(client.post("/api/tokens", json={"label": MARKER}))
    rejected = tuning.rehearsed(server, patient_id)
    ok(client.post(f"/api/proposals/{rejected['id']}/reject", json={"reason": MARKER, "cause": "not_now"}))
    assert tuning.fetch(server, rejected)["cause"] == "not_now"
    refusal = server.client("engineer").post(f"/api/proposals/{rejected['id']}/reject")
    proposal = tuning.rehearsed(server, patient_id, role="physiotherapist", reason=MARKER)
    ok(tuning.approve(server, proposal, name="Colleague"))
    return [rejected["id"], proposal["id"]], refusal.text


def stream_of(server, role, session_id):
    stream = server.stream(session_id, role)
    if stream.until("hello")["mode"] == "replay":
        stream.send("speed", speed=16)
        stream.until("playback", playing=False)
    return json.dumps([message for message in stream.seen if message["type"] != "samples"])


def job_of(client, path):
    job = client.post(f"{path}/reanalyses", json={"trials": [{"observer": "static"}]})
    if job.is_success:
        wait_for(lambda: ok(client.get(f"/api/jobs/{job.json()['id']}"))["ended_at"], "the re-analysis")
        return client.get(f"/api/jobs/{job.json()['id']}").text
    return job.text


def readings(server, role, ids):
    """What this role is given, by where. Each GET is called with every id of its kind."""
    client = server.client(role)
    for route in iter_route_contexts(server.app.routes):
        if "GET" in (route.methods or ()) and not route.path.startswith(("/api/docs", "/link", "/static")):
            name = next(iter(re.findall(r"\{(\w+)\}", route.path)), "")
            for each in ids.get(name, [1]):
                path = re.sub(r"\{\w+\}", "2", route.path.replace(f"{{{name}}}", str(each)))
                reply = client.get(path)
                yield path, f"{reply.headers} {reply.content.decode('latin-1')}"
    yield "search", client.get("/api/patients", params={"search": MARKER[:-1]}).text.replace("[]", "")
    for session_id in ids["session_id"]:
        path = f"/api/sessions/{session_id}"
        for end in ("export?format=csv", "export?format=mcap", "steps?format=csv"):
            yield f"{path}/{end}", client.get(f"{path}/{end}").content.decode("latin-1")
        if (export := client.get(f"{path}/export")).is_success:
            table = pq.read_table(io.BytesIO(export.content))
            yield f"{path} as a table", f"{table.schema.metadata} {table.slice(0, 50).to_pylist()}"
            recorded = [name for name in table.column_names if not name.startswith(("withheld", "spoilt."))]
            for end in ("envelope", "samples"):
                query = {"channel": recorded[1:200], "end_s": 0.1}
                yield f"{path}/{end}", json.dumps(ok(client.get(f"{path}/{end}", params=query)))
        yield f"{path}/stream", stream_of(server, role, session_id)
        yield f"{path}/reanalyses", job_of(client, path)


def showing_the_marker(read):
    return {where for where, text in read if MARKER.lower() in text.lower()}


@pytest.mark.usefixtures("no_rehearsal")
def test_no_text_of_a_clinicians_reaches_an_engineer_or_the_log(server, walk, tmp_path, caplog, capfd):
    caplog.set_level(logging.DEBUG, "flexgait_server")
    patient_id = server.add_patient(MARKER, goals=MARKER, diagnosis=MARKER, precautions=MARKER)
    sessions = [
        upload(server, f"{MARKER}.{MARKER[:8]}", "\n".join(log) + "\n", patient_id) for log in text_logs()
    ]
    sessions.append(robot_upload(server, patient_id, walk, tmp_path))
    assert [each["outcome"] for each in sessions] == ["completed", "error", "error", "completed", "completed"]
    proposal_ids, refusal = write_record(server, patient_id, sessions[-1]["id"])

    again = {"source": "session", "session_id": sessions[-1]["id"]}
    sessions.append(ok(server.client("engineer").post("/api/sessions", json=again)))
    live = server.stream(sessions[-1]["id"], "engineer")
    live.until("hello", mode="replay")
    assert live.all("samples") and any(event["kind"] == "sensor_fault" for event in live.all("event"))
    ids = {
        "patient_id": [patient_id],
        "session_id": [each["id"] for each in sessions],
        "proposal_id": proposal_ids,
    }
    others = [("live", json.dumps([m for m in live.seen if m["type"] != "samples"])), ("refusal", refusal)]
    assert showing_the_marker([*readings(server, "engineer", ids), *others]) == set()
    assert MARKER.lower()[:8] not in f"{caplog.text} {capfd.readouterr()}".lower()

    shown = showing_the_marker(readings(server, "admin", ids | {"session_id": [1, 2, 5]}))
    expected = {"1/events", "1/timeline", "2", "5/robot", "5/channels", "5/stream", "5/reanalyses", "5/notes"}
    expected.add("5/mendings")
    assert {f"/api/sessions/{end}" for end in expected} <= shown, "the readings would not see a leak"
    assert f"/api/proposals/{proposal_ids[0]}" in shown


def test_what_an_earlier_release_stored_is_screened_too(tmp_path, make_server):
    fault = json.dumps(
        {"fault": "skipped", "detail": f"1 part: line 3102 (column a: {MARKER} is no number)."}
    )
    data = first_release(
        tmp_path,
        f"INSERT INTO session_events VALUES (1, 999, 'log_fault', 1.0, '{fault}')",
        f"UPDATE sessions SET message = 'Line 7: {MARKER} is not a number.', outcome = 'error'",
        f"UPDATE proposals SET state = 'rejected', message = '{MARKER}', decider_id = 1",
        "INSERT INTO tuning_versions (created_at, patient_id, number, author_id, reason, tuning) "
        f"SELECT created_at, 1, 3, 1, '{MARKER}', tuning FROM tuning_versions WHERE number = 2",
    )
    server, ids = make_server(data), {"session_id": [1]}
    assert showing_the_marker(readings(server, "engineer", ids)) == set()
    assert "at line 7" in server.session(1, "engineer")["message"] and MARKER in server.session(1)["message"]
    assert "at line 3102" in server.client("engineer").get("/api/sessions/1/timeline").text


def test_an_engineer_gets_every_channel_of_ours_under_its_own_name(walk):
    robot, log = walk
    shown = Screen("salt").knowing(skeleton(robot)).channels(log.names, log.labels)
    assert shown == {name: name for name in log.names}


@pytest.mark.usefixtures("no_rehearsal")
def test_a_clinician_who_becomes_an_engineer_leaves_their_reasons_closed(server):
    proposal = tuning.rehearsed(server, server.add_patient(), role="physiotherapist", reason=MARKER)
    ok(server.client("admin").patch(f"/api/users/{proposal['author']['id']}", json={"role": "engineer"}))
    assert MARKER not in tuning.fetch(server, proposal)["reason"]


def test_a_stored_robot_keeps_its_names_in_a_clinicians_upload(server, walk, tmp_path):
    robot, log = walk
    robot_id = ok(
        add_robot(
            server, "Stored", robot.profile_text.replace('"pelvis"\nlink', '"gizmo"\nlink'), robot.urdf_text
        )
    )["id"]
    log = log.select(log_columns(robot)).rows(slice(0, 2000, 10))
    with TableWriter(tmp_path / "walk.parquet") as writer:
        writer.write(Table(tuple(name.replace("pelvis", "gizmo") for name in log.names), log.values))
    content = (tmp_path / "walk.parquet").read_bytes()
    session_id = upload(server, "walk.parquet", content, server.add_patient(), robot_id=robot_id)["id"]
    session = server.session(session_id, "engineer")
    assert (session["robot"], session["stored_robot"]) == (robot.name, "Stored")
    assert '"gyro.gizmo.x"' in server.client("engineer").get(f"/api/sessions/{session_id}/channels").text

    imus_alone = "\n".join(list(text_logs())[-1]).replace(f"q.{MARKER}", "other") + "\n"
    session_id = upload(server, "imus.csv", imus_alone, server.add_patient(), robot_id=robot_id)["id"]
    assert showing_the_marker(readings(server, "engineer", {"session_id": [session_id]})) == set()
