"""Which robot a proposal is rehearsed on."""

import re

import pytest

from flexgait.control import robot_tuning
from flexgait.control.design import analyse_joints
from flexgait.model import Patient, Robot, exoskeleton
from tests.support.devices import await_robot, past_walk, robot_with_token
from tests.support.server import ok
from tests.support.tuning import approve, audit_of, fetch, rehearsed

ROBOT = exoskeleton(Patient(1.75, 70))
FEEBLE_URDF = re.sub(r'effort="\d+"', 'effort="5"', ROBOT.urdf_text)
WITHOUT_MOTORS = re.sub(r"armature = [\d.]+", "armature = 0", ROBOT.profile_text)
FILES = (ROBOT.profile_text, ROBOT.urdf_text)


@pytest.fixture
def server(shared_server):
    return shared_server


def test_a_gentle_change_is_refused_for_a_robot_whose_motors_cannot_carry_the_patient(server):
    patient = server.add_patient()
    robot_id, _ = robot_with_token(server, "Feeble", ROBOT.profile_text, FEEBLE_URDF)
    session_id = await_robot(server, robot_id, patient)
    proposal = rehearsed(server, patient)
    assert (proposal["state"], proposal["rehearsal"]["robot"]) == ("refused", "Feeble")
    assert "an effort of 5 N.m" in proposal["message"]
    server.stop(session_id)


def test_a_robot_that_cannot_be_simulated_is_named_with_what_its_files_lack(server):
    patient = server.add_patient()
    robot = past_walk(server, patient, WITHOUT_MOTORS, FEEBLE_URDF)
    proposal = rehearsed(server, patient, {"gait.step_height": 0.07})  # which other tests rehearse too
    assert (proposal["state"], proposal["rehearsal"]["robot"]) == ("refused", robot["name"])
    assert "[[motor]] armature" in proposal["message"]
    assert proposal["message"] == audit_of(server, patient)[-1]["details"]["cause"]


@pytest.mark.usefixtures("no_rehearsal")
def test_a_rehearsal_speaks_for_one_robot_and_one_set_of_its_files(server):
    patient = server.add_patient()
    past_walk(server, patient, *FILES, run=None)
    on_the_built_in = rehearsed(server, patient)
    assert on_the_built_in["conditions"]["robot"] is None

    robot = past_walk(server, patient, *FILES)
    assert "robot" in approve(server, on_the_built_in).json()["detail"]
    on_old_files = rehearsed(server, patient)
    assert on_old_files["conditions"]["robot"]["id"] == robot["id"]

    files = {"profile": ROBOT.profile_text.replace("6000", "3000")}
    ok(server.client("engineer").put(f"/api/robots/{robot['id']}/files", files=files))
    assert "stored model" in approve(server, on_old_files).json()["detail"]
    assert {fetch(server, each)["state"] for each in (on_the_built_in, on_old_files)} == {"expired"}


def test_gain_design_models_the_patients_robot_or_says_why_it_cannot(server):
    patient, softer = server.add_patient(), ROBOT.profile_text.replace("6000", "3000")
    client, path = server.client("engineer"), f"/api/patients/{patient}/tuning/design"
    past_walk(server, patient, softer, ROBOT.urdf_text)
    own, built_in = (
        [joint.loop.gain_db for joint in analyse_joints(robot, robot_tuning(robot))]
        for robot in (Robot.from_text(softer, ROBOT.urdf_text), ROBOT)
    )
    assert [joint["loop"]["gain_db"] for joint in ok(client.post(path, json={}))["joints"]] == own != built_in

    past_walk(server, patient, WITHOUT_MOTORS, ROBOT.urdf_text)
    assert "[[motor]] armature" in client.post(path, json={}).json()["detail"]
