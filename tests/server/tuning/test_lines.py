"""A patient has a tuning for each kind of robot, and no robot is given another's."""

import pytest

from flexgait.control import Controller, robot_tuning
from flexgait.device import DeviceLink
from flexgait.errors import ProfileError
from flexgait.model import Patient, Robot, exoskeleton
from flexgait.tuning import complete_tuning
from flexgait_server.tuning.tables import CheckRow
from tests.support.bipeds import example_biped
from tests.support.devices import add_biped, add_robot, await_robot, biped_files, robot_with_token
from tests.support.server import COMPILE_S, ok
from tests.support.tuning import GENTLE, applied, approve, fall, fetch, rehearsed, send, tuning_of
from tests.support.waiting import wait_for

SCALED = robot_tuning(example_biped())
LIFT = {"gait.step_height": 0.04}


@pytest.fixture
def server(shared_server):
    return shared_server


def simulate(server, patient, robot_id, **body):
    body |= {"source": "simulator", "patient_id": patient, "robot_id": robot_id}
    return server.client().post("/api/sessions", json=body)


def walking(server, reply):
    return server.wait(ok(reply)["id"], lambda session: session["duration_s"] > 0)["id"]


def welcome_of(server, robot_id, token, patient):
    session = await_robot(server, robot_id, patient)
    with DeviceLink(server.url, token) as link:
        welcome = link.wait(COMPILE_S)
    server.ended(session)
    return welcome


@pytest.mark.usefixtures("no_rehearsal", "short_walks")
def test_a_simulated_biped_walks_and_falls_on_its_own_tuning_and_leaves_the_exoskeletons_alone(server):
    patient, robot_id = server.add_patient(), add_biped(server)
    applied(server, patient, GENTLE)
    waiting = rehearsed(server, patient, {"observer.alpha": 2}, robot_id=0)
    session = walking(server, simulate(server, patient, robot_id))
    first = tuning_of(server, patient)
    assert (first["version"], first["robot_id"], first["values"]) == (3, robot_id, SCALED)
    assert (first["left_aside"], first["safety"], first["carries_patient"]) == (2, "shown", False)
    assert "another robot" in send(server, patient, LIFT, base=2).json()["detail"]
    assert server.client("engineer").delete(f"/api/robots/{robot_id}").status_code == 409

    change = applied(server, patient, LIFT)
    assert (change["session_id"], change["robot"]) == (session, first["robot"])
    assert fetch(server, waiting)["state"] == "pending"
    server.wait(session, lambda view: view["duration_s"] > 4)
    fall(server, session)
    assert tuning_of(server, patient)["values"] == SCALED
    built_in = tuning_of(server, patient, robot_id=0)
    assert (built_in["values"], built_in["suspension"]) == (complete_tuning(GENTLE), None)
    assert ok(approve(server, waiting))["state"] == "applied"
    assert tuning_of(server, patient, robot_id=robot_id)["values"] == SCALED


@pytest.mark.usefixtures("short_walks")
def test_a_plan_walks_its_robot_and_the_session_reads_back_like_any_other(server):
    patient, robot_id, client = server.add_patient(), add_biped(server), server.client()
    plan = {"source": "simulator", "robot_id": robot_id, "options": {"steps": 4}}
    name = ok(client.put(f"/api/patients/{patient}/plan", json=plan))["robot"]
    from_plan = {"source": "plan", "patient_id": patient}
    session = server.ended(ok(client.post("/api/sessions", json=from_plan))["id"])
    assert (session["outcome"], session["robot"], session["stored_robot"]) == ("completed", "biped", name)
    path = f"/api/sessions/{session['id']}"
    lengths = [step["length_m"] for step in ok(client.get(f"{path}/steps"))]
    assert lengths[1:3] == pytest.approx([SCALED["gait.step_length"]] * 2, abs=0.015)
    assert ok(client.get(f"{path}/plan-draft"))["robot_id"] == robot_id
    assert f"Simulated in {name}:" in client.get(f"{path}/report").text

    ok(server.client("engineer").delete(f"/api/robots/{robot_id}"))
    assert "has been removed" in client.post("/api/sessions", json=from_plan).json()["detail"]
    listed = ok(client.get(f"/api/patients/{patient}/tuning/versions"))
    assert [each["robot"] for each in listed] == [name, None]


def test_a_gait_is_planned_for_one_robot_and_one_set_of_its_files(server):
    patient, robot_id, engineer = server.add_patient(), add_biped(server), server.client("engineer")
    gait_id = ok(engineer.post(f"/api/patients/{patient}/gaits", json={"steps": 2, "robot_id": robot_id}))[
        "id"
    ]
    path = f"/api/gaits/{gait_id}"
    wait_for(lambda: ok(engineer.get(path))["state"] != "checking", "the plan", COMPILE_S)
    gait = ok(server.client().post(f"{path}/approve"))
    assert gait["robot"]["id"] == robot_id
    assert "not with this patient's" in gait["preview"]["caveat"]
    assert "was planned for" in simulate(server, patient, add_biped(server), gait_id=gait_id).json()["detail"]
    session = server.cut_short(walking(server, simulate(server, patient, None, gait_id=gait_id)))
    assert session["stored_robot"] == gait["robot"]["name"]

    ok(engineer.put(f"/api/robots/{robot_id}/files", files={"profile": biped_files()[0] + "\n"}))
    assert "files have changed" in engineer.get(f"{path}/file").json()["detail"]


def test_a_proposal_is_rehearsed_on_its_own_robot_where_the_exoskeletons_gains_fail(server):
    patient, robot_id = server.add_patient(), add_biped(server)
    proposal = rehearsed(server, patient, complete_tuning(), robot_id=robot_id)
    assert proposal["state"] == "refused"
    assert proposal["rehearsal"]["current"]["finished"]
    assert "not with this patient's" in proposal["message"]


@pytest.mark.usefixtures("no_rehearsal")
def test_a_real_biped_is_welcomed_with_its_own_default(server):
    patient, (robot_id, token) = server.add_patient(), robot_with_token(server, "Real", *biped_files())
    applied(server, patient, GENTLE)
    welcome = welcome_of(server, robot_id, token, patient)
    assert (welcome.tuning, welcome.tuning_version) == (SCALED, 3)


@pytest.mark.usefixtures("no_rehearsal")
def test_a_robot_that_cannot_be_simulated_is_recorded_but_gets_no_gains_and_no_simulation(server):
    files = biped_files(motors=False)
    patient, (robot_id, token) = server.add_patient(), robot_with_token(server, "Bare", *files)
    applied(server, patient, GENTLE | {"observer.alpha": 2})
    welcome = welcome_of(server, robot_id, token, patient)
    assert (welcome.tuning["observer.alpha"], welcome.tuning_version) == (2, 0)
    with pytest.raises(ProfileError, match="armature"):
        Controller(Robot.from_text(*files), welcome.tuning)

    path, client = f"/api/patients/{patient}", server.client("engineer")
    for reply in (
        simulate(server, patient, robot_id),
        client.post(f"{path}/gaits", json={}),
        client.post(f"{path}/tuning/suggestions", json={"base_version": 2}),
    ):
        assert reply.status_code == 422
        assert "[[motor]] armature" in reply.json()["detail"]
    assert rehearsed(server, patient, LIFT)["state"] == "refused"
    built_in = tuning_of(server, patient, robot_id=0)
    assert (built_in["version"], built_in["safety"]) == (2, "shown")


@pytest.mark.usefixtures("no_rehearsal")
def test_a_robot_like_the_built_in_one_shares_its_tuning_but_not_its_rehearsals(server):
    robot, patient = exoskeleton(Patient(1.75, 70)), server.add_patient()
    robot_id = ok(add_robot(server, "Alike", robot.profile_text, robot.urdf_text))["id"]
    applied(server, patient)
    tuning = tuning_of(server, patient, robot_id=robot_id)
    assert (tuning["version"], tuning["robot"], tuning["safety"]) == (2, None, "unproven")

    on_the_other = rehearsed(server, patient, LIFT, robot_id=robot_id)
    session = server.walk(patient)
    assert send(server, patient, LIFT, robot_id=robot_id).status_code == 409
    assert "robot" in approve(server, on_the_other).json()["detail"]
    server.cut_short(session)


@pytest.mark.usefixtures("no_rehearsal")
def test_a_version_that_an_earlier_release_passed_for_a_robot_stays_with_it(server):
    patient, robot_id = server.add_patient(), add_biped(server)
    applied(server, patient, SCALED | LIFT)

    def as_if_for_the_biped(db):
        check = db.query(CheckRow).filter_by(patient_id=patient).one()
        check.conditions = check.conditions | {"robot": {"id": robot_id}, "scope": 2}

    server.store.call(as_if_for_the_biped)
    tuning = tuning_of(server, patient, robot_id=robot_id)
    assert (tuning["values"], tuning["parent"], tuning["safety"]) == (SCALED | LIFT, 2, "unproven")


@pytest.mark.usefixtures("no_rehearsal")
def test_limits_that_were_lowered_for_a_patient_hold_in_another_robot(server):
    patient, robot_id = server.add_patient(), add_biped(server)
    lowered = {"gait.step_length": 0.05, "gait.longest_step": 0.05, "training.most_assistance": 2}
    applied(server, patient, lowered | {"rolling.longest_step": 0.45, "observer.alpha": 2})
    assert tuning_of(server, patient, robot_id=robot_id)["values"] == SCALED | lowered
    applied(server, patient, {"motions.side_step": 0}, robot_id=0)
    refusal = simulate(server, patient, robot_id, options={"routine": "left 0.2"})
    assert refusal.status_code == 422 and "motions.side_step" in refusal.text


@pytest.mark.usefixtures("no_rehearsal", "short_walks")
def test_a_fall_in_another_robot_does_not_lift_the_patients_limits(server):
    patient, robot_id = server.add_patient(), add_biped(server)
    lowered = {"training.most_assistance": 2}
    applied(server, patient, lowered)
    session = walking(server, simulate(server, patient, robot_id))
    server.wait(session, lambda view: view["duration_s"] > 2)
    fall(server, session)
    after = tuning_of(server, patient, robot_id=robot_id)
    assert after["suspension"] and after["values"] == SCALED | lowered
