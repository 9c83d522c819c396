"""The current version is rehearsed again when the patient or the robot changes, and suspended by a fall."""

from types import SimpleNamespace

import pytest

from flexgait.control import TuningStatus
from flexgait.device import DeviceLink
from flexgait.model import Patient, exoskeleton
from flexgait.tuning import complete_tuning
from flexgait_server.proposals import checks
from flexgait_server.tuning.tables import CheckRow, ProposalRow
from tests.support.devices import await_robot, past_walk, robot_with_token
from tests.support.server import COMPILE_S, ok
from tests.support.tuning import (
    GENTLE,
    SHAKY,
    applied,
    approve,
    audit_of,
    fall,
    pass_unrehearsed,
    rehearsed,
    tuning_of,
)
from tests.support.waiting import wait_for

pytestmark = pytest.mark.usefixtures("no_rehearsal", "short_walks")

ROBOT = exoskeleton(Patient(1.75, 70))
# Strong enough to stand on one foot, and so to be simulated, but not to walk.
FEEBLE_URDF = ROBOT.urdf_text.replace('effort="300"', 'effort="105"')


@pytest.fixture
def server(shared_server):
    return shared_server


def weigh(server, patient, mass_kg):
    ok(server.client().patch(f"/api/patients/{patient}", json={"base_version": 1, "mass_kg": mass_kg}))


def once_rehearsed(server, patient):
    def look():
        return (tuning := tuning_of(server, patient))["safety"] != "rehearsing" and tuning

    return wait_for(look, "the rehearsal", COMPILE_S)


def stored_unchecked(server, changes):
    """A patient on a version 2 of which nothing is known, as in a database from before the checks."""
    patient = server.add_patient()
    applied(server, patient, changes)
    server.store.call(lambda db: db.query(CheckRow).filter_by(patient_id=patient).delete())
    assert tuning_of(server, patient)["safety"] == "unproven"
    return patient


def start(server, patient):
    body = {"source": "simulator", "patient_id": patient}
    return ok(server.client().post("/api/sessions", json=body))["id"]


def test_after_a_fall_the_next_session_starts_on_the_last_version_that_walked(make_server, database_url):
    server = make_server(database_url=database_url)
    patient = server.add_patient()
    applied(server, patient, GENTLE)
    server.finished_session(patient, steps=3)
    applied(server, patient, {"observer.alpha": 2})  # it never walks
    applied(server, patient, {"observer.alpha": 3})
    fall(server, session := server.walk(patient))

    tuning = tuning_of(server, patient)
    assert (tuning["version"], tuning["values"], tuning["safety"]) == (5, complete_tuning(GENTLE), "shown")
    assert tuning["suspension"]["version"] == 4
    assert tuning["suspension"]["message"] == f"The simulated robot fell on it in session {session}."
    listed = ok(server.client().get(f"/api/patients/{patient}/tuning/versions"))
    assert [each["version"] for each in listed if each["suspended"]] == [4]
    assert "tuning.suspended" in [entry["action"] for entry in audit_of(server, patient)]
    session = server.walk(patient)
    server.cut_short(session)
    assert set(server.export(session)["tuning.version"].to_pylist()) == {5}
    assert "version 4, which is suspended" in rehearsed(server, patient, {"observer.alpha": 3})["message"]


def test_a_robots_fall_suspends_its_version_too(server):
    patient, (robot_id, token) = server.add_patient(), robot_with_token(server, "Falls")
    applied(server, patient)
    session = await_robot(server, robot_id, patient)
    link = DeviceLink(server.url, token)
    assert link.wait(COMPILE_S).tuning_version == 2
    link.close("fall")
    assert server.ended(session)["outcome"] == "fall"
    tuning = tuning_of(server, patient)
    assert (tuning["suspension"]["version"], tuning["values"]) == (2, complete_tuning())


def test_defaults_that_fell_have_no_stand_in_and_walk_again_once_rehearsed(server):
    patient = server.add_patient()
    fall(server, server.walk(patient))
    tuning = tuning_of(server, patient)
    assert (tuning["version"], tuning["safety"], tuning["suspension"]["version"]) == (1, "unproven", 1)
    server.cut_short(server.walk(patient))
    tuning = tuning_of(server, patient)
    assert (tuning["version"], tuning["safety"], tuning["suspension"]) == (1, "shown", None)


def test_new_measurements_have_the_version_rehearsed_again_and_it_stays_if_it_passes(server, monkeypatch):
    monkeypatch.setattr(checks, "rehearse_proposal", pass_unrehearsed)
    patient = server.add_patient()
    applied(server, patient)
    weigh(server, patient, 75)
    tuning = once_rehearsed(server, patient)
    assert (tuning["version"], tuning["safety"]) == (2, "shown")
    assert audit_of(server, patient)[-1]["action"] == "tuning.rehearsed"


def test_an_earlier_releases_rehearsal_speaks_for_neither_a_version_nor_a_proposal(server):
    patient = server.add_patient()
    applied(server, patient)
    waiting = rehearsed(server, patient, {"observer.alpha": 2})
    assert tuning_of(server, patient)["safety"] == "shown"

    def forget_the_scope(db):
        for table in (CheckRow, ProposalRow):
            for row in db.query(table).filter_by(patient_id=patient):
                row.conditions = {name: value for name, value in row.conditions.items() if name != "scope"}
        db.commit()

    server.store.call(forget_the_scope)
    assert tuning_of(server, patient)["safety"] == "unproven"
    assert "upgraded since the rehearsal" in approve(server, waiting).json()["detail"]


def test_a_version_that_fails_for_new_measurements_is_suspended_with_the_walk_that_failed(server):
    patient = server.add_patient()
    applied(server, patient, {"stabilizer.dcm_gain_x": 7.5})
    weigh(server, patient, 80)
    tuning = once_rehearsed(server, patient)
    assert (tuning["version"], tuning["values"]) == (3, complete_tuning())
    path = f"/api/patients/{patient}/tuning/suspensions/{tuning['suspension']['id']}"
    suspension = ok(server.client("engineer").get(path))
    assert "rolling feet" in suspension["rehearsal"]["walk"]
    assert suspension["rehearsal"]["walk"] in suspension["message"]


def test_new_files_of_a_robot_have_its_patients_versions_rehearsed_again(server):
    patient = server.add_patient()
    robot = past_walk(server, patient, ROBOT.profile_text, ROBOT.urdf_text)
    applied(server, patient)
    files, path = {"profile": ROBOT.profile_text, "urdf": FEEBLE_URDF}, f"/api/robots/{robot['id']}/files"
    ok(server.client("engineer").put(path, files=files))
    assert once_rehearsed(server, patient)["suspension"]["message"].startswith("It failed its rehearsal")


def test_a_session_does_not_walk_on_an_unproven_version_that_fails(server):
    patient = stored_unchecked(server, SHAKY)
    session = server.ended(start(server, patient))
    assert (session["outcome"], session["duration_s"]) == ("error", 0)
    assert "version 2 failed its rehearsal" in session["message"]
    assert tuning_of(server, patient)["values"] == complete_tuning()


def test_a_robot_is_never_given_a_version_that_fails_in_it(server):
    patient = server.add_patient()
    applied(server, patient)
    robot_id, _ = robot_with_token(server, "Feeble", ROBOT.profile_text, FEEBLE_URDF)
    assert "failed its rehearsal" in server.ended(await_robot(server, robot_id, patient))["message"]


def test_defaults_that_fail_in_a_robot_end_its_session_only_if_it_runs_on_them(server):
    patient = server.add_patient()
    robot_id, token = robot_with_token(server, "Feeble too", ROBOT.profile_text, FEEBLE_URDF)
    session = await_robot(server, robot_id, patient)
    link = DeviceLink(server.url, token)
    assert link.wait(COMPILE_S).session_id == session
    status = TuningStatus(1, None, False, 1, None)
    link.tune(SimpleNamespace(tuning_status=status, tuning=complete_tuning()))
    assert "failed its rehearsal" in server.ended(session)["message"]
    wait_for(lambda: link.stop_requested, "the robot to be told")
    assert tuning_of(server, patient)["values"]["rolling.longest_step"] == 0.3
