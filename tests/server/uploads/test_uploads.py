import numpy as np
import pyarrow.parquet as pq
import pytest

from flexgait.estimation import Estimator, calibrate
from flexgait.logs import TableWriter, read_log
from flexgait.model import load_robot
from flexgait.table import Table
from flexgait_server.sessions import running
from tests.support import tasks
from tests.support.server import ok


@pytest.fixture(scope="module")
def icub(data):
    folder = data / "icub"
    return folder / "walking.parquet", next(folder.glob("*.toml")), next(folder.glob("*.urdf"))


@pytest.fixture(scope="module")
def short_log(icub, tmp_path_factory):
    log = read_log(icub[0])
    path = tmp_path_factory.mktemp("logs") / "Zyx walks.csv"
    with TableWriter(path) as writer:
        writer.write(log.rows(log["time"] < log["time"][0] + 1))
    return path


def test_a_real_log_gets_the_librarys_estimates_and_can_be_replayed(shared_server, icub):
    session_id = ok(shared_server.upload(*icub))["id"]
    stream = shared_server.stream(session_id)
    session = shared_server.ended(session_id)
    assert (session["state"], session["outcome"], session["simulated"]) == ("finished", "completed", False)
    assert 0 < min(session["scores"]["tilt_rmse"].values()) < 0.05

    robot, log = load_robot(icub[1]), read_log(icub[0])
    expected = Estimator(robot, calibrate(robot, log.rows(log["time"] <= log["time"][0] + 10))).process(log)
    export = shared_server.export(session_id)
    assert set(export.column_names) == {*log.names, *expected.names}
    for name in log.names:
        np.testing.assert_array_equal(export[name], log[name])
    np.testing.assert_array_equal(export["toe.z"], expected["toe.z"].astype("f4"))
    assert set(export["stance"].to_pylist()) <= {None, *(foot.name for foot in robot.feet)}

    stream.until("hello", mode="replay")
    assert stream.until("samples")["time"][0] == log["time"][0]
    skeleton = ok(shared_server.client("engineer").get(f"/api/sessions/{session_id}/robot"))
    assert [body["joint"] for body in skeleton["bodies"][1:]] == list(robot.joints)


def test_running_a_stored_session_again_gives_its_estimates_again(shared_server, icub, short_log):
    first = shared_server.ended(ok(shared_server.upload(short_log, *icub[1:]))["id"])
    assert first["log_name"] == "Zyx walks.csv"
    assert shared_server.session(first["id"], "engineer")["log_name"] is None
    again = ok(
        shared_server.client().post("/api/sessions", json={"source": "session", "session_id": first["id"]})
    )
    assert shared_server.ended(again["id"])["source_session_id"] == first["id"]
    stored, rerun = shared_server.export(first["id"]), shared_server.export(again["id"])
    assert sorted(stored.column_names) == sorted(rerun.column_names)
    for name in stored.column_names:
        np.testing.assert_array_equal(stored[name], rerun[name])


def test_an_import_shows_its_progress_and_when_cancelled_keeps_what_it_had_read(
    shared_server, tmp_path, monkeypatch
):
    monkeypatch.setattr(running, "enter", tasks.enter_and_await_a_command)
    time, path = np.arange(80_000) / 1000, tmp_path / "long.parquet"
    sensors = {f"{kind}.back.{axis}": 0 * time for kind in ("gyro", "accel") for axis in "xyz"}
    with TableWriter(path) as writer:
        writer.write(Table.from_columns({"time": time, **sensors, "accel.back.z": 0 * time + 9.81}))
    session_id = ok(shared_server.client().post("/api/sessions/upload", files={"log": path.read_bytes()}))[
        "id"
    ]
    under_way = shared_server.wait(session_id, lambda session: (session["progress"] or {}).get("fraction"))
    assert 0 < under_way["progress"]["fraction"] < 1

    session, kept = shared_server.stop(session_id), shared_server.export(session_id)["time"]
    assert (session["state"], session["outcome"]) == ("finished", "stopped")
    assert 0 < len(kept) < len(time)
    np.testing.assert_array_equal(kept, time[: len(kept)])


@pytest.mark.parametrize(("uploader", "shown"), [("physiotherapist", False), ("engineer", True)])
def test_words_in_a_clinicians_log_do_not_reach_an_engineer(shared_server, uploader, shown):
    names = ",".join(f"{kind}.back.{axis}" for kind in ("gyro", "accel") for axis in "xyz")
    text = f"time,{names},subject\n" + "".join(f"{row / 100},0,0,0,0,0,9.81,Zyx\n" for row in range(50))
    reply = shared_server.client(uploader).post("/api/sessions/upload", files={"log": ("walk.csv", text)})
    path, engineer = (
        f"/api/sessions/{shared_server.ended(ok(reply)['id'])['id']}",
        shared_server.client("engineer"),
    )
    assert ["Zyx" in engineer.get(f"{path}/{end}").text for end in ("channels", "export?format=csv")] == [
        shown
    ] * 2
    assert ("left out: subject" in engineer.get(f"{path}/events").text) != shown


def test_a_bad_upload_is_refused_with_its_cause_and_leaves_nothing(shared_server, icub, tmp_path):
    server, (log, profile, urdf) = shared_server, icub

    def held():
        ids = [session["id"] for session in ok(server.client().get("/api/sessions"))]
        return ids, set(server.settings.sessions.iterdir()), set(server.settings.scratch.glob("upload*"))

    before = held()
    table = pq.read_table(log)
    gyro = next(name for name in table.column_names if name.startswith("gyro."))
    pq.write_table(table.drop_columns(gyro), tmp_path / "lacking.parquet")
    (tmp_path / "cut.parquet").write_bytes(log.read_bytes()[:1000])
    for files, cause in (
        ((tmp_path / "lacking.parquet", profile, urdf), gyro),
        ((tmp_path / "cut.parquet", profile, urdf), "cut.parquet"),
        ((log, urdf, urdf), "profile"),
        ((log, profile, log), "URDF"),
    ):
        response = server.upload(*files)
        assert response.status_code == 422
        assert cause in response.json()["detail"] and str(server.settings.data) not in response.text
    assert held() == before
