"""What a stored robot is ready for, and the search for its default tuning."""

import pytest

from flexgait.control import robot_tuning
from flexgait_server.robots import search
from flexgait_server.robots.tables import RobotRow
from flexgait_server.tuning.files import read_tuning
from tests.support.bipeds import example_biped
from tests.support.devices import add_biped, add_robot, biped_files
from tests.support.server import COMPILE_S, ok, running_server
from tests.support.tuning import applied, tune_briefly, tune_for_ever, tune_unsearched, tuning_of
from tests.support.waiting import wait_for

SCALED = robot_tuning(example_biped())


@pytest.fixture
def server(shared_server):
    return shared_server


def robot_of(server, robot_id):
    return ok(server.client("engineer").get(f"/api/robots/{robot_id}"))


def start(server, robot_id):
    return server.client("engineer").post(f"/api/robots/{robot_id}/tuning/search")


def searched(server, robot_id):
    job = ok(start(server, robot_id))
    ended = wait_for(
        lambda: robot_of(server, robot_id)["default_tuning"]["search"]["ended_at"], job, COMPILE_S
    )
    return ended and robot_of(server, robot_id)["default_tuning"]


def exported(server, robot_id):
    return read_tuning(server.client().get(f"/api/robots/{robot_id}/tuning/export").content)


def test_a_robot_that_cannot_be_simulated_says_what_it_lacks_and_has_no_default(server):
    robot = robot_of(server, add_biped(server, motors=False))
    assert robot["lacks"]["estimating"] == []
    assert "[[motor]] armature" in robot["lacks"]["simulating"][0]
    assert (robot["default_tuning"]["origin"], robot["carries_patient"]) == ("none", False)
    for reply in (
        start(server, robot["id"]),
        server.client().get(f"/api/robots/{robot['id']}/tuning/export"),
    ):
        assert reply.status_code == 422
        assert robot["lacks"]["simulating"][0] in reply.json()["detail"]
    assert start(server, ok(add_robot(server))["id"]).status_code == 409


def test_a_search_gives_the_default_until_the_files_change(server, monkeypatch):
    monkeypatch.setattr(search, "find_tuning", tune_briefly)
    robot_id, patient = add_biped(server), server.add_patient()
    assert exported(server, robot_id) == tuning_of(server, patient, robot_id=robot_id)["values"] == SCALED

    default = searched(server, robot_id)
    assert (default["origin"], default["reasons"], default["author"]) == ("search", [], "engineer")
    found = exported(server, robot_id)
    assert tuning_of(server, patient, robot_id=robot_id)["values"] == found
    assert found["joints.frontal_hip.k_link"] != SCALED["joints.frontal_hip.k_link"]
    entries = ok(server.client("admin").get("/api/audit", params={"action": "robot.tune"}))
    assert [entry["action"] for entry in entries[:2]] == ["robot.tuned", "robot.tune"]
    assert entries[0]["details"]["values"] == found

    files = {"profile": biped_files()[0] + "\n# measured again\n"}
    changed = ok(server.client("engineer").put(f"/api/robots/{robot_id}/files", files=files))
    assert (changed["default_tuning"]["origin"], changed["default_tuning"]["outdated"]) == ("scaled", True)
    assert exported(server, robot_id) == tuning_of(server, patient, robot_id=robot_id)["values"] == SCALED


@pytest.mark.usefixtures("no_rehearsal")
def test_a_new_default_leaves_a_tuned_patient_alone(server, monkeypatch):
    monkeypatch.setattr(search, "find_tuning", tune_unsearched)
    robot_id, patient = add_biped(server), server.add_patient()
    version = applied(server, patient, {"observer.alpha": 3}, robot_id=robot_id)["version"]
    searched(server, robot_id)
    assert tuning_of(server, patient, robot_id=robot_id)["version"] == version


def test_a_search_shows_its_progress_and_any_engineer_can_cancel_it(server, monkeypatch):
    monkeypatch.setattr(search, "find_tuning", tune_for_ever)
    robot_id = add_biped(server)
    job = ok(start(server, robot_id))
    progress = wait_for(
        lambda: robot_of(server, robot_id)["default_tuning"]["search"]["progress"], "progress"
    )
    assert progress["fraction"] == 0.25
    assert start(server, robot_id).status_code == 409
    ok(server.client("engineer", "another").delete(f"/api/robots/{robot_id}/tuning/search"))
    path = f"/api/jobs/{job['id']}"
    wait_for(lambda: ok(server.client("engineer").get(path))["state"] == "cancelled", "the job to end")
    assert exported(server, robot_id) == SCALED


def test_robots_that_an_earlier_release_stored_or_examined_are_examined_at_start_up(tmp_path):
    def as_of_an_earlier_release(db):
        db.get(RobotRow, never).examination = None
        robot = db.get(RobotRow, earlier)
        robot.examination = robot.examination | {"default": SCALED | {"gait.step_time": 1.4}}

    with running_server(tmp_path) as server:
        never, earlier = add_biped(server), add_biped(server)
        server.store.call(as_of_an_earlier_release)
    with running_server(tmp_path) as server:
        assert exported(server, never) == SCALED
        wait_for(lambda: exported(server, earlier) == SCALED, "its examination")
