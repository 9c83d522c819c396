"""A proposal is judged on every walk that it would allow, whatever the patient last walked."""

from types import SimpleNamespace

import pytest

from flexgait_server.patients.tables import PatientRow
from flexgait_server.tuning import cores, versions
from tests.support.server import ok
from tests.support.tuning import GENTLE, approve, rehearsed
from tests.support.waiting import wait_for

LONG_AND_QUICK = {"gait.step_length": 0.4, "gait.step_time": 0.7}


@pytest.fixture
def server(shared_server):
    return shared_server


def test_a_balance_gain_that_only_rolling_feet_cannot_bear_is_refused(server):
    proposal = rehearsed(server, server.add_patient(mass_kg=80), {"stabilizer.dcm_gain_x": 7.5})
    assert proposal["state"] == "refused"
    assert "steps of 0.4 m on rolling feet" in proposal["message"]
    assert approve(server, proposal).status_code == 409


def test_the_step_length_typed_for_the_last_session_does_not_stand_in_for_the_proposed_one(server):
    patient = server.add_patient()
    server.finished_session(patient, step_length=0.15)
    disagreeing = rehearsed(server, patient, LONG_AND_QUICK)
    assert (disagreeing["state"], disagreeing["message"]) == (
        "refused",
        "With flat feet, the step length of 0.4 m is above the longest step of 0.3 m.",
    )
    agreeing = rehearsed(server, patient, LONG_AND_QUICK | {"gait.longest_step": 0.4})
    assert agreeing["state"] == "refused"
    assert agreeing["rehearsal"]["walk"] == "passive steps of 0.35 m on flat feet"  # as long as fits


@pytest.mark.parametrize("options", [{"gait": "foot-rolling"}, {"mode": "active"}, {"step_length": 0.3}])
def test_the_rigid_pid_is_held_to_the_walks_that_it_is_safe_in(server, options):
    patient = server.add_patient()
    start = {"source": "simulator", "patient_id": patient, "options": {"controller": "rigid", **options}}
    session = server.walk(patient, **options)
    for reply in (
        server.client().post("/api/sessions", json=start),
        server.client().post(f"/api/sessions/{session}/controller", json={"controller": "rigid"}),
    ):
        assert (reply.status_code, "passive walks on flat feet" in reply.text) == (422, True)
    server.cut_short(session)


@pytest.mark.usefixtures("no_rehearsal")
def test_a_change_is_not_sent_to_a_session_that_began_with_other_measurements(server):
    patient = server.add_patient()
    with server.store.transaction() as db:
        session = server.simulated(db, patient, state="running")
        db.add(session)
        db.flush()
        cores.enrol(db, session, versions.current_version(db, patient))
    ok(server.client().patch(f"/api/patients/{patient}", json={"base_version": 1, "mass_kg": 90}))
    assert "other measurements" in approve(server, rehearsed(server, patient)).json()["detail"]


@pytest.mark.usefixtures("no_rehearsal")
def test_a_change_that_would_lengthen_the_rigid_pids_steps_waits_for_the_other_controller(server):
    patient = server.add_patient()
    session = server.walk(patient, controller="rigid")
    proposal = rehearsed(server, patient, {"gait.step_length": 0.25})
    assert "rigid PID" in approve(server, proposal).json()["detail"]
    ok(server.client().post(f"/api/sessions/{session}/controller", json={"controller": "compensated"}))
    wait_for(lambda: approve(server, proposal).is_success, "the approval")
    server.cut_short(session)


@pytest.mark.parametrize(("passed", "state"), [(True, "expired"), (False, "refused")])
def test_a_rehearsal_that_an_automatic_return_overtakes_can_refuse_but_not_pass(
    server, monkeypatch, passed, state
):
    proposals = server.services.proposals
    monkeypatch.setattr(proposals, "_rehearse", lambda *_: None)
    author = SimpleNamespace(**ok(server.client("engineer").get("/api/auth/me")))
    patient_id = server.add_patient()
    with server.store.transaction() as db:
        proposal = proposals.propose(db, db.get(PatientRow, patient_id), author, 1, GENTLE, "Fictional")
        proposals._transitions.return_to(db, versions.current_version(db, patient_id), 1, "It fell.")
        assert proposal.state == "checking"
        proposals._judge(db, proposal, {"passed": passed, "reasons": []})
    assert proposal.state == state
