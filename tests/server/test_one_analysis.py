"""An upload, a robot's link and the simulator find what `analyze` finds."""

from dataclasses import asdict

import numpy as np
import pytest

from benchmarks.alignment import TARGETS
from flexgait.analysis.analyze import analyze
from flexgait.analysis.diagnosis import Diagnoser
from flexgait.device import DeviceLink
from flexgait.errors import FlexgaitError, MissingColumns
from flexgait.estimation import log_columns
from flexgait.logs import TableWriter, read_log
from flexgait.model import exoskeleton, load_robot
from tests.support.devices import robot_with_token
from tests.support.sensor_faults import written
from tests.support.server import COMPILE_S, ok
from tests.support.walks import askew_visit

NOT_LOGS = ("LICENSE", "NOTICE", "SOURCE", "robot.")


def found_by_server(server, session_id):
    def events(kind):
        reply = server.client().get(f"/api/sessions/{session_id}/events", params={"kind": kind})
        return [event["data"] for event in ok(reply)]

    metrics = ok(server.client().get(f"/api/sessions/{session_id}/metrics"))
    return {
        "faults": [(each["fault"], each["where"], each["what"]) for each in events("sensor_fault")],
        "findings": [each["detail"] for each in events("log_fault") if each["fault"] != "words"],
        "checks": events("checks")[-1]["checks"],
        "alerts": [each["kind"] for each in events("alert")],
        "contacts": [each["contact_time_s"] for each in events("step")],
        "distance": metrics["distance_m"] or 0,
    }


def found_by_library(analysis):
    gait = analysis.gait
    return {
        "faults": [(each.kind, each.where, each.what) for each in analysis.faults],
        "findings": [str(each) for each in analysis.findings],
        "checks": [asdict(each) for each in analysis.checks],
        "alerts": [each.kind for each in gait.alerts] if gait else [],
        "contacts": [each.contact_time_s for each in gait.steps] if gait else [],
        "distance": (gait and gait.metrics.distance_m) or 0,
    }


def compare(server, log, folder):
    """What both found, or None if both refuse the file."""
    files, robot = {"log": (log.name, log.read_bytes())}, None
    if (folder / "robot.toml").exists():
        files |= {
            "profile": (folder / "robot.toml").read_bytes(),
            "urdf": (folder / "robot.urdf").read_bytes(),
        }
        robot = load_robot(folder / "robot.toml")
    reply = server.client().post("/api/sessions/upload", files=files)
    try:
        expected = found_by_library(analyze(log, robot))
    except FlexgaitError:
        assert reply.status_code == 422 or server.ended(reply.json()["id"])["outcome"] == "error", log
        return None
    assert found_by_server(server, server.ended(ok(reply)["id"])["id"]) == expected, log
    return expected


def test_a_visit_from_seat_to_seat_is_aligned_and_sound_when_uploaded(shared_server, tmp_path):
    robot, log = askew_visit()
    robot.save(tmp_path)
    path = written(log, tmp_path / "visit.parquet")
    found = compare(shared_server, path, tmp_path)
    assert found["faults"] == [] and found["distance"] > 0.6
    session = ok(shared_server.client().get("/api/sessions"))[0]
    assert (1e3 * np.array(shared_server.session(session["id"])["scores"]["toe_rmse"]) < TARGETS[2:]).all()


def test_every_public_file_gives_the_same_uploaded_as_analysed(shared_server, data):
    files = [path for path in sorted(data.glob("*/*")) if not path.name.startswith(NOT_LOGS)]
    found = {path.name: compare(shared_server, path, path.parent) for path in files}
    assert sum(each is not None for each in found.values()) >= 17
    assert len(found["walk.parquet"]["contacts"]) >= 22 and found["walking.parquet"]["faults"]


def biased(log):
    log["gyro.left_tibia.y"][:] += 0.12


def in_kilonewtons(log):
    log.values[:, log.positions([name for name in log.names if name.startswith("force.")])] /= 1000


def with_a_bad_clock(log):
    log["time"][1400:] -= 5
    log["time"][900], log["time"][1000] = np.nan, log["time"][998]


@pytest.mark.parametrize(
    ("spoil", "kinds"), [(biased, ["gyro_bias"]), (in_kilonewtons, ["weight"]), (with_a_bad_clock, [])]
)
def test_a_spoilt_walk_gives_the_same_and_its_fault_is_named(shared_server, data, tmp_path, spoil, kinds):
    folder = data / "faulty-sensors"
    spoil(log := read_log(folder / "0-clean.parquet"))
    with TableWriter(tmp_path / "spoilt.parquet") as writer:
        writer.write(log)
    assert [
        kind for kind, *_ in compare(shared_server, tmp_path / "spoilt.parquet", folder)["faults"]
    ] == kinds


def test_a_robots_link_gives_the_same(shared_server, data, tmp_path):
    folder = data / "faulty-sensors"
    biased(log := read_log(folder / "0-clean.parquet"))
    with TableWriter(tmp_path / "spoilt.parquet") as writer:
        writer.write(log)
    files = [(folder / name).read_text() for name in ("robot.toml", "robot.urdf")]
    with DeviceLink(shared_server.url, robot_with_token(shared_server, "Linked", *files)[1]) as link:
        session_id = link.wait(COMPILE_S).session_id
        link.begin(log.names)
        link.send(log.values)
    expected = found_by_library(analyze(tmp_path / "spoilt.parquet", load_robot(folder / "robot.toml")))
    assert found_by_server(shared_server, shared_server.ended(session_id)["id"]) == expected
    assert expected["faults"] and expected["contacts"]


def test_a_simulated_walk_gets_every_check(shared_server):
    found = found_by_server(shared_server, shared_server.finished_session(steps=6))
    assert found["faults"] == [] and {check["note"] for check in found["checks"]} == {""}


@pytest.mark.parametrize("lacking", ["time", "q.left_knee", "gyro.pelvis.y"])
def test_a_missing_input_is_an_error(lacking):
    robot = exoskeleton()
    with pytest.raises(MissingColumns, match=lacking):
        Diagnoser(robot, [name for name in log_columns(robot) if name != lacking])
