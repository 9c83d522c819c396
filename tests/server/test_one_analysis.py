"""An upload, a robot's link and the simulator find what `analyze` finds."""

import numpy as np
import pytest

from benchmarks.alignment import TARGETS
from benchmarks.one_analysis import found_by_both, found_by_library, found_by_server
from flexgait.analysis.analyze import analyze
from flexgait.analysis.diagnosis import Diagnoser
from flexgait.device import DeviceLink
from flexgait.errors import MissingColumns
from flexgait.estimation import log_columns
from flexgait.logs import TableWriter, read_log
from flexgait.model import exoskeleton, load_robot
from tests.support.devices import robot_with_token
from tests.support.sensor_faults import written
from tests.support.server import COMPILE_S, ok
from tests.support.walks import askew_visit


def compare(server, log, folder):
    """What both found, or None if both refuse the file."""
    uploaded, analysed = found_by_both(server.client(), log, folder)
    assert uploaded == analysed, log
    return analysed


def test_a_visit_from_seat_to_seat_is_aligned_and_sound_when_uploaded(shared_server, tmp_path):
    robot, log = askew_visit()
    robot.save(tmp_path)
    path = written(log, tmp_path / "visit.parquet")
    found = compare(shared_server, path, tmp_path)
    assert found["faults"] == [] and found["distance"] > 0.6
    session = ok(shared_server.client().get("/api/sessions"))[0]
    assert (1e3 * np.array(shared_server.session(session["id"])["scores"]["toe_rmse"]) < TARGETS[2:]).all()


def test_each_kind_of_public_file_gives_the_same_uploaded_as_analysed(shared_server, data):
    """`benchmarks.one_analysis` has them all."""

    def found(pattern):
        path = min(data.glob(pattern))
        return compare(shared_server, path, path.parent)

    assert len(found("reference-walk/walk.parquet")["contacts"]) >= 22
    assert found("icub/walking.parquet")["faults"]
    for pattern in ("imu-exports/xsens.txt", "imu-exports/ngimu.csv", "rosbag2/*.mcap"):
        assert found(pattern)
    for pattern in ("broad/*.hdf5", "walking-c3d/Gait.c3d", "walking-opensim/*.trc"):
        found(pattern)  # what one refuses, both must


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
    assert found_by_server(shared_server.client(), shared_server.ended(session_id)["id"]) == expected
    assert expected["faults"] and expected["contacts"]


def test_a_simulated_walk_gets_every_check(shared_server):
    found = found_by_server(shared_server.client(), shared_server.finished_session(steps=6))
    assert found["faults"] == [] and {check["note"] for check in found["checks"]} == {""}


@pytest.mark.parametrize("lacking", ["time", "q.left_knee", "gyro.pelvis.y"])
def test_a_missing_input_is_an_error(lacking):
    robot = exoskeleton()
    with pytest.raises(MissingColumns, match=lacking):
        Diagnoser(robot, [name for name in log_columns(robot) if name != lacking])
