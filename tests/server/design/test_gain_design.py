import math

import pytest

from flexgait.control.design import analyse_joints
from flexgait.model import Patient, exoskeleton
from flexgait.model.exoskeleton import fitted_exoskeleton
from flexgait_server.design import work
from flexgait_server.tuning.tables import VersionRow
from tests.support.devices import past_walk
from tests.support.samples import ramp
from tests.support.server import COMPILE_S, ok
from tests.support.tuning import SHAKY, leaves, suggest_briefly, suggest_unsearched, tuning_of
from tests.support.waiting import wait_for


def test_a_search_reports_its_progress_and_can_be_cancelled(shared_server):
    client, patient = shared_server.client("engineer"), shared_server.add_patient()
    path = f"/api/patients/{patient}/tuning/suggestions"
    assert client.post(path, json={"base_version": 7}).status_code == 409
    job = ok(client.post(path, json={"base_version": 1, "start": "lqr"}))
    assert client.post(path, json={"base_version": 1}).status_code == 409
    wait_for(lambda: (ok(client.get(path))[0]["progress"] or {}).get("fraction"), "progress", COMPILE_S)
    ok(client.post(f"/api/jobs/{job['id']}/cancel"))
    wait_for(lambda: not ok(client.get(path)))
    assert ok(client.get(f"/api/patients/{patient}/proposals")) == []


def search(server, patient):
    """The job, once it has ended."""
    client, path = server.client("engineer"), f"/api/patients/{patient}/tuning/suggestions"
    job = ok(client.post(path, json={"base_version": 1}))
    wait_for(lambda: not ok(client.get(path)), "the search", COMPILE_S)
    return ok(client.get(f"/api/jobs/{job['id']}"))


def test_a_search_on_the_patients_robot_ends_in_a_rehearsed_proposal_that_is_better(
    shared_server, monkeypatch
):
    monkeypatch.setattr(work, "suggest", suggest_briefly)
    server, patient, robot = shared_server, shared_server.add_patient(), exoskeleton(Patient(1.75, 70))
    weak = VersionRow(
        patient_id=patient, number=1, reason="Weak", tuning={"joints.frontal_hip.ki_link": 20_000}
    )
    server.store.call(lambda db: db.add(weak))
    name = past_walk(server, patient, robot.profile_text, robot.urdf_text)["name"]

    proposal = leaves(server, {"id": search(server, patient)["result"]["proposal_id"]}, "checking")
    assert (proposal["state"], proposal["author"]["name"]) == ("pending", "engineer")
    assert {"key": "joints.frontal_hip.ki_link", "before": 20_000, "after": 26_000} in proposal["changes"]
    walks = proposal["rehearsal"]
    assert walks["robot"] == name
    assert math.hypot(*walks["proposed"]["toe_rmse"]) < math.hypot(*walks["current"]["toe_rmse"])
    assert tuning_of(server, patient)["version"] == 1


def test_a_search_that_finds_nothing_says_so(shared_server, monkeypatch):
    monkeypatch.setattr(work, "suggest", suggest_unsearched)
    assert "nothing better" in search(shared_server, shared_server.add_patient())["message"]


def test_the_linear_models_are_this_patients_under_the_staged_gains(shared_server):
    path = f"/api/patients/{shared_server.add_patient(mass_kg=100)}/tuning/design"
    joints = ok(shared_server.client("engineer").post(path, json={"changes": SHAKY}))["joints"]

    def loops(mass_kg, tuning):
        robot = fitted_exoskeleton(Patient(1.75, mass_kg))
        return [joint.loop.gain_db for joint in analyse_joints(robot, tuning)]

    served = [joint["loop"]["gain_db"] for joint in joints]
    assert served == loops(100, SHAKY)
    assert served not in (loops(70, SHAKY), loops(100, {}))


def test_a_walk_gives_the_simulators_springs_and_a_log_without_torques_says_so(shared_server):
    client = shared_server.client("engineer")
    path = f"/api/sessions/{shared_server.finished_session(steps=3)}/identification"
    reliable = [spring for spring in ok(client.get(path))["springs"] if spring["reliable"]]
    assert len(reliable) >= 2
    for spring in reliable:
        assert spring["stiffness"] == pytest.approx(spring["profile_stiffness"], rel=0.25)
    assert "unbroken samples" in client.get(path, params={"start_s": 500}).json()["detail"]
    bare = shared_server.stored_session(ramp(1), robot=exoskeleton())
    assert "torques" in client.get(f"/api/sessions/{bare}/identification").json()["detail"]
